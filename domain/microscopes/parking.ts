import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import type { JsonObject } from "../json.js";
import type { ItemKind } from "./intake/items.js";
import type { Result } from "./steering/events.js";

export const MAX_PARKED = 100_000;
export const MAX_PARKED_BYTES = 64 * 2 ** 20;

/** A result whose session is not known yet. */
export interface Parked {
  /** The same for a repeat of the message. */
  parkedId: string;
  /** The session that the message named, if it did. */
  sessionId?: string;
  result: Result;
  /** Which of its names matched in several sessions when it arrived. */
  contested?: ItemKind[];
  message: JsonObject;
  sizeBytes: number;
}

export type ParkingEvent =
  | ({ type: "ResultParked" } & Parked)
  | { type: "ParkedResultApplied"; parkedId: string; sessionId: string }
  | { type: "ParkedResultDiscarded"; parkedId: string };

export interface Waiting extends Parked {
  /** Counts up in order of arrival. */
  number: number;
  parkedAtMs: number;
  eventId: string;
  correlationId: string;
}

export interface Parking {
  waiting: Map<string, Waiting>;
  sizeBytes: number;
  lastNumber: number;
}

/** There is one parking place. */
export const PARKING_ID = "results";

export const parkingAggregate: Aggregate<Parking, ParkingEvent> = {
  kind: "parking",
  stateVersion: 1,
  eventTypes: { ParkedResultApplied: true, ParkedResultDiscarded: true, ResultParked: true },
  initialState: () => ({ waiting: new Map(), sizeBytes: 0, lastNumber: 0 }),
  evolve(parking, event, { timeMs, eventId, correlationId }) {
    if (event.type === "ResultParked") {
      parking.lastNumber += 1;
      parking.sizeBytes += event.sizeBytes;
      parking.waiting.set(event.parkedId, {
        ...event,
        number: parking.lastNumber,
        parkedAtMs: timeMs,
        eventId,
        correlationId,
      });
    } else {
      parking.sizeBytes -= parking.waiting.get(event.parkedId)?.sizeBytes ?? 0;
      parking.waiting.delete(event.parkedId);
    }
  },
};

export function park({ waiting, sizeBytes }: Parking, parked: Parked): Decision<ParkingEvent> {
  if (waiting.has(parked.parkedId)) return accept();
  if (waiting.size >= MAX_PARKED || sizeBytes + parked.sizeBytes > MAX_PARKED_BYTES) {
    return refuse(
      "busy",
      `${waiting.size} results are waiting for a session and there is room for no more. Open their sessions, or discard them.`,
    );
  }
  return accept({ type: "ResultParked", ...parked });
}

export function markApplied({ waiting }: Parking, parkedId: string, sessionId: string): Decision<ParkingEvent> {
  return waiting.has(parkedId) ? accept({ type: "ParkedResultApplied", parkedId, sessionId }) : accept();
}

export function discard({ waiting }: Parking, parkedId: string): Decision<ParkingEvent> {
  if (!waiting.has(parkedId)) return refuse("not_found", `There is no parked result ${parkedId}.`);
  return accept({ type: "ParkedResultDiscarded", parkedId });
}

/** Which parked results to discard. One must match all that is given. */
export interface Selection {
  /** The session that it names, or null for those that name none. */
  sessionId?: string | null;
  parkedBeforeMs?: number;
}

export function selected({ waiting }: Parking, { sessionId, parkedBeforeMs = Infinity }: Selection): Waiting[] {
  return [...waiting.values()].filter(
    (one) => one.parkedAtMs < parkedBeforeMs && (sessionId === undefined || sessionId === (one.sessionId ?? null)),
  );
}

/** Passes over those that were applied or discarded since they were selected. */
export function discardAll({ waiting }: Parking, some: Waiting[]): Decision<ParkingEvent> {
  const left = some.filter(({ parkedId, number }) => waiting.get(parkedId)?.number === number);
  return accept(...left.map(({ parkedId }): ParkingEvent => ({ type: "ParkedResultDiscarded", parkedId })));
}
