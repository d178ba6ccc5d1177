import { type Blobs, LostBlob } from "#infra/blobs/blobs.js";
import type { Flights } from "../commands/flights.js";

/** On either side of a missing photo. */
const NEIGHBOURS = 10;

/**
 * A photo that is damaged or missing is given as no bytes, and so stays unplaced like any that cannot be decoded. But a
 * store that has none of its neighbours either is probably the wrong one, and that is a `LostBlob`.
 */
export async function readPhoto(
  { flights, blobs }: { flights: Flights; blobs: Blobs },
  flightId: string,
  frameId: number,
): Promise<Buffer> {
  const nothing = Buffer.alloc(0);
  const photo = await flights.photo(flightId, frameId);
  if (!photo) throw new Error(`The log has no photo ${frameId}.`);
  const bytes = await blobs
    .read(photo.sha256)
    .catch((error: unknown) => (error instanceof LostBlob ? nothing : Promise.reject(error)));
  if (bytes) return bytes;
  for (let other = Math.max(1, frameId - NEIGHBOURS); other <= frameId + NEIGHBOURS; other++) {
    const neighbour = await flights.photo(flightId, other);
    if (neighbour && (await blobs.sizeOf(neighbour.sha256)) !== undefined) return nothing;
  }
  throw new LostBlob(
    `Photo ${frameId} is not in this process's blob store, nor is any near it. All processes must share one. If the photos are lost, send them again.`,
  );
}
