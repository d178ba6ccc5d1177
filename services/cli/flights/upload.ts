import { readFile } from "node:fs/promises";
import sharp from "sharp";
import type { PhotoSize } from "#domain/flights/placement.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { RequestError, withRetries } from "../../client/errors.js";
import { type NodeTransport, route } from "../../client/node-transport.js";
import { MAX_PIXELS, type Photo } from "../../flights/photo-folder.js";

/** Few enough that placing starts soon, and that a batch which is cut off costs little. */
const BATCH_PHOTOS = 20;
const QUALITIES = [90, 75, 50, 25];

/** As `GET /flights/batch-rules` gives them. */
export interface Rules {
  min_photos: number;
  max_photos: number;
  name_prefix: string;
  name_digits: number;
  formats: string[];
  min_size: PhotoSize;
  max_size: PhotoSize;
  max_photo_bytes: number;
  max_batch_bytes: number;
}

export interface Upload {
  client: NodeTransport;
  flightId: string;
  photos: Photo[];
  rules: Rules;
  /** The number of the first photo that the server lacks. */
  from: number;
  signal: AbortSignal;
  tell(text: string): void;
}

function sidesOf({ width, height }: PhotoSize): [long: number, short: number] {
  return [Math.max(width, height), Math.min(width, height)];
}

export function isLargeEnough(photo: PhotoSize, { min_size }: Rules): boolean {
  const [[long, short], [leastLong, leastShort]] = [sidesOf(photo), sidesOf(min_size)];
  return long >= leastLong && short >= leastShort;
}

/** The size of the copy that is sent, against the photo's own. */
export function scaleOf(photo: PhotoSize, { max_size }: Rules): number {
  const [[long, short], [mostLong, mostShort]] = [sidesOf(photo), sidesOf(max_size)];
  return Math.min(1, mostLong / long, mostShort / short);
}

/** Sends the photos in batches, riding out a server that is away. The last batch ends the flight's uploads. */
export async function upload(options: Upload): Promise<void> {
  const { client, flightId, photos, rules, signal, tell } = options;
  const size = Math.max(
    rules.min_photos,
    Math.min(BATCH_PHOTOS, rules.max_photos, Math.floor(rules.max_batch_bytes / rules.max_photo_bytes)),
  );
  const maxBytes = Math.min(rules.max_photo_bytes, (rules.max_batch_bytes * 0.99) / size);
  for (let start = options.from; start <= photos.length; start += size) {
    const batch = photos.slice(start - 1, start - 1 + size);
    const end = start + batch.length - 1;
    const send = async (redo: (sequenceName: string) => boolean): Promise<unknown> => {
      const form = new FormData();
      const original_names = batch.map(({ name }) => storable(name.replace(/\p{Cc}/gu, " ").slice(-255), 255));
      form.append(
        "metadata",
        JSON.stringify({ start_sequence: start, end_sequence: end, final: end === photos.length, original_names }),
      );
      for (const [index, photo] of batch.entries()) {
        const name = `${rules.name_prefix}${String(start + index).padStart(rules.name_digits, "0")}`;
        if (redo(name)) tell(`${photo.name} is damaged; what can be read of it is sent.`);
        const { bytes, format } = await fitted(photo, rules, maxBytes, redo(name));
        form.append("images", new Blob([bytes]), `${name}.${format === "png" ? "png" : "jpg"}`);
      }
      const post = (): Promise<unknown> =>
        client.request("POST", route`/flights/${flightId}/images/batch`, { body: form, signal });
      return withRetries(post, {
        signal,
        onRetry: (error, failures) => failures % 10 === 0 && tell(`${error.message} Trying again.`),
      });
    };
    // Only the server's check goes through every byte. A photo that it names is decoded and saved anew, once.
    await send(() => false).catch((error: unknown) => {
      if (error instanceof RequestError && error.status === 400) return send((name) => error.message.includes(name));
      throw error;
    });
    tell(`Uploaded ${end} of ${photos.length} photos.`);
  }
}

/** The file itself if it meets the rules, and otherwise a copy that is upright, in colour, and no larger than they allow. */
async function fitted(
  photo: Photo,
  rules: Rules,
  maxBytes: number,
  isDamaged: boolean,
): Promise<{ bytes: Buffer; format: string }> {
  const [[long], scale] = [sidesOf(photo), scaleOf(photo, rules)];
  try {
    if (
      scale === 1 &&
      photo.isColour &&
      !isDamaged &&
      photo.sizeBytes < maxBytes &&
      rules.formats.includes(photo.format)
    ) {
      return { bytes: await readFile(photo.path), format: photo.format };
    }
    const side = Math.floor(long * scale);
    const image = sharp(photo.path, { limitInputPixels: MAX_PIXELS, failOn: "none" })
      .rotate()
      .resize(side, side, { fit: "inside" })
      .removeAlpha()
      .toColourspace("srgb");
    if (!rules.formats.includes("jpeg")) return { bytes: await image.png().toBuffer(), format: "png" };
    for (const quality of QUALITIES) {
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
