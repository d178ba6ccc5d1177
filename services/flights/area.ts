import { checkFlight } from "#domain/access/scope.js";
import { flightBlobs } from "#domain/flights/blob-names.js";
import { flightAggregate } from "#domain/flights/flight.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { Area } from "../area/area.js";
import { area as maps } from "../maps/area.js";
import { listAttention } from "./attention.js";
import { createFlights, type Flights } from "./commands/flights.js";
import { createAnswers } from "./routes/answers.js";
import { batchRoutes } from "./routes/batch-routes.js";
import { consoleRoutes } from "./routes/console-routes.js";
import { flightRoutes } from "./routes/flight-routes.js";
import { frameRoutes } from "./routes/frame-routes.js";
import { imageRoutes } from "./routes/image-routes.js";
import { streamRoute } from "./routes/stream-route.js";
import { waypointRoutes } from "./routes/waypoint-routes.js";
import type { FlightServices } from "./services.js";
import type { FlightSettings } from "./settings.js";
import { FLIGHT_SETTINGS, readFlightSettings } from "./settings.js";
import { startSweepingFlights } from "./workers/deleted-photos.js";
import { startWorker } from "./workers/worker.js";

export { parseFrameId } from "./routes/frame-id.js";

/** What later areas may ask about a flight. */
export type FlightReader = Pick<Flights, "get" | "photo">;

export const area: Area<FlightSettings, { flights: FlightReader }> = {
  name: "flights",
  roles: ["localizer"],
  aggregates: [flightAggregate],
  projections: [flightsProjection],
  blobUses: [{ projection: flightsProjection, table: "flight_frames", kind: flightAggregate.kind }],
  blobNames: [flightBlobs],
  publicKinds: [flightAggregate.kind],
  settings: FLIGHT_SETTINGS,
  readSettings: readFlightSettings,

  async start(context, settings) {
    const { store, readModels, roles, logger, keep } = context;
    const { tiles } = await context.use(maps);
    const flights = createFlights(store);
    const services: FlightServices = {
      ...context,
      flights,
      answers: createAnswers(flights, tiles.obstacle),
      tiles,
      settings,
      read: (query) => readModels.read(flightsProjection, query),
    };
    if (roles.includes("localizer")) {
      const { createPlacers } = await import("./placing/pool.js");
      const placers = createPlacers({ workers: settings.workers, threads: settings.threads, logger });
      keep(
        await startWorker({
          ...services,
          log: store.log,
          placers,
          patience: settings,
          prefetchTiles: settings.prefetchTiles,
        }),
      );
      keep(await startSweepingFlights(context));
    }
    if (settings.zeromq && roles.includes("gateway")) {
      const { startZeroMq } = await import("./zeromq/bridge.js");
      keep(await startZeroMq(services, settings.zeromq));
    }
    context.scopeChecks.set("flight_id", checkFlight);
    context.attention.set(area.name, (query) => listAttention(services, query));
    // Batches come first, so that `batch-rules` is not taken for a flight's id.
    const all = [batchRoutes, flightRoutes, waypointRoutes, frameRoutes, imageRoutes, streamRoute, consoleRoutes];
    return { flights, routes: all.map((routesOf) => routesOf(services)) };
  },
};
