import { Refusal } from "#domain/decision.js";
import type { WaypointUpdate } from "#domain/flights/waypoints.js";
import { isJsonObject } from "#domain/json.js";
import { check } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { FlightServices } from "../services.js";
import { WAYPOINTS_API } from "./flights-api.js";
import { WaypointRequest } from "./request-schemas.js";

const noSuchWaypoint = (waypointId: string): string => `The flight has no waypoint ${waypointId}.`;

export function waypointRoutes({ flights, settings }: FlightServices): Routes {
  return routes(
    WAYPOINTS_API,
    {
      async "PUT /flights/:flight_id/waypoints/batch"({ params, body, c }) {
        const errors = new Map<string, string>();
        const updates = body.flatMap((item, index): WaypointUpdate[] => {
          try {
            const { id: waypointId, ...edit } = check(WaypointRequest, item, [index]);
            if (waypointId === undefined) throw new Refusal("invalid", `[${index}].id is missing.`);
            return [{ waypointId, ...edit }];
          } catch (error) {
            if (!(error instanceof Refusal)) throw error;
            errors.set(
              isJsonObject(item) && typeof item.id === "string" ? storable(item.id, 200) : `[${index}]`,
              error.message,
            );
            return [];
          }
        });
        const found = await flights.updateWaypoints(params.flight_id, updates, originOf(c));
        for (const [index, { waypointId }] of updates.entries())
          if (!found[index]) errors.set(waypointId, noSuchWaypoint(waypointId));
        return {
          success: errors.size === 0,
          updated_count: found.filter(Boolean).length,
          failed_ids: [...errors.keys()],
          errors: Object.fromEntries(errors),
        };
      },

      async "PUT /flights/:flight_id/waypoints/:waypoint_id"({ params, body, c }) {
        const { flight_id: flightId, waypoint_id: waypointId } = params;
        const { id = waypointId, ...edit } = body;
        if (id !== waypointId) throw new Refusal("invalid", `id is ${id}, but the path names ${waypointId}.`);
        const [isFound] = await flights.updateWaypoints(flightId, [{ waypointId, ...edit }], originOf(c));
        if (!isFound) throw new Refusal("not_found", noSuchWaypoint(waypointId));
        return { updated: true, waypoint_id: waypointId };
      },
    },
    settings,
  );
}
