import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import { namesOf, plainName } from "#domain/microscopes/intake/items.js";
import { markApplied, PARKING_ID, parkingAggregate, type Waiting } from "#domain/microscopes/parking.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Results } from "../commands/results.js";
import { namesIn, type Routed } from "../commands/routing.js";

const AT_ONCE = 500;
const RETRY_MS = 1000;

/** After these any parked result may have its session. A closed session waits for no more micrographs. */
const REASONS_TO_LOOK_AT_ALL = new Set(["SessionOpened", "SessionClosed", "AcquisitionJoined"]);

/** Applies parked results, in their order of arrival, when their owner appears. A second copy changes nothing. */
export function startUnparking({
  store,
  results,
  logger,
}: {
  store: EventStore;
  results: Results;
  logger: Logger;
}): Worker {
  const wakeup = new Wakeup();
  /** Results with a higher number have not been looked at: their owner may have appeared just before they were parked. */
  let lookedUpTo = 0;
  let looksAtAll = false;
  let newNames = new Set<string>();
  const stopListening = store.log.listen(({ events }) => {
    for (const { body } of events) {
      const items =
        body.type === "ItemsRecorded" ? (body as Extract<AcquisitionEvent, { type: "ItemsRecorded" }>).items : [];
      for (const item of items) for (const name of [plainName(item.uuid), ...namesOf(item)]) newNames.add(name);
      looksAtAll ||= REASONS_TO_LOOK_AT_ALL.has(body.type);
      if (looksAtAll || items.length > 0 || body.type === "ResultParked") wakeup.notify();
    }
  });

  async function findCandidates(): Promise<Waiting[]> {
    const [names, from] = [newNames, looksAtAll ? 0 : lookedUpTo];
    newNames = new Set();
    // If the read fails, the next round looks at everything.
    lookedUpTo = 0;
    looksAtAll = false;
    const waiting = await results.parked();
    lookedUpTo = waiting.at(-1)?.number ?? 0;
    return waiting.filter(
      ({ number, result }) => number > from || namesIn(result).some(({ uuid }) => names.has(plainName(uuid))),
    );
  }

  async function apply({ parkedId, message, eventId, correlationId }: Waiting, routed: Routed): Promise<void> {
    const origin: Origin = { actor: "system:steering", requestId: parkedId, correlationId, causationId: eventId };
    await results.record(routed, message, origin);
    await store.entities.execute(parkingAggregate, PARKING_ID, origin, {
      decide: (parking) => markApplied(parking, parkedId, routed.sessionId),
      answer() {},
    });
  }

  const worker = repeat({ what: "apply parked results", pauseMs: 10, logger }, async (stopped) => {
    const waiting = await findCandidates();
    const failures: unknown[] = [];
    const noteFailure = (error: unknown): undefined => void failures.push(error);
    for (let start = 0; start < waiting.length && !stopped.aborted; start += AT_ONCE) {
      const some = waiting.slice(start, start + AT_ONCE);
      const routes = (await results.route(some).catch(noteFailure)) ?? [];
      // One session's full queue must not hold up the results of the others.
      await Promise.all(some.map((one, index) => routes[index] && apply(one, routes[index]).catch(noteFailure)));
    }
    if (failures.length === 0) return wakeup.wait(stopped);
    looksAtAll = true;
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
