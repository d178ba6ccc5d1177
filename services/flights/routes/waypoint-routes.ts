import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { isJsonObject } from "#domain/json.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { check } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { allow } from "../../gateway/allow.js";
import type { App } from "../../gateway/context.js";
import { body } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import type { WaypointUpdate } from "../commands/flights.js";
import { WAYPOINT } from "./examples.js";
import { WaypointRequest } from "./requests.js";
import type { RouteKit } from "./route-kit.js";
import { NO_FLIGHT } from "./schemas.js";

const noSuchWaypoint = (waypointId: string): string => `The flight has no waypoint ${waypointId}.`;

export function addWaypointRoutes(app: App, { flights, limited }: RouteKit): void {
  app.put(
    "/flights/:flight_id/waypoints/batch",
    limited({
      summary: "Change many waypoints",
      details: "The good ones apply when others fail. `errors` gives the cause for each of `failed_ids`.",
      request: [WAYPOINT],
      answer: {
        success: false,
        updated_count: 1,
        failed_ids: ["frame-9"],
        errors: { "frame-9": noSuchWaypoint("frame-9") },
      },
      refusals: { 404: NO_FLIGHT },
    }),
    allow("operator"),
    body(v.pipe(v.array(v.unknown()), v.maxLength(MAX_BATCH_ITEMS)), "batchBytes"),
    async (c) => {
      const errors = new Map<string, string>();
      const updates = c.req.valid("json").flatMap((item, index): WaypointUpdate[] => {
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
      const found = await flights.updateWaypoints(c.req.param("flight_id"), updates, originOf(c));
      for (const [index, { waypointId }] of updates.entries())
        if (!found[index]) errors.set(waypointId, noSuchWaypoint(waypointId));
      return c.json({
        success: errors.size === 0,
        updated_count: found.filter(Boolean).length,
        failed_ids: [...errors.keys()],
        errors: Object.fromEntries(errors),
      });
    },
  );

  app.put(
    "/flights/:flight_id/waypoints/:waypoint_id",
    limited({
      summary: "Change a waypoint",
      details: "This changes the route only. To move a photo's estimate, give a fix with `replace: true`.",
      request: WAYPOINT,
      answer: { updated: true, waypoint_id: WAYPOINT.id },
      refusals: { 404: "There is no such flight or waypoint." },
    }),
    allow("operator"),
    body(WaypointRequest),
    async (c) => {
      const { flight_id: flightId, waypoint_id: waypointId } = c.req.param();
      const { id = waypointId, ...edit } = c.req.valid("json");
      if (id !== waypointId) throw new Refusal("invalid", `id is ${id}, but the path names ${waypointId}.`);
      const [isFound] = await flights.updateWaypoints(flightId, [{ waypointId, ...edit }], originOf(c));
      if (!isFound) throw new Refusal("not_found", noSuchWaypoint(waypointId));
      return c.json({ updated: true, waypoint_id: waypointId });
    },
  );
}
