import { duplicateKeysOf } from "#domain/microscopes/facts.js";
import type { ItemKind } from "#domain/microscopes/intake/items.js";
import {
  discard,
  discardAll,
  PARKING_ID,
  type Parking,
  park,
  parkingAggregate,
  type Selection,
  selected,
} from "#domain/microscopes/parking.js";
import { recordResult } from "#domain/microscopes/steering/decide.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { MicroscopeMetrics } from "../metrics.js";
import type { Incoming } from "../readers/messages.js";
import type { Routed, Router, Unrouted } from "./routing.js";
import type { Sessions } from "./sessions.js";

/** Keeps a commit small. */
const DISCARDS_AT_ONCE = 400;

export interface Tally {
  accepted: number;
  duplicates: number;
  parked: number;
}

export interface Results {
  /** Takes messages in order. If one is refused, others may be stored, and sending all of them again is safe. */
  take(messages: Incoming[], origin: Origin): Promise<Tally>;
  route: Router;
  record(routed: Routed, message: Incoming["message"], origin: Origin): Promise<keyof Tally>;
  /** The live state, as `Entities.read` gives it, as of this call. */
  parking(): Promise<Parking>;
  discard(parkedId: string, origin: Origin): Promise<void>;
  /** Says how many were selected. If it fails, some may be gone, and asking again discards the rest. */
  discardAll(selection: Selection, origin: Origin): Promise<number>;
}

export interface ResultOptions {
  entities: Entities;
  sessions: Sessions;
  route: Router;
  metrics: MicroscopeMetrics;
}

export function createResults({ entities, sessions, route, metrics }: ResultOptions): Results {
  const record: Results["record"] = ({ sessionId, result }, message, origin) =>
    sessions.execute(sessionId, origin, {
      needs: () => duplicateKeysOf(sessionId, result),
      decide: (session, moment) =>
        recordResult(
          session,
          {
            result,
            message,
            decisionIdOf: (number) => derivedId(sessionId, result.messageId, `decision${number || ""}`),
          },
          moment,
        ),
      answer: (_, events) => (events.length > 0 ? "accepted" : "duplicates"),
    });

  function parkResult(incoming: Incoming, contested: ItemKind[] | undefined, origin: Origin): Promise<keyof Tally> {
    const { result } = incoming;
    // With no session named, two microscopes' pipelines may use one message id for different things.
    const parkedId = derivedId(incoming.sessionId ?? JSON.stringify(result), result.messageId, "parked");
    return entities.execute(parkingAggregate, PARKING_ID, origin, {
      decide: (state) => park(state, { parkedId, ...incoming, contested }),
      answer: (_, events) => (events.length > 0 ? "parked" : "duplicates"),
    });
  }

  const parking = (): Promise<Parking> => entities.read(parkingAggregate, PARKING_ID, FRESH);

  async function discardSelected(selection: Selection, origin: Origin): Promise<number> {
    const all = selected(await parking(), selection);
    // The first commit keeps the answer, so that a repeat of the request spares what was parked after it.
    const { count, upTo } = await entities.execute(parkingAggregate, PARKING_ID, origin, {
      decide: (state) => discardAll(state, all.slice(0, 1)),
      answer: () => ({ count: all.length, upTo: all.at(-1)?.number ?? 0 }),
    });
    const rest = all.filter(({ number }) => number <= upTo);
    for (let start = 0; start < rest.length; start += DISCARDS_AT_ONCE) {
      const part = { ...origin, part: String(start), fingerprint: undefined };
      await entities.execute(parkingAggregate, PARKING_ID, part, {
        decide: (state) => discardAll(state, rest.slice(start, start + DISCARDS_AT_ONCE)),
        answer() {},
      });
    }
    return count;
  }

  return {
    parking,
    discardAll: discardSelected,
    route,
    record,
    async take(messages, origin) {
      const contested = new Map<Unrouted, ItemKind[]>();
      const routes = await route(messages, (one, kind) => contested.set(one, [...(contested.get(one) ?? []), kind]));
      const outcomes = await Promise.all(
        messages.map((incoming, index) => {
          const [routed, own] = [routes[index], { ...origin, part: String(index) }];
          return routed ? record(routed, incoming.message, own) : parkResult(incoming, contested.get(incoming), own);
        }),
      );
      const tally: Tally = { accepted: 0, duplicates: 0, parked: 0 };
      for (const outcome of outcomes) tally[outcome] += 1;
      for (const [outcome, count] of Object.entries(tally)) metrics.results.inc({ outcome }, count);
      return tally;
    },
    discard: (parkedId, origin) =>
      entities.execute(parkingAggregate, PARKING_ID, origin, {
        decide: (state) => discard(state, parkedId),
        answer() {},
      }),
  };
}
