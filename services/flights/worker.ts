import { setMaxListeners } from "node:events";
import { flightAggregate } from "#domain/flights/flight.js";
import type { Mark } from "#infra/event-log/cursor.js";
import { snapshotsIn } from "#infra/event-log/snapshots.js";
import { repeat, type Stoppable } from "#infra/process/background.js";
import { Driver, type DriverSources, FLIGHT_JOBS } from "./driver.js";

const SNAPSHOT = "flights at work";
const SAVE_MS = 5000;

/** Gives a driver to each flight that has work. A saved list of them spares the next start from reading the whole log. */
export async function startWorker(sources: DriverSources & { placers: Stoppable }): Promise<Stoppable> {
  const { store, log, logger, metrics } = sources;
  metrics.jobs.set(FLIGHT_JOBS, 0);
  metrics.jobFailures.inc(FLIGHT_JOBS, 0);
  const { kind } = flightAggregate;
  const snapshots = snapshotsIn(await store.derivedBucket("localizer"));
  const drivers = new Map<string, Driver>();
  const running = new Set<Promise<void>>();
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);

  function wake(flightId: string): void {
    drivers.get(flightId)?.bell.ring();
    if (drivers.has(flightId) || stopping.signal.aborted) return;
    const driver = new Driver(sources, flightId, stopping.signal);
    drivers.set(flightId, driver);
    const run = driver.run(() => drivers.delete(flightId)).then(() => void running.delete(run));
    running.add(run);
  }

  const upTo = log.position;
  let isCaughtUp = false;
  let unsaved: Mark | undefined;
  const stopListening = log.listen(({ stream, sequence, hash }) => {
    unsaved = { sequence, hash };
    if (stream.kind === kind) wake(stream.entityId);
  });

  async function catchUp(): Promise<void> {
    const snapshot = await snapshots.load<string[]>(SNAPSHOT);
    const saved = snapshot && (await log.holds(snapshot.mark)) ? snapshot : undefined;
    const flightIds = new Set(saved?.state);
    for await (const page of log.read({ after: saved?.mark.sequence ?? 0, upTo, stream: { kind } })) {
      if (stopping.signal.aborted) return;
      for (const { stream } of page) flightIds.add(stream.entityId);
    }
    flightIds.forEach(wake);
    isCaughtUp = !stopping.signal.aborted;
  }

  async function save(): Promise<void> {
    if (!unsaved || !isCaughtUp) return;
    const { saved } = snapshots.save(SNAPSHOT, unsaved, [...drivers.keys()]);
    unsaved = undefined;
    await saved;
  }

  const keeping = repeat({ what: "keep the list of flights at work", pauseMs: SAVE_MS, logger }, () =>
    isCaughtUp ? save() : catchUp(),
  );
  return {
    async stop() {
      stopListening();
      stopping.abort();
      await Promise.all([keeping.stop(), sources.placers.stop(), ...running]);
      await save();
    },
  };
}
