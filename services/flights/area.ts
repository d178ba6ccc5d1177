import { flightAggregate } from "#domain/flights/flight.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { Area } from "../area/area.js";
import { area as maps } from "../maps/area.js";
import { createFlights, type Flights } from "./commands/flights.js";
import { createAnswers } from "./routes/answers.js";
import { addFlightViewRoutes } from "./routes/console-routes.js";
import { addFlightRoutes } from "./routes/routes.js";
import { readFlightSettings } from "./settings.js";
import type { FlightSettings } from "./settings-type.js";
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
  publicKinds: [flightAggregate.kind],
  readSettings: readFlightSettings,

  async start(context, settings) {
    const { store, roles, logger, keep } = context;
    const { tiles } = await context.use(maps);
    const flights = createFlights(store);
    const services = {
      ...context,
      flights,
      answers: createAnswers(flights, tiles.obstacle),
      tiles,
      settings,
      log: store.log,
    };
    if (roles.includes("localizer")) {
      const { createPlacers } = await import("./placing/pool.js");
      const placers = createPlacers({ workers: settings.workers, logger });
      keep(await startWorker({ ...services, placers, patience: settings, prefetchTiles: settings.prefetchTiles }));
      keep(await startSweepingFlights(context));
    }
    if (settings.zeromq && roles.includes("gateway")) {
      const { startZeroMq } = await import("./zeromq/bridge.js");
      keep(await startZeroMq(services, settings.zeromq));
    }
    return { flights, routes: [(app) => addFlightRoutes(app, services), (app) => addFlightViewRoutes(app, context)] };
  },
};
