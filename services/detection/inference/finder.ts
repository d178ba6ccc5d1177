import { readFileSync } from "node:fs";
import sharp, { type Sharp } from "sharp";
import { areaOf, type Box, intersection, type Rectangle, type Size, suppress } from "#domain/detection/boxes.js";
import { catalogueOf } from "#domain/detection/classes.js";
import { detectionsOf, type Findings, MAX_DETECTIONS, sizeFilter } from "#domain/detection/detections.js";
import { joinAcrossSeams, type TileBoxes } from "#domain/detection/seams.js";
import { tilesOf } from "#domain/detection/tiles.js";
import { markHandled } from "#infra/process/parallel.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { openImage, unreadable } from "../media/images.js";
import type { Loading, Task } from "./messages.js";
import type { Network, Picture } from "./network.js";

const MAX_BOXES_IN_TILE = 1000;
/** Joining compares boxes in pairs. A threshold near 0 over many tiles gives more than that could handle. */
const MAX_BOXES_TO_JOIN = 4 * MAX_DETECTIONS;

sharp.cache(false);
sharp.concurrency(1);

/** `onTile` may throw, to give up the rest of the tiles. */
export type Find = (task: Task, onTile: () => void) => Promise<Findings>;

/** Several tasks may be in hand at once: one is decoded while the model runs on another. */
export function createFinder(network: Network, { hasForms, maxPixels }: Loading): Find {
  const catalogue = catalogueOf(network.model.classes, hasForms);
  const runs = createWorkQueue({ atOnce: 1 });
  /** An image that is cut up lies in memory whole. */
  const cuttings = createWorkQueue({ atOnce: 1 });

  async function fit(image: Sharp): Promise<Picture> {
    const { data, info } = await image
      .resize({ ...network.input, fit: network.isStretched ? "fill" : "inside", kernel: "linear" })
      .raw({ depth: "uchar" })
      .toBuffer({ resolveWithObject: true });
    return { pixels: data, width: info.width, height: info.height };
  }

  return async ({ image, name, config }, onTile) => {
    const bytes =
      typeof image === "string" ? readFileSync(image) : Buffer.from(image.buffer, image.byteOffset, image.length);
    const sameness = { ...config, familyOf: catalogue.familyOf };
    const header = await openImage(bytes, name, maxPixels);
    const size = { width: header.width, height: header.height };
    const tiles = tilesOf(size, config);
    const fits = sizeFilter(size, config, catalogue);

    async function look(some: Rectangle[], pictures: Picture[]): Promise<TileBoxes[]> {
      const found = await runs.run(() => network.run(pictures, config.probabilityThreshold));
      return some.map((tile, slot) => {
        const boxes = placed(found[slot] ?? [], pictures[slot] as Picture, tile);
        // A box that is too large hides no other. It stays for now, to take its pieces in other tiles with it.
        const kinds = [boxes.filter(fits), boxes.filter((box) => !fits(box))];
        return { tile, boxes: kinds.flatMap((kind) => suppress(kind, sameness, MAX_BOXES_IN_TILE)) };
      });
    }

    async function lookAtTiles(): Promise<Box[]> {
      const pixels = await (await header.decode()).raw({ depth: "uchar" }).toBuffer().catch(unreadable(name));
      const cut = ({ left, top, right, bottom }: Rectangle): Promise<Picture> => {
        const whole = sharp(pixels, { raw: { ...size, channels: 3 }, limitInputPixels: false });
        return fit(whole.extract({ left, top, width: right - left, height: bottom - top }));
      };
      const batchAt = (start: number): Rectangle[] => tiles.slice(start, start + network.batch);
      const seen: TileBoxes[] = [];
      let next = Promise.all(batchAt(0).map(cut));
      for (let start = 0; start < tiles.length; start += network.batch) {
        const pictures = await next;
        next = markHandled(Promise.all(batchAt(start + network.batch).map(cut)));
        seen.push(...(await look(batchAt(start), pictures)));
        onTile();
      }
      return joinAcrossSeams(bestOf(seen), size, sameness, fits);
    }

    async function lookAtWhole(): Promise<Box[]> {
      const picture = await fit(await header.decode()).catch(unreadable(name));
      return (await look(tiles, [picture])).flatMap((tile) => tile.boxes.filter(fits));
    }

    const boxes = await (tiles.length > 1 ? cuttings.run(lookAtTiles) : lookAtWhole());
    return { ...size, detections: detectionsOf(boxes, size, catalogue) };
  };
}

/** From the pixels of a tile's picture to those of the image. A box that holds no part of the tile is dropped. */
function placed(boxes: Box[], picture: Size, tile: Rectangle): Box[] {
  const [across, down] = [(tile.right - tile.left) / picture.width, (tile.bottom - tile.top) / picture.height];
  return boxes.flatMap(({ left, top, right, bottom, classNum, score, corners }) => {
    const inside = intersection(tile, {
      left: tile.left + left * across,
      top: tile.top + top * down,
      right: tile.left + right * across,
      bottom: tile.top + bottom * down,
    });
    return areaOf(inside) > 0
      ? { ...inside, classNum, score, corners: corners?.map(([x, y]) => [tile.left + x * across, tile.top + y * down]) }
      : [];
  });
}

function bestOf(tiles: TileBoxes[]): TileBoxes[] {
  const all = tiles.flatMap(({ boxes }) => boxes);
  const best = new Set(all.sort((a, b) => b.score - a.score).slice(0, MAX_BOXES_TO_JOIN));
  return tiles.map(({ tile, boxes }) => ({ tile, boxes: boxes.filter((box) => best.has(box)) }));
}
