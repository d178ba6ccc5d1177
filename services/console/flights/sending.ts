import type { GpsTag } from "#domain/flights/placement.js";
import { gpsTagOf } from "#domain/flights/tags.js";
import { readPhotoTags } from "#infra/input/photo-tags.js";
import { RequestError } from "../../client/errors.js";
import { JPEG_QUALITIES, type Rules, scaleOf, sequenceName } from "../../client/flights/batch-rules.js";
import { api } from "../data/http.js";

const MAX_TRIES = 6;

export interface Batch {
  flightId: string;
  files: File[];
  /** The number of its first photo. */
  start: number;
  isFinal: boolean;
  rules: Rules;
}

/** Names the photos as the server wants them, and keeps their own names for the exports. A repeat is harmless. */
export async function sendBatch({ flightId, files, start, isFinal, rules }: Batch): Promise<void> {
  const form = new FormData();
  const original_names = files.map(({ name }) =>
    name
      .replace(/\p{Cc}/gu, " ")
      .slice(-255)
      .toWellFormed(),
  );
  // A photo that is made smaller here loses its tags. A flight that ignores them drops these too.
  const gps_tags: (GpsTag | null)[] = [];
  for (const file of files)
    gps_tags.push(gpsTagOf(await readPhotoTags(new Uint8Array(await file.arrayBuffer()))) ?? null);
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

/** The file itself if it is within the limits, and otherwise an upright copy that is. */
async function fitToRules(file: File, rules: Rules): Promise<Blob> {
  const { max_photo_bytes } = rules;
  const image = await createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} cannot be read as a photo. Choose the photos again without it.`);
  });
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
