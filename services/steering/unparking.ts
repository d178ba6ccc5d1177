import { markApplied, PARKING_ID, parkingAggregate, type Waiting } from "#domain/microscopes/parking.js";
import type { Origin } from "#infra/event-log/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { repeat, type Stoppable } from "#infra/process/background.js";
import { Bell, pause } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Results, Routed } from "./results.js";

const AT_ONCE = 500;
const RETRY_MS = 1000;

/** An owner may have appeared just before its result was parked, so parking is a reason to look too. */
const REASONS_TO_LOOK = new Set(["SessionOpened", "ResultParked"]);

/** Applies parked results, in their order of arrival, when their session appears. A second copy changes nothing. */
export function startUnparking({
  store,
  results,
  logger,
}: {
  store: EventStore;
  results: Results;
  logger: Logger;
}): Stoppable {
  const bell = new Bell();
  const stopListening = store.log.listen(({ events }) => {
    if (events.some(({ body }) => REASONS_TO_LOOK.has(body.type))) bell.ring();
  });

  async function apply({ parkedId, message, eventId, correlationId }: Waiting, routed: Routed): Promise<void> {
    const origin: Origin = { actor: "system:steering", requestId: parkedId, correlationId, causationId: eventId };
    await results.record(routed, message, origin);
    await store.entities.execute(parkingAggregate, PARKING_ID, origin, {
      decide: (parking) => markApplied(parking, parkedId, routed.sessionId),
      answer() {},
    });
  }

  const worker = repeat({ what: "apply parked results", pauseMs: 10, logger }, async (stopped) => {
    const waiting = await results.parked();
    const failures: unknown[] = [];
    for (let start = 0; start < waiting.length && !stopped.aborted; start += AT_ONCE) {
      const some = waiting.slice(start, start + AT_ONCE);
      const routes = await results.route(some);
      // One session's full queue must not hold up the results of the others.
      await Promise.all(
        some.map((one, index) => routes[index] && apply(one, routes[index]).catch((error) => failures.push(error))),
      );
    }
    if (failures.length === 0) return bell.wait(stopped);
    await pause(RETRY_MS, stopped);
    throw failures[0];
  });
  return {
    stop() {
      stopListening();
      return worker.stop();
    },
  };
}
