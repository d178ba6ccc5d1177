import { type RawBuilder, sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { FlightEvent } from "#domain/flights/events.js";
import { type LivePhase, phaseAfter } from "#domain/flights/flight.js";
import { statusOf } from "#domain/flights/status.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { FlightView } from "./schemas.js";
import { waypointsOf } from "./waypoints.js";

/** Roughly the size of a waypoint as JSON. */
const WAYPOINT_BYTES = 200;

export interface FlightRow extends Omit<FlightView, "status" | "waypoints"> {
  position: number;
  rough_waypoints: number;
  phase: LivePhase;
  is_prefetched: boolean;
}

export const flights = table<FlightRow>()("flights", "flight_id");

export function flightChange(event: RecordedEvent<FlightEvent>): Change {
  const { body, stream } = event;
  const phase = phaseAfter(body);
  if (phase === "deleted") return flights.removeWhere("flight_id", stream.entityId);
  if (body.type !== "FlightCreated") {
    return flights.update(stream.entityId, {
      updated_at: timeOf(event),
      phase,
      name: body.type === "FlightRenamed" ? body.name : undefined,
      is_prefetched: body.type === "TilesPrefetched" || undefined,
      frames_total: body.type === "BatchStored" ? body.photos.at(-1)?.frameId : undefined,
      frames_processed: body.type === "PlacingStepTaken" && body.task.kind === "photo" ? body.task.frameId : undefined,
    });
  }
  const { name, description, setup, onLost } = body;
  return flights.insert({
    flight_id: stream.entityId,
    position: positionOf(event),
    name,
    description,
    start_gps: setup.start,
    geofences: { polygons: setup.geofences },
    camera_params: setup.camera,
    altitude: setup.altitudeMeters,
    on_lost: onLost,
    gps: setup.usesTags ? "use" : "ignore",
    rough_waypoints: setup.roughWaypoints.length,
    phase: "waiting",
    is_prefetched: false,
    frames_processed: 0,
    frames_total: 0,
    created_at: timeOf(event),
    updated_at: timeOf(event),
  });
}

/** With no scope it holds for every row. */
export function isFlightIn(scope: Scope | undefined): RawBuilder<boolean> {
  return scope ? sql`flight_id = any(${scope.flightIds})` : sql`true`;
}

export async function listFlights(
  database: Database,
  filter: { flightId?: string; scope?: Scope },
  request: PageRequest,
): Promise<Page<FlightView>> {
  let query = database
    .withTables<{ flights: FlightRow }>()
    .selectFrom("flights")
    .selectAll()
    .where(isFlightIn(filter.scope));
  if (filter.flightId !== undefined) query = query.where("flight_id", "=", filter.flightId);
  const maxWaypoints = (row: FlightRow): number => row.rough_waypoints + row.frames_processed;
  const page = await pageBy("position", query, request, (row) => maxWaypoints(row) * WAYPOINT_BYTES);
  const items: FlightView[] = [];
  for (const row of page.items) {
    const { position: _, rough_waypoints: __, phase, is_prefetched, ...fields } = row;
    const waypoints = maxWaypoints(row) > 0 ? await waypointsOf(database, row.flight_id) : [];
    items.push({ ...fields, status: statusOf(phase, is_prefetched), waypoints });
  }
  return { items, next: page.next };
}
