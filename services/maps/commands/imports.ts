import { createHash } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { type NewCopy, sheetOf } from "#domain/maps/tiles.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { inParallel } from "#infra/process/parallel.js";
import { type Inspected, inspectTile, layOver } from "../tiles/images.js";
import type { Copies } from "./copies.js";

export const MAX_IMPORT_TILES = 256;
const AT_ONCE = 8;

export interface GivenTile extends TileAddress {
  bytes: Buffer;
}

export interface Imported {
  imported: number;
  /** The same image was the tile's last import, or all of it is transparent. */
  unchanged: number;
}

export type ImportTiles = (tiles: GivenTile[], importName: string | undefined, origin: Origin) => Promise<Imported>;

type Checked = GivenTile & { image: Inspected };

/** A partly transparent tile is laid over the last import, so that neighbouring orthophotos share their edge tiles. */
export function createImports(copies: Copies, blobs: Blobs): ImportTiles {
  async function prepare({ z, x, y, bytes, image }: Checked): Promise<NewCopy | undefined> {
    const known = await copies.of({ z, x, y });
    const last = known.findLast(({ source }) => source === "import");
    const givenSha256 = createHash("sha256").update(bytes).digest("hex");
    if (image.isBlank || (last?.givenSha256 ?? last?.sha256) === givenSha256) return undefined;
    const { imageType, sizePixels, isPartial } = image;
    const copy = { z, x, y, imageType, sizePixels, isPartial, revision: known.length + 1, source: "import" } as const;
    if (!last || !isPartial) return { ...copy, ...(await blobs.put(bytes)) };
    const merged = await layOver(bytes, await copies.imageOf({ copy: last }), sizePixels);
    const after = await inspectTile(merged);
    return {
      ...copy,
      imageType: "png",
      isPartial: "flaw" in after || after.isPartial,
      givenSha256,
      ...(await blobs.put(merged)),
    };
  }

  return async (tiles, importName, origin) => {
    const sheets = new Map<string, Checked[]>();
    const names = new Set<string>();
    await inParallel(tiles.entries(), AT_ONCE, async ([index, tile]) => {
      if (names.has(nameOf(tile))) throw new Refusal("invalid", `tiles[${index}] repeats tile ${nameOf(tile)}.`);
      names.add(nameOf(tile));
      const image = await inspectTile(tile.bytes);
      if ("flaw" in image)
        throw new Refusal("invalid", `tiles[${index}].image (tile ${nameOf(tile)}) is ${image.flaw}.`);
      sheets.set(sheetOf(tile), [...(sheets.get(sheetOf(tile)) ?? []), { ...tile, image }]);
    });
    let imported = 0;
    for (const sheet of sheets.values()) {
      const fresh: NewCopy[] = [];
      do {
        fresh.length = 0;
        await inParallel(sheet, AT_ONCE, async (tile) => {
          const copy = await prepare(tile);
          if (copy) fresh.push({ ...copy, importName });
        });
      } while (!(await copies.record(fresh, origin)));
      imported += fresh.length;
    }
    return { imported, unchanged: tiles.length - imported };
  };
}
