import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { messageOf } from "#infra/process/errors.js";
import { MAX_TILE_BYTES } from "../tiles/images.js";
import { checkTile } from "./stored-tile.js";
import { type ImportOptions, isZoomWanted, type TileResult, type TileSet } from "./tile-set.js";

const NUMBER = /^\d+$/;
const TILE_FILE = /^\d+(@2x)?(\.(jpe?g|png|webp))?$/i;

/** A folder of `z/x/y.jpg`. Whatever else is in it is ignored. */
export async function openFolder(folder: string, options: ImportOptions): Promise<TileSet> {
  const names = await readdir(folder);
  const isMarkedTms = names.some((name) => name.toLowerCase() === "tilemapresource.xml");
  const scheme = options.scheme ?? (isMarkedTms ? "tms" : "xyz");

  async function* files(): AsyncGenerator<{ path: string; address: TileAddress }> {
    for (const z of await listNumbered(folder, NUMBER)) {
      if (!isZoomWanted(Number(z), options)) continue;
      for (const x of await listNumbered(join(folder, z), NUMBER)) {
        for (const y of await listNumbered(join(folder, z, x), TILE_FILE)) {
          yield { path: join(folder, z, x, y), address: { z: Number(z), x: Number(x), y: Number.parseInt(y, 10) } };
        }
      }
    }
  }

  let count = 0;
  for await (const _ of files()) count += 1;
  if (count === 0) {
    const zooms = options.minZoom === undefined && options.maxZoom === undefined ? "" : " at those zooms";
    throw new Refusal("invalid", `${folder} has no tiles${zooms}. They must lie in it as ZOOM/X/Y.jpg, .png or .webp.`);
  }
  return {
    description: `a tile folder with rows counted from the ${scheme === "tms" ? "south (TMS)" : "north (XYZ)"}`,
    count,
    async *read(): AsyncGenerator<TileResult> {
      let previous = "";
      for await (const { path, address } of files()) {
        const bytes = previous === nameOf(address) ? `a second file for tile ${previous}` : await readTileFile(path);
        const found: TileResult =
          typeof bytes === "string"
            ? { kind: "flawed", what: path, flaw: bytes }
            : await checkTile(path, address, scheme, bytes);
        if (found.kind === "tile") previous = nameOf(address);
        yield found;
      }
    },
  };
}

async function listNumbered(folder: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOTDIR" ? [] : Promise.reject(error),
  );
  return names
    .filter((name) => pattern.test(name))
    .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10) || a.localeCompare(b));
}

/** Returns the file's bytes, or why it cannot be used. */
async function readTileFile(path: string): Promise<Buffer | string> {
  try {
    return (await stat(path)).size > MAX_TILE_BYTES
      ? `a file of more than ${MAX_TILE_BYTES} bytes`
      : await readFile(path);
  } catch (error) {
    return `unreadable (${messageOf(error)})`;
  }
}
