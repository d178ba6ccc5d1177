import { open } from "node:fs/promises";
import { Refusal } from "#domain/decision.js";
import type { ImageFormat, VideoFormat } from "#domain/detection/media.js";

export type Format = { kind: "image"; format: ImageFormat } | { kind: "video"; format: VideoFormat };

const HEAD_BYTES = 600;
const ACCEPTED_FORMATS =
  "JPEG, PNG, WebP, TIFF, GIF and AVIF, and as video MP4, MOV, MKV, WebM, AVI, MPEG, FLV, WMV, Ogg and MXF";

const IMAGES: [ImageFormat, RegExp][] = [
  ["jpeg", /^ffd8ff/],
  ["png", /^89504e470d0a1a0a/],
  ["webp", /^52494646.{8}57454250/],
  ["tiff", /^(49492[ab]00|4d4d002[ab])/],
  ["gif", /^474946383[79]61/],
  ["avif", /^.{8}6674797061766966/],
];
const HEIC = /^.{8}66747970(68656963|68656978|6d696631)/;
const VIDEOS: [VideoFormat, RegExp][] = [
  // The first box is ftyp, moov, mdat, free or wide, and the zero keeps text from passing for its length.
  ["mp4", /^(00.{6}(66747970|6d6f6f76|66726565|77696465)|.{8}6d646174)/],
  ["matroska", /^1a45dfa3/],
  ["avi", /^52494646.{8}41564920/],
  // Packets of 188 bytes, or of 192 from a camcorder.
  ["mpegts", /^(47.{374}47.{374}47|.{8}47.{382}47.{382}47)/],
  ["mpeg", /^000001ba/],
  ["flv", /^464c5601/],
  ["asf", /^3026b2758e66cf11/],
  ["ogg", /^4f67675300/],
  ["mxf", /^060e2b34020501/],
];

/**
 * Goes by the first bytes, not the name. Only formats that hold all of their own content are known, so no decoder is
 * ever given a playlist or a drawing that could point to other files. `name` is for the refusal.
 */
export async function detectFormat(path: string, name: string): Promise<Format> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
  if (bytesRead === 0) throw new Refusal("invalid", `${name} is empty.`);
  const head = buffer.toString("hex", 0, bytesRead);
  const [image] = IMAGES.find(([, signature]) => signature.test(head)) ?? [];
  if (image) return { kind: "image", format: image };
  if (HEIC.test(head)) throw new Refusal("invalid", `${name} is a HEIC image, which cannot be read. Save it as JPEG.`);
  const [video] = VIDEOS.find(([, signature]) => signature.test(head)) ?? [];
  if (video) return { kind: "video", format: video };
  throw new Refusal("invalid", `${name} is no image or video. Taken are ${ACCEPTED_FORMATS}.`);
}
