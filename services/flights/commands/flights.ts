import { Refusal } from "#domain/decision.js";
import type { FlightCreated, FlightEvent, Photo } from "#domain/flights/events.js";
import { exists, type Flight, flightAggregate, type LivePhase, photoOf } from "#domain/flights/flight.js";
import { type Fix, giveFix, skip } from "#domain/flights/help.js";
import {
  type Batch,
  create,
  endUploads,
  remove,
  rename,
  repeatedPhotos,
  storeBatch,
  tryBatch,
} from "#domain/flights/lifecycle.js";
import { hasWaypoint, updateWaypoints, type WaypointUpdate } from "#domain/flights/waypoints.js";
import { type Command, derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { FlightPlan } from "../routes/request-schemas.js";

/** As many as fit in one commit. */
const WAYPOINTS_AT_ONCE = 500;

export type CreatedFlight = Flight & { created: FlightCreated; phase: LivePhase };

/** The commands on flights, shared by HTTP and ZeroMQ. They need only the log. */
export interface Flights {
  create(plan: FlightPlan, origin: Origin): Promise<{ flightId: string; createdAtMs: number }>;
  /** As of this call. It is the live state: read what you need before the next `await`. */
  get(flightId: string): Promise<CreatedFlight>;
  photo(flightId: string, frameId: number): Promise<Photo | undefined>;
  /** Runs any command on a flight, and refuses if there is no such flight. */
  execute<Answer>(flightId: string, origin: Origin, command: Command<Flight, FlightEvent, Answer>): Promise<Answer>;
  /** Refuses what `storeBatch` would refuse now, and stores nothing. */
  tryBatch(flightId: string, batch: Batch, origin: Origin): Promise<void>;
  storeBatch(flightId: string, batch: Batch, origin: Origin): Promise<{ nextExpected: number; isRepeat: boolean }>;
  complete(flightId: string, origin: Origin): Promise<void>;
  fix(flightId: string, fix: Fix, origin: Origin): Promise<{ hasResumed: boolean }>;
  skip(flightId: string, origin: Origin): Promise<void>;
  /** Says of each update whether the flight has that waypoint. */
  updateWaypoints(flightId: string, updates: WaypointUpdate[], origin: Origin): Promise<boolean[]>;
  rename(flightId: string, name: string, origin: Origin): Promise<void>;
  remove(flightId: string, origin: Origin): Promise<void>;
}

export function missingFlight(flightId: string): Refusal {
  return new Refusal("not_found", `There is no flight ${flightId}.`);
}

export function createFlights({ entities, index }: EventStore): Flights {
  const execute: Flights["execute"] = (flightId, origin, command) =>
    entities.execute(flightAggregate, flightId, origin, {
      ...command,
      decide(flight, moment) {
        if (!exists(flight)) throw missingFlight(flightId);
        return command.decide(flight, moment);
      },
    });

  const batchCommand = (
    flightId: string,
    batch: Batch,
    decide: typeof storeBatch,
  ): Omit<Command<Flight, FlightEvent, never>, "answer"> => ({
    needs: (flight) => repeatedPhotos(flight, batch).map(({ frameId }) => photoOf(flightId, frameId)),
    decide: (flight, { recall }) => decide(flight, batch, (frameId) => recall(photoOf(flightId, frameId))),
  });
  const hasNewPhotos = (events: readonly FlightEvent[]): boolean => events.some(({ type }) => type === "BatchStored");

  return {
    execute,
    create({ flightId: wanted, ...plan }, origin) {
      const flightId = wanted ?? derivedId(origin.requestId, "flight");
      return entities.execute(flightAggregate, flightId, origin, {
        decide: (flight) => create(flight, flightId, plan),
        answer: ({ createdAtMs }) => ({ flightId, createdAtMs }),
      });
    },

    async get(flightId) {
      const flight = await entities.read(flightAggregate, flightId, FRESH);
      if (!exists(flight)) throw missingFlight(flightId);
      return flight as CreatedFlight;
    },

    photo: async (flightId, frameId) => (await index.find(photoOf(flightId, frameId)))?.value,

    tryBatch: (flightId, batch, { actor, requestId }) =>
      execute(flightId, { actor, requestId }, { ...batchCommand(flightId, batch, tryBatch), answer() {} }),

    storeBatch: (flightId, batch, origin) =>
      execute(flightId, origin, {
        ...batchCommand(flightId, batch, storeBatch),
        answer: ({ framesTotal }, events) => ({ nextExpected: framesTotal + 1, isRepeat: !hasNewPhotos(events) }),
      }),

    fix(flightId, fix, origin) {
      const photo = photoOf(flightId, fix.frameId);
      return execute(flightId, origin, {
        needs: () => [photo],
        decide: (flight, { recall }) => giveFix(flight, fix, recall(photo)),
        answer: (_, events) => ({ hasResumed: events.some(({ type }) => type.startsWith("Processing")) }),
      });
    },

    async updateWaypoints(flightId, updates, origin) {
      const found: boolean[] = [];
      do {
        const some = updates.slice(found.length, found.length + WAYPOINTS_AT_ONCE);
        const partOrigin = { ...origin, part: String(found.length) };
        const answers = await execute(flightId, partOrigin, {
          decide: (flight) => updateWaypoints(flight, some),
          answer: (flight) => some.map(({ waypointId }) => hasWaypoint(flight, waypointId)),
        });
        found.push(...answers);
      } while (found.length < updates.length);
      return found;
    },

    complete: (flightId, origin) => execute(flightId, origin, { decide: endUploads, answer() {} }),
    skip: (flightId, origin) => execute(flightId, origin, { decide: skip, answer() {} }),
    rename: (flightId, name, origin) =>
      execute(flightId, origin, { decide: (flight) => rename(flight, name), answer() {} }),
    remove: (flightId, origin) => execute(flightId, origin, { decide: remove, answer() {} }),
  };
}
