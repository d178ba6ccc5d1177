import { readFile } from "node:fs/promises";
import { gpsTagOf } from "#domain/flights/tags.js";
import { openPhoto } from "#infra/images/photo.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import type { Client } from "../client.js";
import { RequestError } from "../errors.js";
import { JPEG_QUALITIES, type Rules, scaleOf, sequenceName, usualBatchSize } from "./batch-rules.js";
import type { Photo } from "./photo-folder.js";

export interface UploadOptions {
  client: Client;
  flightId: string;
  photos: Photo[];
  rules: Rules;
  /** A photo that is encoded again loses its tags, so they are sent beside it. */
  usesTags?: boolean;
  /** The number of the first photo that the server lacks. */
  from: number;
  signal: AbortSignal;
  report(text: string): void;
}

/** Sends the photos in batches, and retries while the server is away. The last batch ends the flight's uploads. */
export async function uploadPhotos(options: UploadOptions): Promise<void> {
  const { client, flightId, photos, rules, signal, report } = options;
  const size = usualBatchSize(rules);
  const maxBytes = Math.min(rules.max_photo_bytes, (rules.max_batch_bytes * 0.99) / size);
  for (let start = options.from; start <= photos.length; start += size) {
    const batch = photos.slice(start - 1, start - 1 + size);
    const end = start + batch.length - 1;
    const send = async (isDamaged: (name: string) => boolean): Promise<unknown> => {
      const form = new FormData();
      const original_names = batch.map(({ name }) => storable(name.replace(/\p{Cc}/gu, " ").slice(-255), 255));
      const gps_tags = options.usesTags ? batch.map(({ tags }) => gpsTagOf(tags) ?? null) : undefined;
      form.append(
        "metadata",
        JSON.stringify({
          start_sequence: start,
          end_sequence: end,
          final: end === photos.length,
          original_names,
          gps_tags,
        }),
      );
      for (const [index, photo] of batch.entries()) {
        const name = sequenceName(start + index, rules);
        if (isDamaged(name)) report(`${photo.name} is damaged; what can be read of it is sent.`);
        const { bytes, format } = await fitToRules(photo, rules, maxBytes, isDamaged(name));
        form.append("images", new Blob([bytes]), `${name}.${format === "png" ? "png" : "jpg"}`);
      }
      return client.request("POST /flights/:flight_id/images/batch", {
        params: { flight_id: flightId },
        body: form,
        patienceMs: Infinity,
        // The server recognises a repeated batch by its content.
        idempotencyKey: "",
        signal,
        onRetry: (error, failures) => failures % 10 === 0 && report(`${error.message} Trying again.`),
      });
    };
    // Only the server reads every byte. A photo that its refusal names is encoded again, and the batch is sent once more.
    await send(() => false).catch((error: unknown) => {
      if (error instanceof RequestError && error.status === 400) return send((name) => error.message.includes(name));
      throw error;
    });
    report(`Uploaded ${end} of ${photos.length} photos.`);
  }
}

/** The file itself if it meets the rules, and otherwise a copy that is upright, in colour, and no larger than they allow. */
async function fitToRules(
  photo: Photo,
  rules: Rules,
  maxBytes: number,
  isDamaged: boolean,
): Promise<{ bytes: Buffer; format: string }> {
  const scale = scaleOf(photo, rules);
  try {
    if (
      scale === 1 &&
      photo.isColour &&
      !isDamaged &&
      photo.sizeBytes < maxBytes &&
      rules.formats.some((format) => format === photo.format)
    ) {
      return { bytes: await readFile(photo.path), format: photo.format };
    }
    const side = Math.floor(Math.max(photo.width, photo.height) * scale);
    const decoded = await (await openPhoto(photo.path, photo.name)).decode({ failOn: "none" });
    const image = decoded.resize(side, side, { fit: "inside" });
    if (!rules.formats.includes("jpeg")) return { bytes: await image.png().toBuffer(), format: "png" };
    for (const quality of JPEG_QUALITIES) {
      const bytes = await image.jpeg({ quality }).toBuffer();
      if (bytes.length < maxBytes) return { bytes, format: "jpeg" };
    }
    throw new Error(`it cannot be made smaller than ${Math.floor(maxBytes)} bytes`);
  } catch (error) {
    throw new Error(
      `${photo.name} cannot be sent: ${messageOf(error).split("\n")[0]}. Move it away, and run the command again.`,
    );
  }
}
