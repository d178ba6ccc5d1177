import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { gpsTagOf } from "#domain/flights/tags.js";
import { RequestError } from "../../client/errors.js";
import { JPEG_QUALITIES, type Rules, scaleOf, sequenceName } from "../../client/flights/batch-rules.js";
import { api } from "../data/http.js";
import { untilSignOut } from "../data/login.js";
import type { PhotoFile } from "./photo-files.js";
import { decodePhoto } from "./photo-files.js";

const MAX_TRIES = 6;

export interface Batch {
  flightId: string;
  photos: PhotoFile[];
  /** The number of its first photo. */
  start: number;
  isFinal: boolean;
  rules: Rules;
}

/** Names the photos as the server wants them, and keeps their own names for the exports. A repeat is harmless. */
export async function sendBatch({ flightId, photos, start, isFinal, rules }: Batch): Promise<void> {
  const [files, signedOut] = [photos.map(({ file }) => file), untilSignOut()];
  const form = new FormData();
  const original_names = files.map(({ name }) =>
    name
      .replace(/\p{Cc}/gu, " ")
      .slice(-255)
      .toWellFormed(),
  );
  // A photo that is made smaller here loses its tags. A flight that ignores them drops these too.
  const gps_tags = photos.map(({ tags }) => gpsTagOf(tags) ?? null);
  const metadata = {
    gps_tags,
    start_sequence: start,
    end_sequence: start + files.length - 1,
    final: isFinal,
    original_names,
  };
  form.append("metadata", JSON.stringify(metadata));
  const ownNames = new Map<string, string>();
  for (const [index, file] of files.entries()) {
    const photo = await fitToRules(file, rules);
    const name = `${sequenceName(start + index, rules)}.${photo.type === "image/png" ? "png" : "jpg"}`;
    form.append("images", photo, name);
    ownNames.set(name, file.name);
  }
  for (let tries = 1; ; tries++) {
    signedOut.throwIfAborted();
    try {
      await api.request("POST /flights/:flight_id/images/batch", { params: { flight_id: flightId }, body: form });
      return;
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      if (!error.isTransient || tries === MAX_TRIES)
        throw new Error(error.message.replace(/[\w.-]+\.(jpg|png)/g, (name) => ownNames.get(name) ?? name));
      await new Promise((resolve) => setTimeout(resolve, error.retryAfterMs || tries * 1000));
    }
  }
}

/** Those that the flight does not have yet, each once. A photo is known by the bytes that would be sent. */
export async function newAmong(photos: PhotoFile[], flightId: string, rules: Rules): Promise<PhotoFile[]> {
  const { items } = await api.request("GET /console/flights/:flight_id/hashes", { params: { flight_id: flightId } });
  const [known, fresh]: [Set<string>, PhotoFile[]] = [new Set(items), []];
  const counts = new Map<number, number>();
  for (const { file } of photos) counts.set(file.size, (counts.get(file.size) ?? 0) + 1);
  for (const photo of photos) {
    if (items.length > 0 || counts.get(photo.file.size) !== 1) {
      const hash = bytesToHex(sha256(new Uint8Array(await (await fitToRules(photo.file, rules)).arrayBuffer())));
      if (known.has(hash)) continue;
      known.add(hash);
    }
    fresh.push(photo);
  }
  return fresh;
}

/** The file itself if it is within the limits, and otherwise an upright copy that is. */
async function fitToRules(file: File, rules: Rules): Promise<Blob> {
  const { max_photo_bytes } = rules;
  const image = await decodePhoto(file);
  try {
    const scale = scaleOf(image, rules);
    if (scale === 1 && file.size < max_photo_bytes) return file;
    const canvas = new OffscreenCanvas(Math.floor(image.width * scale), Math.floor(image.height * scale));
    const pen = canvas.getContext("2d");
    if (pen) Object.assign(pen, { imageSmoothingQuality: "high" }).drawImage(image, 0, 0, canvas.width, canvas.height);
    for (const quality of JPEG_QUALITIES) {
      const copy = await canvas.convertToBlob({ type: "image/jpeg", quality: quality / 100 });
      if (copy.size < max_photo_bytes) return copy;
    }
    throw new Error(`${file.name} cannot be made smaller than ${max_photo_bytes} bytes.`);
  } finally {
    image.close();
  }
}
