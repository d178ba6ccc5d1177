import sharp from "sharp";
import type { Answer, Api } from "#harness/api.js";

const SIDE = 96;

/** Noise, so that no two are one blob. */
export function newPhoto(random: () => number): Promise<Buffer> {
  const pixels = Uint8Array.from({ length: SIDE * SIDE * 3 }, () => random() * 256);
  return sharp(pixels, { raw: { width: SIDE, height: SIDE, channels: 3 } })
    .jpeg()
    .toBuffer();
}

export function upload(api: Api, photo: Buffer): Promise<Answer> {
  const file = { name: "photo.jpg", base64: photo.toString("base64") };
  return api.ask("POST", "/media", { body: { file } });
}
