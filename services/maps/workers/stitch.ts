import { type Block, tilesOf } from "#domain/maps/coverage.js";
import { gridPlaceOf, TILE_PIXELS, wrapColumn } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import { inParallel } from "#infra/process/parallel.js";
import { JPEG_QUALITY, loadSharp, NO_DATA_GREY, standard } from "../tiles/images.js";
import type { JobSources } from "./job-sources.js";
import { plainTiffHeader } from "./plain-tiff.js";

const TILES_AT_ONCE = 2;
const LINE_BYTES = TILE_PIXELS * 3;
const CHUNK_BYTES = 2 ** 20;
const RED = Buffer.from([255, 0, 0]);

/** A JPEG of the block's stored tiles. Its pixels go through a file, so that they are never all in memory. */
export async function stitch(block: Block, centre: Point, sources: JobSources, stopped: AbortSignal): Promise<Buffer> {
  const sharp = await loadSharp();
  const file = await sources.blobs.stage(tiffOf(block, centre, sources, stopped));
  // Optimised coding would hold the whole image's coefficients. Full chroma keeps the thin crosshair red.
  return sharp(file.path, { limitInputPixels: false })
    .jpeg({ quality: JPEG_QUALITY, optimiseCoding: false, chromaSubsampling: "4:4:4" })
    .toBuffer()
    .finally(file.discard);
}

async function* tiffOf(
  block: Block,
  centre: Point,
  { cache, copies }: JobSources,
  stopped: AbortSignal,
): AsyncGenerator<Buffer> {
  const width = block.columns * TILE_PIXELS;
  const place = gridPlaceOf(centre, block.z);
  const markX = Math.floor(wrapColumn(place.x - block.west, block.z) * TILE_PIXELS);
  const markY = Math.floor((place.y - block.north) * TILE_PIXELS);
  yield plainTiffHeader(width, block.rows * TILE_PIXELS);
  for (let row = 0; row < block.rows; row++) {
    stopped.throwIfAborted();
    const pixels = Buffer.alloc(width * TILE_PIXELS * 3, NO_DATA_GREY);
    const addresses = [...tilesOf({ ...block, north: block.north + row, rows: 1 })];
    await inParallel(addresses.entries(), TILES_AT_ONCE, async ([column, address]) => {
      const tile = await cache.stored(address, "offline");
      if (!tile) return;
      const decoded = await (await standard(await copies.imageOf(tile))).raw().toBuffer();
      for (let y = 0; y < TILE_PIXELS; y++) {
        decoded.copy(pixels, (y * block.columns + column) * LINE_BYTES, y * LINE_BYTES, (y + 1) * LINE_BYTES);
      }
    });
    drawCrosshair(pixels, width, markX, markY - row * TILE_PIXELS);
    // Staging hashes each chunk on the event loop.
    for (let at = 0; at < pixels.length; at += CHUNK_BYTES) yield pixels.subarray(at, at + CHUNK_BYTES);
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
