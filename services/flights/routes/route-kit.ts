import type { MiddlewareHandler } from "hono";
import { check, numeral } from "#infra/input/schema.js";
import type { Database } from "#infra/postgres/database.js";
import { flightsProjection } from "#projections/flights/projection.js";
import type { Env, RequestContext } from "../../gateway/context.js";
import { type Description, describe } from "../../gateway/http/contract.js";
import type { FlightServices } from "../services.js";
import { FrameId } from "./requests.js";

export const area = "Flights";
export const NO_FLIGHT = "There is no such flight.";
export const NO_PHOTO = "There is no such flight or photo.";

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

const FrameIdText = numeral(FrameId);

export function frameIdOf(c: RequestContext): number {
  return check(FrameIdText, c.req.param("frame_id"), ["frame_id"]);
}
