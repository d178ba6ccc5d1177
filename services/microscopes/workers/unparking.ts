import { markApplied, PARKING_ID, parkingAggregate, type Waiting } from "#domain/microscopes/parking.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { createPacer } from "#infra/process/pacing.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Results } from "../commands/results.js";
import type { Routed } from "../commands/routing.js";
import { type Heard, ParkedIndex } from "./parked-index.js";

const APPLIED_AT_ONCE = 500;
/** Routing that finds nothing waits for nobody, and so holds up the process. This many take a few milliseconds. */
const ROUTED_AT_ONCE = 50;
const RETRY_MS = 1000;

export interface UnparkingOptions {
  store: EventStore;
  results: Results;
  logger: Logger;
}

/** Applies parked results, in their order of arrival, when their owner appears. A second copy changes nothing. */
export function startUnparking({ store, results, logger }: UnparkingOptions): Worker {
  const wakeup = new Wakeup();
  const index = new ParkedIndex();
  let isIndexed = false;
  const stopListening = store.log.listen(({ stream, events }) => {
    for (const { body } of events) index.hear(body as Heard, stream.entityId);
    if (index.due.size > 0) wakeup.notify();
  });

  function takeDue(waiting: Map<string, Waiting>): Waiting[] {
    if (!isIndexed) for (const one of waiting.values()) index.add(one);
    isIndexed = true;
    const due = [...index.due].flatMap((parkedId) => waiting.get(parkedId) ?? []);
    index.due.clear();
    return due.sort((one, other) => one.number - other.number);
  }

  async function route(some: Waiting[]): Promise<(Routed | undefined)[]> {
    const routes: (Routed | undefined)[] = [];
    const giveWay = createPacer();
    for (let start = 0; start < some.length; start += ROUTED_AT_ONCE) {
      routes.push(...(await results.route(some.slice(start, start + ROUTED_AT_ONCE))));
      await giveWay();
    }
    return routes;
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
    const { waiting } = await results.parking();
    const due = takeDue(waiting);
    const failures: unknown[] = [];
    const tryAgain =
      (failed: Waiting[]) =>
      (error: unknown): undefined => {
        failures.push(error);
        for (const { parkedId } of failed) index.due.add(parkedId);
      };
    for (let start = 0; start < due.length && !stopped.aborted; start += APPLIED_AT_ONCE) {
      // A long round must not apply what was discarded since it began.
      const some = due.slice(start, start + APPLIED_AT_ONCE).filter(({ parkedId }) => waiting.has(parkedId));
      const routes = (await route(some).catch(tryAgain(some))) ?? [];
      // One session's full queue must not hold up the results of the others.
      await Promise.all(some.map((one, place) => routes[place] && apply(one, routes[place]).catch(tryAgain([one]))));
    }
    if (failures.length === 0) return wakeup.wait(stopped);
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
