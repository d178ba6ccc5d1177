import type { FlightEvent } from "#domain/flights/events.js";
import { flightAggregate } from "#domain/flights/flight.js";
import { driveEntities } from "#infra/event-log/entities/entity-drivers.js";
import type { Worker } from "#infra/process/worker.js";
import type { AreaContext } from "../../area/area.js";
import { createSweeper } from "../../blobs/sweeper.js";

const BACKOFF = { firstMs: 5000, maxMs: 5000 };

/** Removes the photos and the placing notes of deleted flights. Doing it twice, or in two processes at once, is harmless. */
export async function startSweepingFlights(context: AreaContext): Promise<Worker> {
  const { store, logger } = context;
  const { log, entities } = store;
  const { kind } = flightAggregate;
  const sweeper = createSweeper(context);

  async function sweep(entityId: string, stopped: AbortSignal): Promise<void> {
    const named: string[] = [];
    for await (const page of log.read({ after: 0, upTo: await log.head(), stream: { kind, entityId } })) {
      for (const event of page.flatMap(({ events }) => events.map(({ body }) => body as FlightEvent))) {
        if (event.type === "BatchStored") named.push(...event.photos.map(({ sha256 }) => sha256));
        if (event.type === "PlacingStepTaken" && "memoSha256" in event) named.push(event.memoSha256);
        if (event.type === "FlightDeleted" && event.dropsPhotos) await sweeper.sweep(named, stopped);
      }
    }
  }

  const bucket = await store.derivedBucket("localizer");
  const driven = { store, bucket, logger, aggregate: flightAggregate, what: "deleted flights", backoff: BACKOFF };
  const drivers = driveEntities(driven, (flightId, stopped) => ({
    async run(onIdle) {
      if ((await entities.read(flightAggregate, flightId)).phase === "deleted") await sweep(flightId, stopped);
      onIdle();
    },
    onFailure: (err) => logger.warn({ err, flightId }, "Could not remove a deleted flight's photos; trying again"),
  }));
  return { stop: () => drivers.stop().finally(sweeper.stop) };
}
