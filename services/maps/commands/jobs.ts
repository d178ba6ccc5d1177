import type { FactKey, Moment } from "#domain/aggregate.js";
import { type Decision, Refusal } from "#domain/decision.js";
import { requestImport, sameImportIn } from "#domain/maps/import-decisions.js";
import { createRoute, type RoutePlan, requestRegion } from "#domain/maps/job-decisions.js";
import type {
  ImportRequest,
  JobEvent,
  RegionFinished,
  RegionRequest,
  RouteArchived,
  RouteCreated,
  TileCounts,
} from "#domain/maps/job-events.js";
import {
  archiveKey,
  type JobQueue,
  type JobStatus,
  jobQueueAggregate,
  jobStatus,
  QUEUE_ID,
  regionEndKey,
  regionKey,
  routeKey,
  routeStatus,
} from "#domain/maps/job-queue.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";

export interface Progress {
  status: JobStatus;
  counts: TileCounts;
  updatedAtMs: number;
  end?: RegionFinished;
}

export interface Region extends Progress {
  request: RegionRequest;
  createdAtMs: number;
}

export interface Route extends RouteCreated {
  status: JobStatus;
  /** Of each of `regions`. */
  progress: Progress[];
  archive?: RouteArchived;
}

/** Regions and routes, as of each call. It needs only the log. */
export interface Jobs {
  requestRegion(request: RegionRequest, origin: Origin): Promise<void>;
  createRoute(plan: RoutePlan, origin: Origin): Promise<void>;
  /** Gives the id of its job, which is that of an open one for the same file. */
  requestImport(request: Omit<ImportRequest, "importId">, origin: Origin): Promise<string>;
  region(id: string): Promise<Region>;
  route(id: string): Promise<Route>;
  decide(
    origin: Origin,
    decide: (queue: JobQueue, moment: Moment) => Decision<JobEvent>,
    needs?: string[],
  ): Promise<void>;
  /** The live state: read what you need before the next `await`. */
  queue(): Promise<JobQueue>;
}

export const NO_TILES: Readonly<TileCounts> = { downloaded: 0, reused: 0, missing: 0 };

export function createJobs({ entities, index, log }: EventStore, maxQueued: number): Jobs {
  const queue = (): Promise<JobQueue> => entities.read(jobQueueAggregate, QUEUE_ID, FRESH);
  const decide: Jobs["decide"] = (origin, decide, needs = []) =>
    entities.execute(jobQueueAggregate, QUEUE_ID, origin, { needs: () => needs, decide, answer() {} });

  async function factOrRefuse<Value>(key: FactKey<Value>, what: string): Promise<Value> {
    const known = await index.find(key);
    if (known) return known.value;
    throw new Refusal("not_found", `There is no ${what}.`);
  }

  /** The queue is read first, so a region that has left it has its end in the index. */
  async function progressOf(ids: string[]): Promise<Progress[]> {
    const { region } = await queue();
    const open = ids.map((id): Progress | undefined => {
      const job = region.get(id);
      if (!job) return undefined;
      return {
        status: jobStatus(undefined, job.workerId),
        counts: job.counts ?? NO_TILES,
        updatedAtMs: job.updatedAtMs,
      };
    });
    const ends = await index.lookUp(ids.filter((_, at) => !open[at]).map(regionEndKey), await log.head());
    return ids.map((id, at) => {
      const end = ends.get(regionEndKey(id))?.value as RegionFinished;
      return open[at] ?? { status: jobStatus(end), counts: end.counts, updatedAtMs: end.atMs, end };
    });
  }

  return {
    decide,
    queue,

    requestRegion: (request, origin) =>
      decide(origin, (state, moment) => requestRegion(state, request, maxQueued, moment), [
        regionKey(request.regionId),
      ]),

    createRoute(plan, origin) {
      const needs = [routeKey(plan.request.routeId), ...plan.regions.map(({ regionId }) => regionKey(regionId))];
      return decide(origin, (state, moment) => createRoute(state, plan, maxQueued, moment), needs);
    },

    requestImport(file, origin) {
      const request = { ...file, importId: derivedId(origin.requestId, "import") };
      return entities.execute(jobQueueAggregate, QUEUE_ID, origin, {
        decide: (state, { nowMs }) => requestImport(state, request, nowMs),
        answer: (state) => sameImportIn(state, request) ?? request.importId,
      });
    },

    async region(id) {
      const { request, atMs: createdAtMs } = await factOrRefuse(regionKey(id), `region ${id}`);
      const [progress] = (await progressOf([id])) as [Progress];
      return { ...progress, request, createdAtMs };
    },

    async route(id) {
      const created = await factOrRefuse(routeKey(id), `route ${id}`);
      const archive = (await index.find(archiveKey(id)))?.value;
      const progress = await progressOf(created.regions.map(({ regionId }) => regionId));
      const steps = progress.map(({ status }) => status);
      if (created.request.wantsZip) steps.push(jobStatus(archive));
      return { ...created, progress, archive, status: routeStatus(steps) };
    },
  };
}
