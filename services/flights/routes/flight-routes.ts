import * as v from "valibot";
import { flightAggregate } from "#domain/flights/flight.js";
import { listFlights } from "#projections/flights/flights.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { AS_OF_DETAILS, asOfQuery, missingAsOf } from "../../projector/routes/as-of.js";
import { missingFlight } from "../commands/flights.js";
import { FLIGHT, PLAN, STATUS, TIME } from "./examples.js";
import { FixRequest, flightPlanSchema } from "./requests.js";
import type { RouteKit } from "./route-kit.js";
import { NO_FLIGHT, NO_PHOTO, PLACE } from "./schemas.js";

export function addFlightLifeRoutes(app: App, kit: RouteKit): void {
  const { flights, answers, limits, limited, read, readModels } = kit;
  const { flight_id } = FLIGHT;

  app.post(
    "/flights",
    limited({
      summary: "Create a flight",
      details: "The map along the way is fetched in the background. `altitude` is metres above ground.",
      request: { ...PLAN, rough_waypoints: [PLACE] },
      status: 201,
      answer: { flight_id, status: "prefetching", message: "The flight is created.", created_at: TIME },
      refusals: { 409: "The flight_id is taken." },
    }),
    allow("operator"),
    body(flightPlanSchema(limits)),
    async (c) => c.json(await answers.create(c.req.valid("json"), originOf(c)), 201),
  );

  app.get(
    "/flights",
    limited({ summary: "List flights, oldest first", answer: { items: [FLIGHT], next: null } }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => c.json(await read((database) => listFlights(database, {}, c.req.valid("query")))),
  );

  app.get(
    "/flights/:flight_id",
    limited({
      summary: "Show a flight with its waypoints",
      details: AS_OF_DETAILS,
      answer: FLIGHT,
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    asOfQuery(),
    async (c) => {
      const [flightId, asOf] = [c.req.param("flight_id"), c.req.valid("query").as_of];
      const { items } = await readModels.read(
        flightsProjection,
        (database) => listFlights(database, { flightId }, { limit: 1 }),
        { asOf, streams: [{ kind: flightAggregate.kind, entityId: flightId }] },
      );
      if (!items[0]) throw missingAsOf(asOf, `flight ${flightId}`) ?? missingFlight(flightId);
      return c.json(items[0]);
    },
  );

  app.delete(
    "/flights/:flight_id",
    limited({
      summary: "Delete a flight",
      details:
        "Its photos go, unless something else has the same bytes. Its history stays in the log, and its id stays taken.",
      answer: { deleted: true, flight_id },
      refusals: { 404: NO_FLIGHT, 409: "It is being processed." },
    }),
    allow("operator"),
    async (c) => {
      await flights.remove(c.req.param("flight_id"), originOf(c));
      return c.json({ deleted: true, flight_id: c.req.param("flight_id") });
    },
  );

  app.get(
    "/flights/:flight_id/status",
    limited({ summary: "Show how far a flight has come", answer: STATUS, refusals: { 404: NO_FLIGHT } }),
    allow(...READERS),
    async (c) => c.json(await answers.status(c.req.param("flight_id"))),
  );

  app.post(
    "/flights/:flight_id/complete",
    limited({ summary: "Say that no more photos will come", answer: STATUS, refusals: { 404: NO_FLIGHT } }),
    allow("operator"),
    async (c) => c.json(await answers.complete(c.req.param("flight_id"), originOf(c))),
  );

  app.post(
    "/flights/:flight_id/user-fix",
    limited({
      summary: "Say where a pixel of a photo is on the ground",
      details: "With `replace: true` it moves a photo that is placed already, as after a mistyped fix.",
      request: { frame_id: 12, uav_pixel: [2736, 1824], satellite_gps: PLACE },
      answer: { accepted: true, processing_resumed: true, message: "The fix for photo 12 is being applied." },
      refusals: { 404: NO_PHOTO, 409: "The flight is not blocked, and the photo is not unplaced." },
    }),
    allow("operator"),
    body(FixRequest),
    async (c) => c.json(await answers.fix(c.req.param("flight_id"), c.req.valid("json"), originOf(c))),
  );

  const skipped = { accepted: true, processing_resumed: true, message: "The flight goes on without a fix." };
  app.post(
    "/flights/:flight_id/skip",
    limited({
      summary: "Let a blocked flight go on without a fix",
      details: "A failed flight tries again.",
      answer: skipped,
      refusals: { 404: NO_FLIGHT, 409: "The flight is not blocked." },
    }),
    allow("operator"),
    async (c) => {
      await flights.skip(c.req.param("flight_id"), originOf(c));
      return c.json(skipped);
    },
  );
}
