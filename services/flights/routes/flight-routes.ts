import { flightAggregate } from "#domain/flights/flight.js";
import { listFlights } from "#projections/flights/flights.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { missingAsOf } from "../../projector/routes/as-of.js";
import { missingFlight } from "../commands/flights.js";
import type { FlightServices } from "../services.js";
import { FLIGHTS_API } from "./flights-api.js";

export function flightRoutes({ flights, answers, read, readModels, settings }: FlightServices): Routes {
  return routes(
    FLIGHTS_API,
    {
      "POST /flights": ({ body, c }) => answers.create(body, originOf(c)),
      "GET /flights": ({ query, c }) =>
        read((database) => listFlights(database, { scope: c.get("principal").scope }, query)),

      async "GET /flights/:flight_id"({ params: { flight_id: flightId }, query: { as_of: asOf } }) {
        const { items } = await readModels.read(
          flightsProjection,
          (database) => listFlights(database, { flightId }, { limit: 1 }),
          { asOf, streams: [{ kind: flightAggregate.kind, entityId: flightId }] },
        );
        if (!items[0]) throw missingAsOf(asOf, `flight ${flightId}`) ?? missingFlight(flightId);
        return items[0];
      },

      async "DELETE /flights/:flight_id"({ params: { flight_id }, c }) {
        await flights.remove(flight_id, originOf(c));
        return { deleted: true, flight_id };
      },

      "PUT /flights/:flight_id/name": ({ params, body, c }) => flights.rename(params.flight_id, body.name, originOf(c)),
      "GET /flights/:flight_id/status": ({ params }) => answers.status(params.flight_id),
      "POST /flights/:flight_id/complete": ({ params, c }) => answers.complete(params.flight_id, originOf(c)),
      "POST /flights/:flight_id/user-fix": ({ params, body, c }) => answers.fix(params.flight_id, body, originOf(c)),

      async "POST /flights/:flight_id/skip"({ params, c }) {
        await flights.skip(params.flight_id, originOf(c));
        return { accepted: true, processing_resumed: true, message: "The flight goes on without a fix." };
      },
    },
    settings,
  );
}
