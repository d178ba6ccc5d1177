import { nameOf, pointAt } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { plain, warn } from "#infra/process/output.js";
import { RequestError, withRetries } from "../../client/errors.js";
import type { NodeTransport } from "../../client/node-transport.js";
import type { Imported } from "../../maps/commands/imports.js";
import type { TileSet } from "../../maps/import/tile-set.js";

const BATCH_TILES = 64;
const BATCH_BYTES = 2 ** 20;
/** Long enough to ride out a restart of the server. */
const PATIENCE_MS = 60_000;
const PROGRESS_MS = 2000;
const NAMED_FLAWS = 20;

export interface ImportReport extends Imported {
  /** Found and sound, whether sent or not. */
  tiles: number;
  blank: number;
  skipped: number;
  minZoom?: number;
  maxZoom?: number;
  /** Of the tiles at `maxZoom`. */
  bounds?: Record<"north" | "south" | "west" | "east", number>;
}

interface Tile {
  address: TileAddress;
  bytes: Buffer;
}

/** Reads the next batch while the last is on its way. Without a client it only reads. */
export async function upload(set: TileSet, name: string, client: NodeTransport | undefined): Promise<ImportReport> {
  const report: ImportReport = { tiles: 0, imported: 0, unchanged: 0, blank: 0, skipped: 0 };
  const batch = new Map<string, Tile>();
  let batchBytes = 0;
  let sending: Promise<void> = Promise.resolve();
  let shownAtMs = performance.now();

  async function send(tiles: Tile[]): Promise<void> {
    if (!client || tiles.length === 0) return;
    const body = { name, tiles: tiles.map(({ address, bytes }) => ({ ...address, image: bytes.toString("base64") })) };
    try {
      const { imported, unchanged } = await withRetries(
        () => client.request<Imported>("POST", "/api/satellite/tiles/import", { body }),
        {
          signal: AbortSignal.timeout(PATIENCE_MS),
          onRetry: ({ message }, failures) => failures === 0 && warn(plain(`${message} Trying again.`)),
        },
      );
      report.imported += imported;
      report.unchanged += unchanged;
    } catch (error) {
      // The server, or a proxy before it, may be set to take less.
      if (!(error instanceof RequestError && error.status === 413 && tiles.length > 1)) throw error;
      await send(tiles.slice(0, tiles.length >> 1));
      await send(tiles.slice(tiles.length >> 1));
    }
  }

  async function flush(): Promise<void> {
    await sending;
    sending = send([...batch.values()]);
    // Its failure is met at the next flush.
    sending.catch(() => {});
    batch.clear();
    batchBytes = 0;
  }

  for await (const found of set.read()) {
    if (found.kind === "blank") report.blank += 1;
    if (found.kind === "flawed" && ++report.skipped <= NAMED_FLAWS)
      warn(plain(`Skipped ${found.what}: it is ${found.flaw}.`));
    if (found.kind === "tile") {
      if (batch.size === BATCH_TILES || batchBytes + found.bytes.length > BATCH_BYTES) await flush();
      batch.set(nameOf(found.address), found);
      batchBytes += found.bytes.length;
      note(report, found.address);
    }
    if (performance.now() - shownAtMs < PROGRESS_MS) continue;
    shownAtMs = performance.now();
    const done = report.tiles + report.blank + report.skipped;
    warn(`${done} of ${set.count} tiles (${Math.floor((100 * done) / set.count)}%)`);
  }
  await flush();
  await sending;
  return report;
}

function note(report: ImportReport, { z, x, y }: TileAddress): void {
  report.tiles += 1;
  report.minZoom = Math.min(z, report.minZoom ?? z);
  if (z < (report.maxZoom ?? z)) return;
  const [{ lat: north, lon: west }, { lat: south, lon: east }] = [
    pointAt({ z, x, y }),
    pointAt({ z, x: x + 1, y: y + 1 }),
  ];
  const old = (z === report.maxZoom && report.bounds) || { north, south, west, east };
  report.maxZoom = z;
  report.bounds = {
    north: Math.max(north, old.north),
    south: Math.min(south, old.south),
    west: Math.min(west, old.west),
    east: Math.max(east, old.east),
  };
}
