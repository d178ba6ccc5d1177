import { nameOf, pointAt } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { TileSet } from "../../maps/import/tile-set.js";
import type { Answer } from "../api.js";
import type { Client } from "../client.js";
import { RequestError } from "../errors.js";

const BATCH_TILES = 64;
const BATCH_BYTES = 2 ** 20;
/** Long enough to ride out a restart of the server. */
const PATIENCE_MS = 60_000;
const PROGRESS_MS = 2000;
const MAX_SKIP_WARNINGS = 20;

export interface ImportReport extends Answer<"POST /api/satellite/tiles/import"> {
  /** Found and readable, whether sent or not. */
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
export async function uploadTiles(
  set: TileSet,
  name: string,
  client: Client | undefined,
  warn: (text: string) => void,
): Promise<ImportReport> {
  const report: ImportReport = { tiles: 0, imported: 0, unchanged: 0, blank: 0, skipped: 0 };
  const batch = new Map<string, Tile>();
  let batchBytes = 0;
  let sending: Promise<void> = Promise.resolve();
  let shownAtMs = performance.now();

  async function send(tiles: Tile[]): Promise<void> {
    if (!client || tiles.length === 0) return;
    const body = { name, tiles: tiles.map(({ address, bytes }) => ({ ...address, image: bytes.toString("base64") })) };
    try {
      const { imported, unchanged } = await client.request("POST /api/satellite/tiles/import", {
        body,
        patienceMs: PATIENCE_MS,
        // The server recognises a repeated tile by its content.
        idempotencyKey: "",
        onRetry: ({ message }, failures) => failures === 0 && warn(`${message} Trying again.`),
      });
      report.imported += imported;
      report.unchanged += unchanged;
    } catch (error) {
      // The server, or a proxy in front of it, may have a lower limit.
      if (!(error instanceof RequestError && error.status === 413 && tiles.length > 1)) throw error;
      await send(tiles.slice(0, tiles.length >> 1));
      await send(tiles.slice(tiles.length >> 1));
    }
  }

  async function flush(): Promise<void> {
    await sending;
    sending = send([...batch.values()]);
    // The next flush awaits it, and throws its error.
    sending.catch(() => {});
    batch.clear();
    batchBytes = 0;
  }

  for await (const found of set.read()) {
    if (found.kind === "blank") report.blank += 1;
    if (found.kind === "flawed" && ++report.skipped <= MAX_SKIP_WARNINGS)
      warn(`Skipped ${found.what}: it is ${found.flaw}.`);
    if (found.kind === "tile") {
      if (batch.size === BATCH_TILES || batchBytes + found.bytes.length > BATCH_BYTES) await flush();
      batch.set(nameOf(found.address), found);
      batchBytes += found.bytes.length;
      countTile(report, found.address);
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

function countTile(report: ImportReport, { z, x, y }: TileAddress): void {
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
