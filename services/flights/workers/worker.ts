import { flightAggregate } from "#domain/flights/flight.js";
import { driveEntities } from "#infra/event-log/entities/entity-drivers.js";
import type { Worker } from "#infra/process/worker.js";
import { Driver, type DriverSources, FLIGHT_JOBS } from "./driver.js";

/** Gives a driver to each flight that has work. */
export async function startWorker(sources: DriverSources & { placers: Worker }): Promise<Worker> {
  const { store, logger, metrics, placers } = sources;
  metrics.jobs.set(FLIGHT_JOBS, 0);
  metrics.jobFailures.inc(FLIGHT_JOBS, 0);
  const flights = driveEntities(
    { store, logger, aggregate: flightAggregate, what: "flights", bucket: await store.derivedBucket("localizer") },
    (flightId, stopped, changed) => new Driver(sources, flightId, stopped, changed),
  );
  return { stop: async () => void (await Promise.all([flights.stop(), placers.stop()])) };
}
