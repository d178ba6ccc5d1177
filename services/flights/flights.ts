import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { FlightSettings } from "../cli/flight-settings.js";
import type { TileSupply } from "../tiler/maps.js";

export const FLIGHT_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [];
export const FLIGHT_PROJECTIONS: Projection[] = [];

export async function startFlights(
  _context: AreaContext,
  _settings: FlightSettings,
  _tiles: TileSupply,
): Promise<{ addRoutes: AddRoutes }> {
  return { addRoutes() {} };
}
