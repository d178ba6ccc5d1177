import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import type { Pair } from "#domain/flights/lens.js";
import type {
  FlightSetup,
  GpsTag,
  PhotoSize,
  Placement,
  PlacingStep,
  PlacingTask,
  UnplacedCause,
} from "#domain/flights/placement.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import type { Json } from "#domain/json.js";
import type { Point } from "#domain/maps/point.js";
import { createLogger } from "#infra/telemetry/logger.js";
import type { FlightToPlace, Placers } from "#services/flights/placing/placers.js";
import { createPlacers } from "#services/flights/placing/pool.js";

export interface Footage extends Pick<FlightToPlace, "photo" | "tile" | "waiting"> {
  setup: FlightSetup;
  size: PhotoSize;
  tagOf?(frameId: number): GpsTag | undefined;
}

/** Takes a flight through placing as the flight worker does, with its steps kept in memory. */
export class PlacingRun {
  readonly key = randomUUID();
  readonly steps: PlacingStep[] = [];
  /** The latest estimates. */
  readonly placements = new Map<number, Placement>();

  constructor(
    readonly placers: Placers,
    readonly footage: Footage,
    readonly memos: Json[] = [],
  ) {}

  get placed(): Placement[] {
    return [...this.placements.values()].sort((a, b) => a.frameId - b.frameId);
  }

  get placedIds(): number[] {
    return this.placed.map(({ frameId }) => frameId);
  }

  /** Gives the task's first step. */
  async run(task: PlacingTask): Promise<PlacingStep> {
    const { key, memos, footage } = this;
    const step = await this.placers.run(
      {
        key,
        setup: footage.setup,
        steps: memos.length,
        waiting: footage.waiting,
        async *memos() {
          yield* memos;
        },
        photo: (frameId) => footage.photo(frameId),
        tile: (address) => footage.tile(address),
      },
      task,
    );
    memos.push(JSON.parse(JSON.stringify(step.memo)));
    this.steps.push(step);
    for (const placement of step.placements) this.placements.set(placement.frameId, placement);
    for (const frameId of step.withdrawn) this.placements.delete(frameId);
    if (step.hasMore) await this.run(task);
    return step;
  }

  photo(frameId: number): Promise<PlacingStep> {
    return this.run({ kind: "photo", frameId, size: this.footage.size, tag: this.footage.tagOf?.(frameId) });
  }

  causeOf(frameId: number): UnplacedCause | undefined {
    return this.steps.flatMap(({ causes }) => causes).findLast((one) => one.frameId === frameId)?.cause;
  }

  async photos(first: number, last: number): Promise<this> {
    for (let frameId = first; frameId <= last; frameId++) await this.photo(frameId);
    return this;
  }

  fix(frameId: number, pixel: Pair, gps: Point): Promise<PlacingStep> {
    return this.run({ kind: "fix", frameId, pixel, gps });
  }

  finish(): Promise<PlacingStep> {
    return this.run({ kind: "finish" });
  }
}

export const noMap = async (): Promise<undefined> => undefined;

type Fly = (flight: Footage & { truth: unknown[] }, changes?: Partial<Footage>) => Promise<PlacingRun>;

/** One placing process for a test file. `fly` takes it through all of a flight's photos. */
export async function placersFor(test: {
  after(hook: () => Promise<void>): void;
}): Promise<{ placers: Placers; fly: Fly }> {
  const placers = createPlacers({ workers: 1, logger: await createLogger("warn") });
  test.after(() => placers.stop());
  return {
    placers,
    fly: (flight, changes) => new PlacingRun(placers, { ...flight, ...changes }).photos(1, flight.truth.length),
  };
}

export const gap = (a: Point, b: Point): number => distance(planeAround(a).at(b), [0, 0]);

export const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

export function fenceAround(point: Point, meters: number): FlightSetup["geofences"][number] {
  const { pointAt } = planeAround(point);
  return { north_west: pointAt([-meters, -meters]), south_east: pointAt([meters, meters]) };
}

/** Just these are placed, each within the accuracy that it claims, and none was ever withdrawn. */
export function assertPlaced(
  run: PlacingRun,
  flight: { truth: { gps: Point }[] },
  ids: number[],
  withinMeters = Number.POSITIVE_INFINITY,
): void {
  assert.deepEqual(run.placedIds, ids);
  for (const { frameId, gps, accuracyMeters } of run.placed) {
    const error = gap(gps, flight.truth[frameId - 1]?.gps as Point);
    assert.ok(
      error < Math.min(withinMeters, accuracyMeters),
      `${frameId} is ${error} m off, and claims ${accuracyMeters}`,
    );
  }
  assert.deepEqual(
    run.steps.flatMap(({ withdrawn }) => withdrawn),
    [],
  );
}
