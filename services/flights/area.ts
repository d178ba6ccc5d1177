import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { flightAggregate } from "#domain/flights/flight.js";
import type { Projection } from "#infra/postgres/projection.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { AddRoutes, AreaContext } from "../area/area.js";
import type { TileSupply } from "../maps/area.js";
import { createFlights } from "./commands/flights.js";
import { createAnswers } from "./routes/answers.js";
import { addFlightRoutes } from "./routes/routes.js";
import type { FlightSettings } from "./settings-type.js";
import { startSweepingFlights } from "./workers/deleted-photos.js";
import { startWorker } from "./workers/worker.js";

export const FLIGHT_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [flightAggregate];
export const FLIGHT_PROJECTIONS: Projection[] = [flightsProjection];

export async function startFlights(
  context: AreaContext,
  settings: FlightSettings,
  tiles: TileSupply,
): Promise<{ addRoutes: AddRoutes }> {
  const { store, roles, logger, keep } = context;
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
  return { addRoutes: (app, gateway) => addFlightRoutes(app, { ...services, ...gateway }) };
}
