import { type Block, tilesOf } from "#domain/maps/coverage.js";
import { blockOf } from "#domain/maps/job-decisions.js";
import { fileNameOf, type JobFile, type RegionOutcome, type TileCounts } from "#domain/maps/job-events.js";
import { nameOf, wrapColumn } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { Tile } from "#domain/maps/tiles.js";
import type { Bytes } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { inParallel } from "#infra/process/parallel.js";
import type { Region } from "../commands/jobs.js";
import { DownloadFailure, URGENCY } from "../tiles/downloads.js";
import type { JobSources } from "./job-sources.js";
import { bytesOfLines, CRS_FILE, csvLines, summaryLines, worldFileLines } from "./region-files.js";
import { stitch } from "./stitch.js";

/** More than can be downloaded at once, so that tiles which wait for a retry leave the places in use. */
const TILES_IN_HAND_A_PLACE = 4;
/** After this many, the source is taken to be down, and the rest of the region comes from the cache or not at all. */
const MAX_FAILURES_IN_A_ROW = 64;
const NAMED_IN_OUTCOME = 100;
const NAMED_IN_ERROR = 10;

export interface RegionRun {
  region: Region;
  startedAtMs: number;
  /** Raised as tiles come in. */
  counts: TileCounts;
  origin(): Origin;
  stopped: AbortSignal;
}

/** Fetches a region's tiles and writes its files. Run again, it finds the same tiles stored, and counts them the same. */
export async function workOnRegion(run: RegionRun, sources: JobSources): Promise<RegionOutcome> {
  const { region, startedAtMs, counts, stopped } = run;
  const { request, createdAtMs } = region;
  const block = blockOf(request);
  const { isMissing, failure } = await gather(block, run, sources);
  const files: JobFile[] = [];
  const write = async (kind: JobFile["kind"], ending: string, bytes: Bytes): Promise<void> => {
    const name = fileNameOf("region", request.regionId, ending, sources.maxNameLength);
    files.push({ kind, name, ...(await sources.blobs.put(bytes)) });
  };
  if (request.wantsStitch && counts.missing === 0) {
    const image = await sources.oneAtATime.run(() => stitch(block, request.centre, sources, stopped));
    await write("stitched", "stitched.jpg", image);
    await write("world", "stitched.jgw", bytesOfLines(worldFileLines(block)));
    await write("crs", "stitched.jpg.aux.xml", Buffer.from(CRS_FILE));
  }
  const survey = { request, block, counts, isMissing, createdAtMs, startedAtMs, finishedAtMs: Date.now() };
  await write("csv", "ready.csv", bytesOfLines(csvLines(survey)));
  await write("summary", "summary.txt", bytesOfLines(summaryLines(survey)));
  if (counts.missing === 0) return { counts, files, missingTiles: [] };

  const missingTiles: string[] = [];
  for (const address of tilesOf(block))
    if (isMissing(address) && missingTiles.push(nameOf(address)) === NAMED_IN_OUTCOME) break;
  const named = missingTiles.slice(0, NAMED_IN_ERROR).join(", ") + (counts.missing > NAMED_IN_ERROR ? " and more" : "");
  const why = failure ?? sources.cache.obstacleTo("offline") ?? "The source has no imagery there at this zoom.";
  return {
    counts,
    files,
    missingTiles,
    error: `Missing ${counts.missing} of ${block.columns * block.rows} tiles: ${named}. ${why}`,
  };
}

async function gather(
  block: Block,
  { region, counts, origin, stopped }: RegionRun,
  { cache, settings }: JobSources,
): Promise<{ isMissing(address: TileAddress): boolean; failure?: string }> {
  const { regionId } = region.request;
  const missing = new Uint8Array(block.columns * block.rows);
  const indexOf = ({ x, y }: TileAddress): number =>
    (y - block.north) * block.columns + wrapColumn(x - block.west, block.z);
  let failure: string | undefined;
  let failuresInARow = 0;

  async function obtain(address: TileAddress): Promise<Tile | undefined> {
    if (failuresInARow >= MAX_FAILURES_IN_A_ROW) return cache.stored(address, "offline");
    let hasFailed = false;
    const onFailure = ({ message }: DownloadFailure): void => {
      hasFailed = true;
      failure ??= message;
    };
    const tile = await cache
      .get(address, { use: "offline", urgency: URGENCY.job, regionId, origin: origin(), onFailure })
      .catch((error: unknown) => (error instanceof DownloadFailure ? undefined : Promise.reject(error)));
    failuresInARow = hasFailed ? failuresInARow + 1 : 0;
    return tile;
  }

  await inParallel(tilesOf(block), Math.max(16, TILES_IN_HAND_A_PLACE * settings.downloads.atOnce), async (address) => {
    const tile = await obtain(address);
    // A download that was broken off by a stop says nothing about its tile.
    stopped.throwIfAborted();
    if (!tile) missing[indexOf(address)] = 1;
    counts[!tile ? "missing" : (tile.under ?? tile.copy).regionId === regionId ? "downloaded" : "reused"] += 1;
  });
  return { isMissing: (address) => missing[indexOf(address)] === 1, failure };
}
