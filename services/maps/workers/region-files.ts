import { type Block, tilesOf } from "#domain/maps/coverage.js";
import type { RegionRequest, TileCounts } from "#domain/maps/job-events.js";
import { centreOf, EQUATOR_METERS, nameOf, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { formatTime } from "#infra/input/time.js";

const LINES_A_CHUNK = 1000;

/** GDAL, and so QGIS, reads this beside an image. A world file names no coordinate system. */
export const CRS_FILE = "<PAMDataset><SRS>EPSG:3857</SRS></PAMDataset>\n";

export interface Survey {
  request: RegionRequest;
  block: Block;
  counts: TileCounts;
  isMissing(address: TileAddress): boolean;
  createdAtMs: number;
  startedAtMs: number;
  finishedAtMs: number;
}

export function* csvLines({ block, isMissing }: Survey): Generator<string> {
  yield "latitude,longitude,filepath";
  for (const address of tilesOf(block)) {
    const { lat, lon } = centreOf(address);
    if (!isMissing(address)) yield `${lat.toFixed(8)},${lon.toFixed(8)},/api/satellite/tiles/${nameOf(address)}.jpg`;
  }
}

export function* summaryLines(survey: Survey): Generator<string> {
  const { request, block, counts, createdAtMs, startedAtMs, finishedAtMs } = survey;
  yield* [
    `Region: ${request.regionId}`,
    `Status: ${counts.missing > 0 ? "failed" : "completed"}`,
    `Centre: ${request.centre.lat}, ${request.centre.lon}`,
    `Size: ${request.sizeMeters} m`,
    `Zoom: ${request.zoom}`,
    `Tiles downloaded: ${counts.downloaded}`,
    `Tiles reused: ${counts.reused}`,
    `Tiles missing: ${counts.missing}`,
    `Tiles in total: ${block.columns * block.rows}`,
    `Requested: ${formatTime(createdAtMs)}`,
    `Started: ${formatTime(startedAtMs)}`,
    `Finished: ${formatTime(finishedAtMs)}`,
    `Processing time: ${((finishedAtMs - startedAtMs) / 1000).toFixed(1)} s`,
  ];
  for (const address of tilesOf(block)) if (survey.isMissing(address)) yield `Missing: ${nameOf(address)}`;
}

/** In Web Mercator metres. The last two lines place the centre of the top left pixel. */
export function worldFileLines({ z, west, north }: Block): string[] {
  const pixel = EQUATOR_METERS / 2 ** z / TILE_PIXELS;
  const [left, top] = [(west * TILE_PIXELS + 0.5) * pixel, (north * TILE_PIXELS + 0.5) * pixel];
  return [pixel, 0, 0, -pixel, left - EQUATOR_METERS / 2, EQUATOR_METERS / 2 - top].map((term) => term.toFixed(12));
}

export async function* bytesOfLines(lines: Iterable<string>): AsyncGenerator<Buffer> {
  const chunk: string[] = [];
  for (const line of lines) {
    if (chunk.push(`${line}\n`) === LINES_A_CHUNK) yield Buffer.from(chunk.splice(0).join(""));
  }
  yield Buffer.from(chunk.join(""));
}
