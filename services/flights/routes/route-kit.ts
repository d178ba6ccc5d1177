import type { MiddlewareHandler } from "hono";
import type { Database } from "#infra/postgres/database.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { Env } from "../../gateway/context.js";
import { type Description, describe } from "../../gateway/http/contract.js";
import type { FlightServices } from "../services.js";

export const area = "Flights";

export type FlightGateway = FlightServices;

export interface RouteKit extends FlightGateway {
  /** Describes a route to which the default rate applies. */
  limited(description: Omit<Description, "area">): MiddlewareHandler<Env>;
  read<Answer>(query: (database: Database) => Promise<Answer>): Promise<Answer>;
}

export function withRouteKit(gateway: FlightGateway): RouteKit {
  const { settings, readModels } = gateway;
  return {
    ...gateway,
    limited: (description) => describe({ area, ...description, requestsPerMinute: settings.requestsPerMinute }),
    read: (query) => readModels.read(flightsProjection, query),
  };
}
