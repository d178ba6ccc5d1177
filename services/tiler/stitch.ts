import { type Block, tilesOf } from "#domain/maps/coverage.js";
import { gridPlaceOf, TILE_PIXELS, wrapColumn } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import type { StagedBlob } from "#infra/blobs/blobs.js";
import { JPEG_QUALITY, loadSharp, NO_DATA_GREY, standard } from "./images.js";
import { inParallel } from "./turns.js";
import type { Workshop } from "./workshop.js";

const TILES_AT_ONCE = 2;
const RED = Buffer.from([255, 0, 0]);

/** A JPEG of the block's stored tiles. Each row of tiles goes to a file first, so the whole is never in memory as pixels. */
export async function stitch(
  block: Block,
  centre: Point,
  { cache, copies, blobs }: Workshop,
  stopped: AbortSignal,
): Promise<Buffer> {
  const sharp = await loadSharp();
  const width = block.columns * TILE_PIXELS;
  const place = gridPlaceOf(centre, block.z);
  const mark = {
    x: Math.floor(wrapColumn(place.x - block.west, block.z) * TILE_PIXELS),
    y: Math.floor((place.y - block.north) * TILE_PIXELS),
  };
  const pixels = Buffer.alloc(width * TILE_PIXELS * 3);
  const strips: StagedBlob[] = [];
  try {
    for (let row = 0; row < block.rows; row++) {
      stopped.throwIfAborted();
      pixels.fill(NO_DATA_GREY);
      const addresses = [...tilesOf({ ...block, north: block.north + row, rows: 1 })];
      await inParallel(addresses.entries(), TILES_AT_ONCE, async ([column, address]) => {
        const tile = await cache.stored(address, "offline");
        if (!tile) return;
        const decoded = await (await standard(await copies.imageOf(tile))).raw().toBuffer();
        const lineBytes = TILE_PIXELS * 3;
        for (let y = 0; y < TILE_PIXELS; y++)
          decoded.copy(pixels, (y * block.columns + column) * lineBytes, y * lineBytes, (y + 1) * lineBytes);
      });
      drawCrosshair(pixels, width, mark.x, mark.y - row * TILE_PIXELS);
      const strip = sharp(pixels, { raw: { width, height: TILE_PIXELS, channels: 3 } });
      strips.push(await blobs.stage(await strip.png({ compressionLevel: 1 }).toBuffer()));
    }
    const paths = strips.map(({ path }) => path);
    const whole = paths.length > 1 ? sharp(paths, { join: { across: 1 }, limitInputPixels: false }) : sharp(paths[0]);
    // Optimised coding would hold the whole image's coefficients. Full chroma keeps the thin crosshair red.
    return await whole.jpeg({ quality: JPEG_QUALITY, optimiseCoding: false, chromaSubsampling: "4:4:4" }).toBuffer();
  } finally {
    await Promise.all(strips.map((strip) => strip.discard()));
  }
}

/** Draws what falls on this strip. It grows with the image, so that it shows when the whole is in view. */
function drawCrosshair(pixels: Buffer, width: number, x: number, y: number): void {
  const arm = Math.max(16, Math.round(width / 64));
  const thickness = Math.floor(arm / 16);
  const bar = (across: number, down: number): void => {
    for (let line = Math.max(0, y - down); line <= Math.min(TILE_PIXELS - 1, y + down); line++) {
      pixels.fill(
        RED,
        (line * width + Math.max(0, x - across)) * 3,
        (line * width + Math.min(width, x + across + 1)) * 3,
      );
    }
  };
  bar(arm, thickness);
  bar(thickness, arm);
}
