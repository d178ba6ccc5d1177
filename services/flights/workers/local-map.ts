import { SHEET_SIDE } from "#domain/flights/help.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { tilesAround } from "#domain/flights/plane.js";
import { footprintMeters, mapZoomFor } from "#domain/flights/pose.js";
import { MAX_ZOOM, TILE_PIXELS, tileAt, wrapColumn } from "#domain/maps/mercator.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import type { TileSupply } from "../../maps/area.js";
import { DownloadFailure } from "../../maps/area.js";

/** From the zoom that placing prefers, in the order in which they are tried. */
const ZOOM_STEPS = [0, -1, 1, -2, -3];
const PREFETCH_FOOTPRINTS = 3;

function tilesAt(setup: FlightSetup, place: Point, steps = ZOOM_STEPS): TileAddress[] {
  const zooms = steps.map((step) => mapZoomFor(setup) + step).filter((zoom) => zoom >= 0 && zoom <= MAX_ZOOM);
  return zooms.map((zoom) => tileAt(place, zoom));
}

/** Whether the imagery at the flight's start was imported, at any zoom that placing can use. It then needs no source. */
export async function isImported(tiles: TileSupply, setup: FlightSetup): Promise<boolean> {
  const addresses = tilesAt(setup, setup.start, [...ZOOM_STEPS, 2, 3, 4]);
  return (await Promise.all(addresses.map(tiles.originOf))).includes("import");
}

/** A tile that the map has at this place, at a zoom that suits the flight. Rejects if only a failure may have hidden one. */
async function findMapAt(tiles: TileSupply, setup: FlightSetup, place: Point): Promise<TileAddress | undefined> {
  const read = (await isImported(tiles, setup)) ? tiles.ifToBeHad : tiles.forAnalysis;
  let failure: unknown;
  for (const address of tilesAt(setup, place)) {
    try {
      if (await read(address)) return address;
    } catch (error) {
      if (!isOfTile(error)) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return undefined;
}

export function isOfTile(error: unknown): boolean {
  return error instanceof DownloadFailure && error.isOfTile;
}

/** The nine tiles around a place, at the first zoom at which one is stored there or at the flight's start. */
export async function storedTilesAround(
  tiles: TileSupply,
  setup: FlightSetup,
  place: Point,
): Promise<TileAddress[] | undefined> {
  for (const address of [place, setup.start].flatMap((point) => tilesAt(setup, point))) {
    if (await tiles.originOf(address)) return tilesAround(tileAt(place, address.z));
  }
  return undefined;
}

/** Says whether there is a map at the start. Undefined if its source is down. */
export async function prefetchFor(
  tiles: TileSupply,
  setup: FlightSetup,
  options: { maxTiles: number; signal: AbortSignal },
): Promise<boolean | undefined> {
  const found = await findMapAt(tiles, setup, setup.start).catch(() => null);
  const [zoom, radiusMeters] = [found?.z ?? mapZoomFor(setup), PREFETCH_FOOTPRINTS * footprintMeters(setup)];
  if (options.maxTiles > 0)
    await tiles.prefetch([setup.start, ...setup.roughWaypoints], { ...options, zoom, radiusMeters });
  return found === null ? undefined : found !== undefined;
}

/** The north-west tile of the sheet around a place. Over a hole in the map, the zoom is that of the flight's start. */
export async function sheetAround(tiles: TileSupply, setup: FlightSetup, place: Point): Promise<TileAddress> {
  const zoomAt = async (point: Point) => (await findMapAt(tiles, setup, point).catch(() => undefined))?.z;
  const { z, x, y } = tileAt(place, (await zoomAt(place)) ?? (await zoomAt(setup.start)) ?? mapZoomFor(setup));
  const half = Math.floor(SHEET_SIDE / 2);
  return { z, x: wrapColumn(x - half, z), y: Math.max(0, y - half) };
}

/** Row by row, from the north-west. */
export function tilesOfSheet({ z, x, y }: TileAddress): TileAddress[] {
  return Array.from({ length: SHEET_SIDE ** 2 }, (_, index) => ({
    z,
    x: wrapColumn(x + (index % SHEET_SIDE), z),
    y: y + Math.floor(index / SHEET_SIDE),
  })).filter((tile) => tile.y < 2 ** z);
}

/** A JPEG that is grey where the map has nothing. It rejects only if failures have left it all grey. */
export async function drawSheet(tiles: TileSupply, corner: TileAddress): Promise<Buffer> {
  const { default: sharp } = await import("sharp");
  let failure: unknown;
  const layers = await Promise.all(
    tilesOfSheet(corner).map(async (address, index) => {
      const image = await tiles.forAnalysis(address).catch((error: unknown) => {
        failure ??= error;
      });
      if (!image) return [];
      const input = await sharp(image).resize(TILE_PIXELS, TILE_PIXELS).png({ compressionLevel: 0 }).toBuffer();
      return { input, left: (index % SHEET_SIDE) * TILE_PIXELS, top: Math.floor(index / SHEET_SIDE) * TILE_PIXELS };
    }),
  );
  if (failure && layers.flat().length === 0) throw failure;
  const side = SHEET_SIDE * TILE_PIXELS;
  return sharp({ create: { width: side, height: side, channels: 3, background: "#808080" } })
    .composite(layers.flat())
    .jpeg({ quality: 88 })
    .toBuffer();
}
