import type { Moment } from "../aggregate.js";
import { accept, type Decision, type Refused, refuse } from "../decision.js";
import { type Block, blockAround, countOf, unionOf } from "./coverage.js";
import {
  type JobEvent,
  type JobName,
  type Outcome,
  type RegionOutcome,
  type RegionRequest,
  type RouteCreated,
  regionsOf,
  type TileCounts,
} from "./job-events.js";
import { type JobQueue, regionKey, routeKey } from "./job-queue.js";
import { TILE_PIXELS } from "./mercator.js";

export const MAX_JOB_TILES = 250_000;
/** Each region of a route lists its own tiles, also those that it shares. */
const MAX_LISTED_TILES = 5_000_000;
export const MAX_STITCH_PIXELS = 16_384;
const SMALLER = "Choose a smaller size or a lower zoom.";

export type RoutePlan = Omit<RouteCreated, "type" | "atMs">;

export function blockOf({ centre, sizeMeters, zoom }: RegionRequest): Block {
  return blockAround(centre, sizeMeters, zoom);
}

export function requestRegion(
  queue: JobQueue,
  request: RegionRequest,
  maxQueued: number,
  { nowMs, recall }: Moment,
): Decision<JobEvent> {
  const earlier = recall(regionKey(request.regionId));
  if (earlier) return decideRepeat(earlier.request, request, `Region ${request.regionId}`);
  const block = blockOf(request);
  const [width, height] = [block.columns * TILE_PIXELS, block.rows * TILE_PIXELS];
  if (countOf([block]) > MAX_JOB_TILES) return refuseTooManyTiles("This region", countOf([block]));
  if (request.wantsStitch && Math.max(width, height) > MAX_STITCH_PIXELS) {
    const size = `${countOf([block])} tiles, ${width}×${height} pixels`;
    return refuse(
      "invalid",
      `The stitched image would have ${size}; the most is ${MAX_STITCH_PIXELS} pixels a side. ${SMALLER}`,
    );
  }
  return checkQueueRoom(queue, maxQueued) ?? accept({ type: "RegionRequested", request, atMs: nowMs });
}

/** All regions of a route are queued if the queue has room for one. */
export function createRoute(
  queue: JobQueue,
  plan: RoutePlan,
  maxQueued: number,
  { nowMs, recall }: Moment,
): Decision<JobEvent> {
  const earlier = recall(routeKey(plan.request.routeId));
  if (earlier) return decideRepeat(earlier.request, plan.request, `Route ${plan.request.routeId}`);
  const taken = plan.regions.find(({ regionId }) => recall(regionKey(regionId)));
  if (taken) return refuse("conflict", `This route would make region ${taken.regionId}, which exists. Use another id.`);
  const refused =
    plan.regions.length > 0
      ? (checkRouteSize(regionsOf(plan).map(blockOf)) ?? checkQueueRoom(queue, maxQueued))
      : undefined;
  return refused ?? accept({ type: "RouteCreated", ...plan, atMs: nowMs });
}

/** `from` is the worker that was found to be gone. Of two that take over from it, the first has the job. */
export function startJob(
  queue: JobQueue,
  job: JobName,
  workerId: string,
  from: string | undefined,
  nowMs: number,
): Decision<JobEvent> {
  const open = queue[job.kind].get(job.id);
  if (!open || open.workerId === workerId || open.workerId !== from) return accept();
  return accept({ type: "MapJobStarted", job, workerId, atMs: nowMs });
}

export function noteProgress(queue: JobQueue, regionId: string, counts: TileCounts, nowMs: number): Decision<JobEvent> {
  const open = queue.region.get(regionId);
  const total = ({ downloaded, reused, missing }: TileCounts): number => downloaded + reused + missing;
  // A resumed region counts from zero again, and progress must not go back.
  if (!open || total(counts) <= (open.counts ? total(open.counts) : 0)) return accept();
  return accept({ type: "RegionProgressed", regionId, counts, atMs: nowMs });
}

export function finishRegion(
  queue: JobQueue,
  regionId: string,
  outcome: RegionOutcome,
  nowMs: number,
): Decision<JobEvent> {
  return queue.region.has(regionId) ? accept({ type: "RegionFinished", regionId, ...outcome, atMs: nowMs }) : accept();
}

export function finishArchive(queue: JobQueue, routeId: string, outcome: Outcome, nowMs: number): Decision<JobEvent> {
  return queue.archive.has(routeId) ? accept({ type: "RouteArchived", routeId, ...outcome, atMs: nowMs }) : accept();
}

function decideRepeat(first: object, again: object, what: string): Decision<JobEvent> {
  if (JSON.stringify(first) === JSON.stringify(again)) return accept();
  return refuse("conflict", `${what} exists, and was asked for with another body. Use another id.`);
}

function checkQueueRoom({ region }: JobQueue, maxQueued: number): Refused | undefined {
  const waiting = [...region.values()].filter(({ workerId }) => !workerId).length;
  return waiting < maxQueued ? undefined : refuse("busy", `${waiting} regions are waiting; the most is ${maxQueued}.`);
}

function checkRouteSize(blocks: Block[]): Refused | undefined {
  const largest = Math.max(...blocks.map((block) => countOf([block])));
  if (largest > MAX_JOB_TILES) return refuseTooManyTiles("One region of this route", largest);
  const count = countOf(unionOf(blocks));
  if (count > MAX_JOB_TILES) return refuseTooManyTiles("This route", count);
  if (countOf(blocks) <= MAX_LISTED_TILES) return undefined;
  return refuse(
    "invalid",
    `This route's regions would list ${countOf(blocks)} tiles between them; the most is ${MAX_LISTED_TILES}. ${SMALLER}`,
  );
}

function refuseTooManyTiles(what: string, count: number): Refused {
  return refuse("invalid", `${what} has ${count} tiles; the most for one job is ${MAX_JOB_TILES}. ${SMALLER}`);
}
