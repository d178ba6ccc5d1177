import { createHash } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { type Copy, type NewCopy, planImport, sheetOf } from "#domain/maps/tiles.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { inParallel } from "#infra/process/parallel.js";
import { type Inspected, inspectTile, layOver } from "../tiles/images.js";
import type { Copies } from "./copies.js";

const AT_ONCE = 8;

export interface GivenTile extends TileAddress {
  bytes: Buffer;
}

export interface Imported {
  imported: number;
  /** Tiles whose image equals their last import, or is wholly transparent. */
  unchanged: number;
}

export type ImportTiles = (tiles: GivenTile[], importName: string | undefined, origin: Origin) => Promise<Imported>;

type InspectedTile = GivenTile & { image: Inspected };

export function createImports(copies: Copies, blobs: Blobs): ImportTiles {
  /** `bytes` are what it was made from. */
  async function repairLastImport(known: Copy[], bytes: Buffer): Promise<undefined> {
    const [last, under] = known.filter(({ source }) => source === "import").reverse();
    if (!last || !(await blobs.faultOf(last.sha256))) return;
    const wasMerged = last.givenSha256 && under;
    await blobs.put(wasMerged ? await layOver(bytes, await copies.imageOf({ copy: under }), last.sizePixels) : bytes);
  }

  async function prepareCopy({ z, x, y, bytes, image }: InspectedTile): Promise<NewCopy | undefined> {
    const givenSha256 = createHash("sha256").update(bytes).digest("hex");
    const known = await copies.of({ z, x, y });
    const plan = planImport(known, { ...image, sha256: givenSha256 });
    if (!plan) return image.isBlank ? undefined : repairLastImport(known.copies, bytes);
    const { imageType, sizePixels, isPartial } = image;
    const copy = { z, x, y, imageType, sizePixels, isPartial, revision: plan.revision, source: "import" } as const;
    if (!plan.under) return { ...copy, ...(await blobs.put(bytes)) };
    const merged = await layOver(bytes, await copies.imageOf({ copy: plan.under }), sizePixels);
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
    const sheets = new Map<string, InspectedTile[]>();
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
          const copy = await prepareCopy(tile);
          if (copy) fresh.push({ ...copy, importName });
        });
      } while (!(await copies.record(fresh, origin)));
      imported += fresh.length;
    }
    return { imported, unchanged: tiles.length - imported };
  };
}
