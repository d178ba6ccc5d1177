import type { FlightEvent } from "#domain/flights/events.js";
import { parseWaypointId, waypointIdOf } from "#domain/flights/waypoints.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { timeOf } from "../rows.js";
import { frameKeyOf, frames, framesOf } from "./frames.js";
import type { Waypoint } from "./schemas.js";

interface RoughRow {
  waypoint_key: string;
  flight_id: string;
  number: number;
  waypoint: Waypoint;
}

export const roughWaypoints = table<RoughRow>()("flight_rough_waypoints", "waypoint_key");

export function waypointChanges(event: RecordedEvent<FlightEvent>): Change[] {
  const { body, stream } = event;
  const flightId = stream.entityId;
  if (body.type === "FlightCreated") {
    const unmeasured = { altitude: null, confidence: 0, timestamp: timeOf(event), refined: false };
    return body.setup.roughWaypoints.map((point, index) => {
      const number = index + 1;
      const waypoint = { id: waypointIdOf({ kind: "rough", number }), ...point, ...unmeasured };
      return roughWaypoints.insert({
        waypoint_key: frameKeyOf(flightId, number),
        flight_id: flightId,
        number,
        waypoint,
      });
    });
  }
  if (body.type === "FlightDeleted") return [roughWaypoints.removeWhere("flight_id", flightId)];
  if (body.type !== "WaypointUpdated") return [];
  const { waypointId: id, gps, altitudeMeters = null, confidence, timestamp = timeOf(event), refined } = body;
  const name = parseWaypointId(id);
  if (!name) return [];
  const waypoint = { id, ...gps, altitude: altitudeMeters, confidence, timestamp, refined };
  const key = frameKeyOf(flightId, name.number);
  return [
    name.kind === "rough"
      ? roughWaypoints.update(key, { waypoint })
      : frames.update(key, { edited_waypoint: waypoint }),
  ];
}

/** The rough waypoints, then the placed photos. A later estimate does not undo what a person has set. */
export async function waypointsOf(database: Database, flightId: string): Promise<Waypoint[]> {
  const rough = await database
    .withTables<{ flight_rough_waypoints: RoughRow }>()
    .selectFrom("flight_rough_waypoints")
    .select("waypoint")
    .where("flight_id", "=", flightId)
    .orderBy("number")
    .execute();
  const placed = await framesOf(database, flightId)
    .select([
      "frame_id",
      "edited_waypoint",
      "lat",
      "lon",
      "altitude",
      "confidence",
      "estimated_at as timestamp",
      "refined",
    ])
    .where("placed", "=", true)
    .execute();
  return [
    ...rough.map(({ waypoint }) => waypoint),
    ...placed.map(
      ({ frame_id: number, edited_waypoint, ...estimate }) =>
        edited_waypoint ?? { id: waypointIdOf({ kind: "frame", number }), ...estimate },
    ),
  ];
}
