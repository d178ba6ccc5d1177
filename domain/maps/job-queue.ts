import { type Aggregate, type Fact, type FactKey, fact, factKey, type Stamp } from "../aggregate.js";
import type { ImportRequest } from "./job-events.js";
import {
  type JobEvent,
  type JobName,
  type Outcome,
  type RegionFinished,
  type RegionRequest,
  type RegionRequested,
  type RouteArchived,
  type RouteCreated,
  regionsOf,
  type TileCounts,
} from "./job-events.js";

/** All jobs share one entity, so that the limit on waiting regions is exact on any number of gateways. */
export const QUEUE_ID = "queue";

export const JOB_STATUSES = ["pending", "processing", "completed", "failed"] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

export interface OpenJob extends JobName {
  cause: Stamp;
  workerId?: string;
  startedAtMs?: number;
  updatedAtMs: number;
  counts?: TileCounts;
  /** Of a region that is part of a route. */
  routeId?: string;
  /** The regions that an archive still waits for. */
  awaited: number;
  /** Of an import, with the tiles that it has gone through. */
  file?: ImportRequest & { done: number };
}

/** Holds only what is open, oldest first. What was asked for, and how it ended, is in facts. */
export type JobQueue = Record<JobName["kind"], Map<string, OpenJob>>;

export const regionKey = (id: string): FactKey<Omit<RegionRequested, "type">> => factKey("region", id);
export const regionEndKey = (id: string): FactKey<RegionFinished> => factKey("region end", id);
export const routeKey = (id: string): FactKey<RouteCreated> => factKey("route", id);
export const archiveKey = (id: string): FactKey<RouteArchived> => factKey("archive", id);

export const jobQueueAggregate: Aggregate<JobQueue, JobEvent> = {
  kind: "maps",
  stateVersion: 2,
  eventTypes: {
    ImportFinished: true,
    ImportProgressed: true,
    ImportRequested: true,
    MapJobStarted: true,
    RegionFinished: true,
    RegionProgressed: true,
    RegionRequested: true,
    RouteArchived: true,
    RouteCreated: true,
  },
  initialState: () => ({ region: new Map(), archive: new Map(), import: new Map() }),
  evolve,
  factsOf,
  causeOf(queue, event) {
    if (event.type === "MapJobStarted") return queue[event.job.kind].get(event.job.id)?.cause;
    if (event.type === "RouteArchived") return queue.archive.get(event.routeId)?.cause;
    if ("importId" in event) return queue.import.get(event.importId)?.cause;
    return "regionId" in event ? queue.region.get(event.regionId)?.cause : undefined;
  },
};

function evolve(queue: JobQueue, event: JobEvent, cause: Stamp): void {
  const updatedAtMs = event.atMs;
  const open = ({ regionId: id, routeId }: RegionRequest): void =>
    void queue.region.set(id, { kind: "region", id, routeId, cause, updatedAtMs, awaited: 0 });
  switch (event.type) {
    case "RegionRequested":
      open(event.request);
      break;
    case "RouteCreated": {
      const { routeId: id, wantsZip } = event.request;
      regionsOf(event).forEach(open);
      if (wantsZip) queue.archive.set(id, { kind: "archive", id, cause, updatedAtMs, awaited: event.regions.length });
      break;
    }
    case "MapJobStarted": {
      const job = queue[event.job.kind].get(event.job.id);
      if (job)
        Object.assign(job, { workerId: event.workerId, startedAtMs: job.startedAtMs ?? updatedAtMs, updatedAtMs });
      break;
    }
    case "RegionProgressed":
      Object.assign(queue.region.get(event.regionId) ?? {}, { counts: event.counts, updatedAtMs });
      break;
    case "RegionFinished": {
      const archive = queue.archive.get(queue.region.get(event.regionId)?.routeId ?? "");
      if (archive) archive.awaited -= 1;
      queue.region.delete(event.regionId);
      break;
    }
    case "RouteArchived":
      queue.archive.delete(event.routeId);
      break;
    case "ImportRequested": {
      const [id, file] = [event.request.importId, { ...event.request, done: 0 }];
      queue.import.set(id, { kind: "import", id, cause, updatedAtMs, awaited: 0, file });
      break;
    }
    case "ImportProgressed":
      Object.assign(queue.import.get(event.importId)?.file ?? {}, { done: event.done });
      break;
    case "ImportFinished":
      queue.import.delete(event.importId);
  }
}

function factsOf(event: JobEvent): Fact[] {
  const requested = (request: RegionRequest): Fact => fact(regionKey(request.regionId), { request, atMs: event.atMs });
  switch (event.type) {
    case "RegionRequested":
      return [requested(event.request)];
    case "RouteCreated":
      return [fact(routeKey(event.request.routeId), event), ...regionsOf(event).map(requested)];
    case "RegionFinished":
      return [fact(regionEndKey(event.regionId), event)];
    case "RouteArchived":
      return [fact(archiveKey(event.routeId), event)];
    default:
      return [];
  }
}

/** In the order to work on them. A region by itself does not wait behind the many of a route. */
export function readyJobs({ region, archive, import: imports }: JobQueue): OpenJob[] {
  const regions = [...region.values()];
  return [
    ...[...archive.values()].filter(({ awaited }) => awaited === 0),
    // One at a time, since the later of two that overlap must lie on top.
    ...[...imports.values()].slice(0, 1),
    ...regions.filter(({ routeId }) => routeId === undefined),
    ...regions.filter(({ routeId }) => routeId !== undefined),
  ];
}

/** A job with no outcome is pending until a worker has it. */
export function jobStatus(outcome: Outcome | undefined, workerId?: string): JobStatus {
  if (outcome) return outcome.error ? "failed" : "completed";
  return workerId ? "processing" : "pending";
}

/** Of a route's regions and its archive together. A failure shows only once all have ended. */
export function routeStatus(jobs: JobStatus[]): JobStatus {
  if (jobs.every((status) => status === "completed")) return "completed";
  if (jobs.every((status) => status === "pending")) return "pending";
  return jobs.some((status) => status === "pending" || status === "processing") ? "processing" : "failed";
}
