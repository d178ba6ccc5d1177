import type { FlightEvent, HelpRequested } from "#domain/flights/events.js";
import { flightAggregate } from "#domain/flights/flight.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { within } from "#infra/process/waiting.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import { flightUpdateOf } from "#projections/flights/feed.js";
import { tileViewOf } from "#projections/flights/map-views.js";
import type { FlightServices } from "../services.js";

/** An alert goes out without a tile that takes longer than this to fetch, because all later messages wait for it. */
const TILE_WAIT_MS = 3000;

export type Send = (topic: "telemetry" | "system_alert", message: object) => Promise<void>;

/** Sends what the flights' streams say, in the order of the log, from now on. */
export function startPublishing(services: FlightServices, send: Send): Worker {
  const { store, logger } = services;
  let after = store.log.position;

  async function publish(event: RecordedEvent<FlightEvent>): Promise<void> {
    const update = flightUpdateOf(event);
    if (!update) return;
    const flightId = event.stream.entityId;
    const message = { type: update.event, flight_id: flightId, cursor: event.cursor, ...update.data };
    if (event.body.type !== "HelpRequested") return send("telemetry", message);
    await send("system_alert", { ...message, ...(await imagesFor(services, flightId, event.body)) });
  }

  return repeat({ what: "publish over ZeroMQ", pauseMs: 200, logger }, async (stopped) => {
    for await (const page of store.log.follow(after, stopped)) {
      for (const { stream, events, sequence } of page) {
        if (stream.kind === flightAggregate.kind)
          for (const event of events) await publish(event as RecordedEvent<FlightEvent>);
        after = sequence;
      }
    }
  });
}

/** An image that cannot be had is null. */
async function imagesFor(
  { flights, blobs, tiles }: FlightServices,
  flightId: string,
  request: HelpRequested,
): Promise<object> {
  const base64 = (bytes: Promise<Buffer | undefined>): Promise<string | null> =>
    bytes.then(
      (found) => found?.toString("base64") ?? null,
      () => null,
    );
  const photo = await flights.photo(flightId, request.frameId);
  const candidates = request.tiles.map(async (address) => ({
    ...tileViewOf(address),
    base64: await base64(within(TILE_WAIT_MS, tiles.forAnalysis(address), () => new Error("late"))),
  }));
  return {
    photo: photo && {
      format: photo.format,
      width: photo.width,
      height: photo.height,
      base64: await base64(blobs.read(photo.sha256)),
    },
    candidate_tiles: await Promise.all(candidates),
  };
}
