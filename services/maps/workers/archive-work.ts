import type { Readable } from "node:stream";
import { tilesOf, unionOf } from "#domain/maps/coverage.js";
import { blockOf } from "#domain/maps/job-decisions.js";
import { fileNameOf, type JobFile, type Outcome, type RouteCreated, regionsOf } from "#domain/maps/job-events.js";
import { nameOf } from "#domain/maps/mercator.js";
import { imageTypeOf } from "#infra/input/image-type.js";
import type { JobSources } from "./job-sources.js";

/** More than an entry's two headers take, with its name in both, and more than the end of the archive. */
const OVERHEAD_BYTES = 200;
/** With more, an archive needs Zip64, which not every reader has. */
const MAX_ENTRIES = 65_000;

interface Entry {
  name: string;
  bytes: Buffer;
  mtime: Date;
}

/** Zips each stored tile of the route's regions once. Every part is a whole archive by itself. */
export async function workOnArchive(route: RouteCreated, sources: JobSources, stopped: AbortSignal): Promise<Outcome> {
  const { ZipFile } = await import("yazl");
  const { blobs, settings, maxNameLength } = sources;
  const entries = entriesOf(route, sources, stopped);
  let next = await entries.next();

  async function* part(): AsyncGenerator<Buffer> {
    const zip = new ZipFile();
    const output = zip.outputStream as Readable;
    let sizeBytes = OVERHEAD_BYTES;
    for (let count = 0; !next.done && count < MAX_ENTRIES; count++) {
      const { name, bytes, mtime } = next.value;
      sizeBytes += bytes.length + OVERHEAD_BYTES;
      if (count > 0 && sizeBytes > settings.maxZipBytes) break;
      zip.addBuffer(bytes, name, { compress: false, mtime });
      next = await entries.next();
      for (let chunk = output.read(); chunk; chunk = output.read()) yield chunk;
    }
    zip.end();
    yield* output;
  }

  const files: JobFile[] = [];
  do {
    const ending = files.length === 0 ? "tiles.zip" : `tiles_${files.length + 1}.zip`;
    const name = fileNameOf("route", route.request.routeId, ending, maxNameLength);
    files.push({ kind: "zip", name, ...(await blobs.put(part())) });
  } while (!next.done);
  return { files };
}

async function* entriesOf(
  route: RouteCreated,
  { cache, copies }: JobSources,
  stopped: AbortSignal,
): AsyncGenerator<Entry> {
  for (const block of unionOf(regionsOf(route).map(blockOf))) {
    for (const address of tilesOf(block)) {
      stopped.throwIfAborted();
      const tile = await cache.stored(address, "offline");
      if (!tile) continue;
      const bytes = await copies.imageOf(tile);
      yield { name: `${nameOf(address)}.${imageTypeOf(bytes)}`, bytes, mtime: new Date(tile.copy.storedAtMs) };
    }
  }
}
