import { mapZoomFor } from "#domain/flights/pose.js";
import { describePhase, lacksMap, statusOf } from "#domain/flights/status.js";
import { newestFlights, photosSince } from "#projections/flights/console.js";
import type { FlightDetail } from "#projections/flights/console-schemas.js";
import { framesOf } from "#projections/flights/frames.js";
import { hasImportAt, imageryAround } from "#projections/maps/imagery.js";
import { mapsProjection } from "#projections/maps/projection.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { CreatedFlight } from "../commands/flights.js";
import type { FlightServices } from "../services.js";
import { CONSOLE_API } from "./console-api.js";

/** Imagery that is coarser than a flight wants by more than this places no photo. */
const COARSER_ZOOMS = 3;

export function consoleRoutes({ flights, read, readModels }: FlightServices): Routes {
  async function mapOf(flight: CreatedFlight): Promise<FlightDetail["map"]> {
    if (!lacksMap(flight)) return "usable";
    const { setup } = flight.created;
    const leastZoom = mapZoomFor(setup) - COARSER_ZOOMS;
    if (!(await readModels.read(mapsProjection, (database) => hasImportAt(database, setup.start, leastZoom))))
      return "missing";
    return flight.unplaced.size > 0 ? "late" : "usable";
  }

  return routes(CONSOLE_API, {
    "GET /console/flights": ({ query: { status, ...page }, c }) =>
      read((database) => newestFlights(database, { phases: status, scope: c.get("principal").scope }, page)),

    async "GET /console/flights/:flight_id"({ params: { flight_id: flightId }, query: { since } }) {
      const map = await mapOf(await flights.get(flightId));
      const flight = await flights.get(flightId);
      const { created, phase, framesHandled: handled } = flight;
      return {
        name: created.name,
        status: statusOf(phase, flight.isPrefetched),
        map,
        message: describePhase(flight),
        frames_total: flight.framesTotal,
        frames_processed: handled,
        frames_placed: handled - flight.unplaced.size,
        takes_photos: !flight.hasUploadsEnded,
        is_hindered: flight.trouble !== undefined,
        asks_about: phase === "blocked" ? flight.askedAbout : null,
        start: created.setup.start,
        geofences: created.setup.geofences,
        altitude: created.setup.altitudeMeters,
        zoom: mapZoomFor(created.setup),
        // Last, because `flight` is live and may change during the wait.
        ...(await read((database) => photosSince(database, flightId, { handled, since }))),
      };
    },

    async "GET /console/flights/:flight_id/hashes"({ params: { flight_id: flightId } }) {
      await flights.get(flightId);
      const rows = await read((database) => framesOf(database, flightId).select("sha256").execute());
      return { items: rows.map(({ sha256 }) => sha256) };
    },

    async "GET /console/flights/:flight_id/imagery"({ params }) {
      const { start } = (await flights.get(params.flight_id)).created.setup;
      return { items: await readModels.read(mapsProjection, (database) => imageryAround(database, start)) };
    },
  });
}
