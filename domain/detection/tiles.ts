import { Refusal } from "../decision.js";
import type { Rectangle, Size } from "./boxes.js";
import { type DetectionConfig, metersPerPixel } from "./config.js";

export const MIN_TILE_PIXELS = 32;
const MAX_TILES = 2000;

/** A tile's side in pixels, and how many there are each way. Refuses tiles that are too small or too many. */
export function gridOf(
  image: Size,
  config: DetectionConfig,
  maxTiles = MAX_TILES,
): { side: number; columns: number; rows: number } {
  const pixelMeters = metersPerPixel(config, image.width);
  const side = config.tilePixels ?? (pixelMeters ? Math.round(config.tileMeters / pixelMeters) : Infinity);
  if (side < MIN_TILE_PIXELS) {
    throw new Refusal(
      "invalid",
      `A tile of ${config.tileMeters} m is only ${side} pixels wide here, and the least is ${MIN_TILE_PIXELS}. Raise tileMeters.`,
    );
  }
  const step = side * (1 - config.tileOverlapPercent / 100);
  const countAlong = (length: number): number => (length <= side ? 1 : Math.ceil((length - side) / step) + 1);
  const [columns, rows] = [countAlong(image.width), countAlong(image.height)];
  const count = columns * rows;
  if (count > maxTiles) {
    throw new Refusal(
      "invalid",
      `Tiles of ${side} pixels would cut the image into ${count}, and the most is ${maxTiles}. Make them larger.`,
    );
  }
  return { side, columns, rows };
}

/** Row by row. Neighbours overlap by at least what was asked. An image that needs no cutting is its own one tile. */
export function tilesOf(image: Size, config: DetectionConfig, maxTiles?: number): Rectangle[] {
  const { side, columns, rows } = gridOf(image, config, maxTiles);
  const spansAlong = (length: number, count: number): [start: number, end: number][] =>
    Array.from({ length: count }, (_, index) => {
      const start = index && Math.round((index * (length - side)) / (count - 1));
      return [start, Math.min(length, start + side)];
    });
  return spansAlong(image.height, rows).flatMap(([top, bottom]) =>
    spansAlong(image.width, columns).map(([left, right]) => ({ left, top, right, bottom })),
  );
}
