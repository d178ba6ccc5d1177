import { Refusal } from "../decision.js";
import type { Rectangle, Size } from "./boxes.js";
import { type DetectionConfig, metersPerPixel } from "./config.js";

export const MIN_TILE_PIXELS = 32;
export const MAX_TILES = 2000;

/** Row by row. Neighbours overlap by at least what was asked. An image that needs no cutting is its own one tile. */
export function tilesOf(image: Size, config: DetectionConfig): Rectangle[] {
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
  const count = countAlong(image.width) * countAlong(image.height);
  if (count > MAX_TILES) {
    throw new Refusal(
      "invalid",
      `Tiles of ${side} pixels would cut the image into ${count}, and the most is ${MAX_TILES}. Make them larger.`,
    );
  }
  const spansAlong = (length: number): [start: number, end: number][] =>
    Array.from({ length: countAlong(length) }, (_, index) => {
      const start = index && Math.round((index * (length - side)) / (countAlong(length) - 1));
      return [start, Math.min(length, start + side)];
    });
  return spansAlong(image.height).flatMap(([top, bottom]) =>
    spansAlong(image.width).map(([left, right]) => ({ left, top, right, bottom })),
  );
}
