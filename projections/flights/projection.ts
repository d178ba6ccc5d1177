import type { FlightEvent } from "#domain/flights/events.js";
import { flightAggregate } from "#domain/flights/flight.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Projection } from "#infra/postgres/projection.js";
import { flightChange, flights } from "./flights.js";
import { frameChanges, frames } from "./frames.js";
import { MIGRATIONS } from "./migrations.js";
import { roughWaypoints, waypointChanges } from "./waypoints.js";

export const flightsProjection: Projection = {
  name: "flights",
  version: 2,
  migrations: MIGRATIONS,
  tables: [flights, frames, roughWaypoints].map(({ name }) => name),
  changesFor(recorded) {
    if (recorded.stream.kind !== flightAggregate.kind) return [];
    const event = recorded as RecordedEvent<FlightEvent>;
    return [flightChange(event), ...frameChanges(event), ...waypointChanges(event)];
  },
};
