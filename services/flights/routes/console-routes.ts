import { mapZoomFor } from "#domain/flights/pose.js";
import { lacksMap, statusMessage, statusOf } from "#domain/flights/status.js";
import { newestFlights, photosSince } from "#projections/flights/console.js";
import { imageryAround } from "#projections/maps/imagery.js";
import { mapsProjection } from "#projections/maps/projection.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { FlightServices } from "../services.js";
import { CONSOLE_API } from "./console-api.js";

export function consoleRoutes({ flights, read, readModels }: FlightServices): Routes {
  return routes(CONSOLE_API, {
    "GET /console/flights": ({ query: { status, ...page }, c }) =>
      read((database) => newestFlights(database, { phases: status, scope: c.get("principal").scope }, page)),

    async "GET /console/flights/:flight_id"({ params: { flight_id: flightId }, query: { since } }) {
      const flight = await flights.get(flightId);
      const { created, phase, framesHandled: handled } = flight;
      return {
        name: created.name,
        status: statusOf(phase, flight.isPrefetched),
        message: statusMessage(flight),
        frames_total: flight.framesTotal,
        frames_processed: handled,
        frames_placed: handled - flight.unplaced.size,
        takes_photos: !flight.hasUploadsEnded,
        is_hindered: flight.trouble !== undefined || lacksMap(flight),
        asks_about: phase === "blocked" ? flight.askedAbout : null,
        start: created.setup.start,
        geofences: created.setup.geofences,
        altitude: created.setup.altitudeMeters,
        zoom: mapZoomFor(created.setup),
        // Last, because `flight` is live and may change during the wait.
        ...(await read((database) => photosSince(database, flightId, { handled, since }))),
      };
    },

    async "GET /console/flights/:flight_id/imagery"({ params }) {
      const { start } = (await flights.get(params.flight_id)).created.setup;
      return { items: await readModels.read(mapsProjection, (database) => imageryAround(database, start)) };
    },
  });
}
