import { open, stat } from "node:fs/promises";
import { Refusal } from "#domain/decision.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { ImportOptions, TileSet } from "./tile-set.js";

const TIFF_SIGNATURES = ["II*\0", "MM\0*", "II+\0", "MM\0+"];

/** Tells the kinds apart by what is in them, whatever they are named. */
export async function openTileSet(path: string, options: ImportOptions): Promise<TileSet> {
  const start = await readSignature(path).catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new Refusal("invalid", `${path} ${code === "ENOENT" ? "does not exist" : `cannot be read: ${message}`}.`);
  });
  if (TIFF_SIGNATURES.some((one) => start?.startsWith(one))) {
    if (options.scheme) throw new UsageError("--scheme is for a tile folder or an MBTiles file.");
    return (await import("./geotiff.js")).openGeoTiff(path, options);
  }
  if (start !== undefined && !start.startsWith("SQLite format 3")) {
    throw new Refusal("invalid", `${path} is not a tile folder, an MBTiles file or a GeoTIFF.`);
  }
  if (options.noData !== undefined) throw new UsageError("--nodata is for a GeoTIFF.");
  if (options.alpha) throw new UsageError("--alpha is for a GeoTIFF.");
  return start
    ? (await import("./mbtiles.js")).openMbtiles(path, options)
    : (await import("./folder.js")).openFolder(path, options);
}

/** Undefined for a folder. */
async function readSignature(path: string): Promise<string | undefined> {
  const found = await stat(path);
  if (!found.isFile()) return found.isDirectory() ? undefined : "";
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(16), 0, 16, 0).finally(() => file.close());
  return buffer.toString("latin1", 0, bytesRead);
}
