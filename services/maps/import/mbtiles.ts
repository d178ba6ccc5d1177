import { copyFileSync, existsSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sqlite, { type Database } from "node-sqlite3-wasm";
import { Refusal } from "#domain/decision.js";
import { flipRow, pointAt } from "#domain/maps/mercator.js";
import { messageOf } from "#infra/process/errors.js";
import { checkTile } from "./stored-tile.js";
import type { ImportOptions, Scheme, TileResult, TileSet } from "./tile-set.js";

const TILES_IN_ZOOMS = "from tiles where zoom_level between ? and ?";

export function openMbtiles(path: string, options: ImportOptions): TileSet {
  const zooms = [options.minZoom ?? 0, options.maxZoom ?? 1000];
  const unreadable = (error: unknown): Refusal =>
    error instanceof Refusal
      ? error
      : new Refusal("invalid", `${path} cannot be read as MBTiles: ${messageOf(error)}.`);
  const scratch = mkdtempSync(join(tmpdir(), "fieldcast-mbtiles-"));
  let opened: Database | undefined;
  const close = (): void => {
    if (opened?.isOpen) opened.close();
    rmSync(scratch, { recursive: true, force: true });
  };
  try {
    const database = new sqlite.Database(linkIntoScratch(path, scratch), { readOnly: true });
    opened = database;
    // This build of SQLite has no shared memory, and reads a file in WAL mode only with this.
    database.exec("pragma locking_mode = exclusive");
    const metadata = readMetadata(database);
    if (["pbf", "mvt"].includes(metadata.get("format") ?? ""))
      throw new Refusal("invalid", `${path} holds vector tiles; only imagery can be imported.`);
    const scheme = options.scheme ?? schemeOf(database, metadata, (text) => options.warn?.(`${path} ${text}`));
    const count = Number(database.get(`select count(*) as count ${TILES_IN_ZOOMS}`, zooms)?.count);
    if (count === 0) throw new Refusal("invalid", `${path} has no tiles at the zooms asked for.`);
    return {
      description: "an MBTiles file",
      count,
      close,
      async *read(): AsyncGenerator<TileResult> {
        const statement = database.prepare(
          `select zoom_level as z, tile_column as x, tile_row as y, tile_data as data ${TILES_IN_ZOOMS}`,
        );
        try {
          for (const { z, x, y, data } of statement.iterate(zooms)) {
            const bytes = Buffer.from(data instanceof Uint8Array ? data : []);
            yield await checkTile(
              `zoom ${z}, column ${x}, row ${y}`,
              { z: Number(z), x: Number(x), y: Number(y) },
              scheme,
              bytes,
            );
          }
        } catch (error) {
          throw unreadable(error);
        } finally {
          statement.finalize();
        }
      },
    };
  } catch (error) {
    close();
    throw unreadable(error);
  }
}

/** The standard counts rows from the south. Some programs count from the north, and some only say so, so `bounds` decides. */
function schemeOf(database: Database, metadata: Map<string, string>, warn: (text: string) => void): Scheme {
  const [stated, other] = metadata.get("scheme") === "xyz" ? (["xyz", "tms"] as const) : (["tms", "xyz"] as const);
  const [, south = Number.NaN, , north = Number.NaN] = metadata.get("bounds")?.split(",").map(Number) ?? [];
  const finest = database.get(
    "select zoom_level as z, avg(tile_row) as y from tiles group by 1 order by 1 desc limit 1",
  );
  const [z, row] = [Number(finest?.z), Number(finest?.y)];
  const isInBounds = (scheme: Scheme): boolean => {
    const y = scheme === "tms" ? flipRow(row, z) : row;
    return pointAt({ z, x: 0, y }).lat >= south && pointAt({ z, x: 0, y: y + 1 }).lat <= north;
  };
  const isContradicted = isInBounds(other) && !isInBounds(stated);
  if (isContradicted)
    warn(`has tiles that lie within its bounds only as ${other}, and not as ${stated}. They are read as ${other}.`);
  else if (stated === "xyz" && isInBounds(stated) === isInBounds(other))
    warn(
      "says that it is xyz, which its bounds cannot confirm. If it lands in the wrong hemisphere, remove it and use --scheme tms.",
    );
  return isContradicted ? other : stated;
}

/** The driver locks a file by making a folder beside it, which fails on a read-only disk and outlives an interrupted import. */
function linkIntoScratch(path: string, scratch: string): string {
  const [real, alias] = [realpathSync(path), join(scratch, "tiles.mbtiles")];
  try {
    symlinkSync(real, alias);
  } catch {
    // Windows lets few users make links.
    return real;
  }
  if (existsSync(`${real}-wal`)) copyFileSync(`${real}-wal`, `${alias}-wal`);
  return alias;
}

function readMetadata(database: Database): Map<string, string> {
  const hasTable = database.get("select 1 from sqlite_master where lower(name) = 'metadata'");
  const rows = hasTable
    ? database.all(
        "select lower(name) as name, lower(value) as value from metadata where lower(name) in ('format', 'scheme', 'bounds')",
      )
    : [];
  return new Map(rows.map(({ name, value }) => [String(name), String(value).trim()]));
}
