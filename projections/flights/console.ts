import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { LivePhase } from "#domain/flights/flight.js";
import { statusOf } from "#domain/flights/status.js";
import { compareWithTag } from "#domain/flights/tags.js";
import type { Point } from "#domain/maps/point.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy } from "../rows.js";
import type { FlightDetail, FlightSummary, Photo, Place } from "./console-schemas.js";
import type { FlightRow } from "./flights.js";
import { isFlightIn } from "./flights.js";
import { framesOf } from "./frames.js";

export async function newestFlights(
  database: Database,
  { phases, scope, changedSince = "-infinity" }: { phases?: LivePhase[]; scope?: Scope; changedSince?: string },
  request: PageRequest,
): Promise<Page<FlightSummary>> {
  const placed = sql<number>`(
    select count(*) from ${sql.id(SCHEMA, "flight_frames")} frame where frame.flight_id = flights.flight_id and placed)`;
  const all = database
    .withTables<{ flights: FlightRow }>()
    .selectFrom("flights")
    .select(["flight_id", "name", "frames_processed", "frames_total", "created_at", "updated_at"])
    .select(["position", "phase", "is_prefetched", placed.as("frames_placed")])
    .where("updated_at", ">=", changedSince)
    .where(isFlightIn(scope));
  const { items, next } = await pageBy("position", phases ? all.where("phase", "in", phases) : all, {
    ...request,
    order: "newest",
  });
  return {
    items: items.map(({ position: _, phase, is_prefetched, ...summary }) => ({
      ...summary,
      status: statusOf(phase, is_prefetched),
    })),
    next,
  };
}

/** Of the photos up to `handled`: every unplaced one, and those placed or moved since the given time. */
export async function photosSince(
  database: Database,
  flightId: string,
  { handled, since = "-infinity" }: { handled: number; since?: string },
): Promise<Pick<FlightDetail, "photos" | "latest">> {
  const rows = await framesOf(database, flightId)
    .select(["frame_id", "name", "original_name", "width", "height", "placed", "estimated_at", "guess", "center_gps"])
    .select(["lat", "lon", "footprint", "altitude", "heading", "accuracy_meters", "basis", "gps_tag", "unplaced_cause"])
    .where((row) =>
      row.or([
        row("placed", "=", false).and("frame_id", "<=", handled),
        row("placed", "=", true).and("estimated_at", ">=", since),
      ]),
    )
    .execute();
  const times = rows.flatMap(({ placed, estimated_at }) => (placed ? estimated_at : []));
  return {
    latest: times.sort().at(-1) ?? null,
    photos: rows.map((row): Photo => {
      const guess: Point | null = row.guess ?? row.center_gps;
      const tag =
        row.placed && row.gps_tag
          ? compareWithTag({ gps: row, accuracyMeters: row.accuracy_meters }, row.gps_tag)
          : undefined;
      return {
        frame_id: row.frame_id,
        name: row.original_name ?? row.name,
        size: [row.width, row.height],
        guess: !row.placed && guess ? placeOf(guess) : null,
        unplaced_cause: row.placed ? null : row.unplaced_cause,
        estimate: row.placed
          ? {
              gps: placeOf(row),
              footprint: row.footprint.map(placeOf),
              altitude: rounded(row.altitude, 1),
              heading: rounded(row.heading, 1),
              accuracy_meters: rounded(row.accuracy_meters, 1),
              basis: row.basis,
              false_tag_meters: tag?.disagrees ? rounded(tag.offsetMeters, 0) : null,
            }
          : null,
      };
    }),
  };
}

function placeOf({ lat, lon }: Point): Place {
  return [rounded(lat, 7), rounded(lon, 7)];
}

function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}
