import sharp from "sharp";
import { Refusal } from "#domain/decision.js";
import { TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { allFrames } from "#projections/flights/frames.js";
import type { FlightServices } from "../services.js";
import { MosaicPainter, mosaicPhotosOf } from "./drawing.js";

const painter = new MosaicPainter(64 * 2 ** 20);
/** One at a time, so that tiles share the photos that they decode, and leave threads for other work. */
const queue = createWorkQueue({ atOnce: 1 });

/** A WebP, drawn now from the latest estimates. `isAbandoned` ends the work once nobody waits for it. */
export async function drawMosaicTile(
  { flights, blobs, read }: FlightServices,
  flightId: string,
  { z, x, y }: TileAddress,
  isAbandoned: () => boolean,
): Promise<Buffer> {
  const { created, createdAtMs } = await flights.get(flightId);

  async function readPhoto(frameId: number): Promise<Buffer | undefined> {
    if (isAbandoned()) throw new Refusal("invalid", "The request was broken off.");
    const photo = await flights.photo(flightId, frameId);
    return photo && blobs.read(photo.sha256);
  }

  return queue.run(async () => {
    const frames = isAbandoned() ? [] : await read((database) => allFrames(database, flightId));
    const photos = mosaicPhotosOf(frames, created.setup.camera);
    const [side, middle] = [1 / 2 ** z, photos[0]?.extent[0] ?? 0];
    const window = { left: x * side + Math.round(middle - (x + 0.5) * side), top: y * side, pixel: side / TILE_PIXELS };
    const rgba = await painter.tile(photos, window, ({ frame_id }) => ({
      key: `${frame_id} ${createdAtMs} ${flightId}`,
      read: () => readPhoto(frame_id),
    }));
    const raw = { width: TILE_PIXELS, height: TILE_PIXELS, channels: 4 } as const;
    return sharp(rgba ?? new Uint8Array(4 * TILE_PIXELS ** 2), { raw })
      .webp({ quality: 85, effort: 1 })
      .toBuffer();
  });
}
