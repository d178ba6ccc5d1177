import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { flightAggregate } from "#domain/flights/flight.js";
import type { Projection } from "#infra/postgres/projection.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import { startSweepingFlights } from "../blob-sweeper/flight-photos.js";
import { addFlightRoutes } from "../gateway/flights/routes.js";
import type { TileSupply } from "../tiler/maps.js";
import { createAnswers } from "./answers.js";
import { createFlights } from "./commands.js";
import type { FlightSettings } from "./settings.js";
import { startWorker } from "./worker.js";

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
    const { createPlacers } = await import("../localizer/pool.js");
    const placers = createPlacers({ workers: settings.workers, logger });
    keep(await startWorker({ ...services, placers, patience: settings, prefetchTiles: settings.prefetchTiles }));
    keep(await startSweepingFlights(context));
  }
  if (settings.zeromq && roles.includes("gateway")) {
    const { startZeroMq } = await import("../bridges/zeromq/bridge.js");
    keep(await startZeroMq(services, settings.zeromq));
  }
  return { addRoutes: (app, gateway) => addFlightRoutes(app, { ...services, ...gateway }) };
}
