import { copyFileSync, existsSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sqlite, { type Database } from "node-sqlite3-wasm";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "#infra/process/errors.js";
import { checkTile } from "./stored-tile.js";
import type { ImportOptions, TileResult, TileSet } from "./tile-set.js";

const TILES_IN_ZOOMS = "from tiles where zoom_level between ? and ?";

/** Rows are counted from the south, unless the file's metadata or the user says otherwise. */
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
    const scheme = options.scheme ?? (metadata.get("scheme") === "xyz" ? "xyz" : "tms");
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
        "select lower(name) as name, lower(value) as value from metadata where lower(name) in ('format', 'scheme')",
      )
    : [];
  return new Map(rows.map(({ name, value }) => [String(name), String(value).trim()]));
}
