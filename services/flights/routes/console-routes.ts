// The public flight routes allow a key 100 requests a minute, which a live view would use up.
import * as v from "valibot";

import { mapZoomFor } from "#domain/flights/pose.js";
import { type FlightStatus, statusMessage, statusOf } from "#domain/flights/status.js";
import { Time } from "#infra/input/schema.js";
import { type FlightNow, newestFlights, type Photos, photosSince } from "#projections/flights/console.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { imageryAround } from "#projections/maps/imagery.js";
import { mapsProjection } from "#projections/maps/projection.js";
import type { AreaContext } from "../../area/area.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import { EMPTY_PAGE, forView } from "../../gateway/console/route-kit.js";
import type { App } from "../../gateway/context.js";
import { query } from "../../gateway/http/input.js";
import { createFlights } from "../commands/flights.js";
import { NO_FLIGHT } from "./schemas.js";

const refusals = { 404: NO_FLIGHT };

export function addFlightViewRoutes(app: App, { store, readModels }: AreaContext): void {
  const flights = createFlights(store);

  app.get(
    "/console/flights",
    forView({ summary: "List flights, newest first", answer: EMPTY_PAGE }),
    allow(...READERS),
    query(v.object({ ...PAGE, status: v.optional(commaList(v.picklist(["processing", "blocked", "failed"]))) })),
    async (c) => {
      const { status, ...page } = c.req.valid("query");
      return c.json(await readModels.read(flightsProjection, (database) => newestFlights(database, status, page)));
    },
  );

  app.get(
    "/console/flights/:flight_id",
    forView({
      summary: "Show a flight, with its unplaced photos and those placed since a time",
      answer: { name: "North field", status: "ready", message: "Ready for photos.", photos: [], latest: null },
      refusals,
    }),
    allow(...READERS),
    query(v.object({ since: v.optional(Time) })),
    async (c) => {
      const flightId = c.req.param("flight_id");
      const flight = await flights.get(flightId);
      const { created, phase, framesHandled: handled } = flight;
      const now: Omit<FlightNow, keyof Photos> = {
        name: created.name,
        status: statusOf(phase, flight.isPrefetched) as FlightStatus,
        message: statusMessage(flight),
        frames_total: flight.framesTotal,
        frames_processed: handled,
        frames_placed: handled - flight.unplaced.size,
        takes_photos: !flight.hasUploadsEnded,
        is_hindered: flight.trouble !== undefined || flight.hasMap === false,
        asks_about: phase === "blocked" ? flight.askedAbout : null,
        start: created.setup.start,
        geofences: created.setup.geofences,
        altitude: created.setup.altitudeMeters,
        zoom: mapZoomFor(created.setup),
      };
      const range = { handled, since: c.req.valid("query").since };
      const photos = await readModels.read(flightsProjection, (database) => photosSince(database, flightId, range));
      return c.json({ ...now, ...photos });
    },
  );

  app.get(
    "/console/flights/:flight_id/imagery",
    forView({
      summary: "List the zooms at which tiles are stored around a flight",
      answer: { items: [{ zoom: 18, left: 70409, right: 70412, top: 98249, bottom: 98253, sources: ["farm.tif"] }] },
      refusals,
    }),
    allow(...READERS),
    async (c) => {
      const { start } = (await flights.get(c.req.param("flight_id"))).created.setup;
      return c.json({ items: await readModels.read(mapsProjection, (database) => imageryAround(database, start)) });
    },
  );
}
