import { Refusal } from "#domain/decision.js";
import type { FlightEvent, StoredMemo } from "#domain/flights/events.js";
import { flightAggregate } from "#domain/flights/flight.js";
import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import { type Patience, recordFindings, recordStep } from "#domain/flights/progress.js";
import type { Json } from "#domain/json.js";
import type { TileAddress } from "#domain/maps/point.js";
import { type Blobs, LostBlob } from "#infra/blobs/blobs.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { messageOf } from "#infra/process/errors.js";
import type { TileSupply } from "../../maps/area.js";
import type { Flights } from "../commands/flights.js";
import type { FlightToPlace, Placers } from "../placing/placers.js";
import { isImported, isOfTile, storedTilesAround } from "./local-map.js";
import { readPhoto } from "./stored-photos.js";

const MAX_INLINE_MEMO_BYTES = 64 * 1024;
/** With a memo and the list of unplaced photos, this many placements still fit in one commit. */
const FINDINGS_AT_ONCE = 100;
/** Before any tile has come. It is enough to have tried every zoom at one place. */
const MAX_REFUSALS = 64;

export interface StepSources {
  log: EventLog;
  flights: Flights;
  blobs: Blobs;
  tiles: TileSupply;
  placers: Pick<Placers, "run" | "forget">;
  patience: Patience;
}

export interface Job extends Pick<FlightToPlace, "waiting" | "isUrgent" | "withdrawal"> {
  flightId: string;
  setup: FlightSetup;
  /** How many steps the flight has. */
  after: number;
  task: PlacingTask;
  /** Whether any tile has come for the flight so far. */
  hadMap?: boolean;
  /** Told why the step went without a tile that the source may have. */
  onGap(cause: string): void;
}

/**
 * Has a child do the task, and stores the step, unless it is withdrawn in time. Rejects as `unavailable` if the map, the blob store or the log is
 * away, as a `LostBlob` if it cannot do without one, as `conflict` if another worker stored the step first, and with a plain error if the child failed.
 */
export async function takeStep(sources: StepSources, job: Job): Promise<void> {
  const { tiles, placers } = sources;
  const { flightId, setup, after, task, waiting, isUrgent, withdrawal } = job;
  let hasMap: boolean | undefined;
  let needsNoSource: Promise<boolean> | undefined;
  let refusedTile: unknown;
  let refusals = 0;
  let outage: Refusal | undefined;
  // An error loses its kind on the way through the child.
  const noteOutage = (error: unknown): never => {
    outage = error instanceof LostBlob ? error : new Refusal("unavailable", messageOf(error), { cause: error });
    throw outage;
  };

  async function tile(address: TileAddress): Promise<Buffer | undefined> {
    needsNoSource ??= isImported(tiles, setup);
    if (await needsNoSource) return tiles.ifToBeHad(address);
    return tiles.forAnalysis(address).catch((error: unknown) => {
      if (!isOfTile(error) || (++refusals > MAX_REFUSALS && !hasMap && !job.hadMap)) throw error;
      refusedTile ??= error;
      return undefined;
    });
  }

  async function* memos(): AsyncGenerator<Json> {
    try {
      yield* memosOf(sources, job);
    } catch (error) {
      noteOutage(error);
    }
  }

  try {
    const step = await placers.run(
      {
        key: flightId,
        setup,
        steps: after,
        waiting,
        isUrgent,
        withdrawal,
        memos,
        photo: (frameId) => readPhoto(sources, flightId, frameId).catch(noteOutage),
        async tile(address) {
          const image = await tile(address).catch((error: unknown) =>
            error instanceof LostBlob ? void job.onGap(error.message) : noteOutage(error),
          );
          hasMap ||= image !== undefined;
          return image;
        },
      },
      task,
    );
    // One bad tile is a gap in the map. A source that has given none at all is set up wrongly, and is waited for.
    if (refusedTile && !hasMap && !job.hadMap) noteOutage(refusedTile);
    if (refusedTile) job.onGap(messageOf(refusedTile));
    // The child may have made up the zoom that it names from others.
    if (step.guess) step.guess.tiles = (await storedTilesAround(tiles, setup, step.guess.gps)) ?? step.guess.tiles;
    await storeStep(sources, job, step, hasMap);
  } catch (error) {
    if (withdrawal?.aborted && error === withdrawal.reason) return;
    // The child now knows of a step that the log may not have.
    placers.forget(flightId);
    throw outage ?? error;
  }
}

async function storeStep(sources: StepSources, job: Job, step: PlacingStep, hasMap?: boolean): Promise<void> {
  const { flights, blobs, patience } = sources;
  const { flightId, after, task } = job;
  const { memo, widenedTo, guess, hasMore, causes } = step;
  const bytes = Buffer.from(JSON.stringify(memo));
  const stored: StoredMemo =
    bytes.length > MAX_INLINE_MEMO_BYTES ? { memoSha256: (await blobs.put(bytes)).sha256 } : { memo };
  // The task's own photo is the highest, and must stay with the step, before which the flight does not know of it.
  const placements = step.placements.toSorted((a, b) => a.frameId - b.frameId);
  const withdrawn = [...step.withdrawn];
  const origin = systemOrigin("localizer");
  while (placements.length + withdrawn.length > FINDINGS_AT_ONCE) {
    const ahead = {
      after,
      withdrawn: withdrawn.splice(0, FINDINGS_AT_ONCE),
      placements: placements.splice(0, Math.min(FINDINGS_AT_ONCE, placements.length - 1)),
    };
    await flights.execute(flightId, origin, { decide: (flight) => recordFindings(flight, ahead), answer() {} });
  }
  const last = { after, task, stored, placements, withdrawn, widenedTo, guess, hasMore, hasMap, causes };
  await flights.execute(flightId, origin, { decide: (flight) => recordStep(flight, last, patience), answer() {} });
}

async function* memosOf({ log, blobs }: StepSources, { flightId, after }: Job): AsyncGenerator<Json> {
  if (after === 0) return;
  const stream = { kind: flightAggregate.kind, entityId: flightId };
  let left = after;
  for await (const page of log.read({ after: 0, upTo: await log.lastOf(stream), stream })) {
    for (const { body } of page.flatMap(({ events }) => events)) {
      const event = body as FlightEvent;
      if (event.type !== "PlacingStepTaken") continue;
      yield "memo" in event ? event.memo : await readMemo(blobs, event.memoSha256);
      if (--left === 0) return;
    }
  }
}

async function readMemo(blobs: Blobs, sha256: string): Promise<Json> {
  const bytes = await blobs.read(sha256);
  if (bytes) return JSON.parse(bytes.toString());
  throw new LostBlob(`Its notes, blob ${sha256}, are not in this process's blob store. All processes must share one.`);
}
