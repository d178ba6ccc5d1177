import { sql } from "kysely";
import type { Phase } from "#domain/flights/flight.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { type FlightStatus, statusOf } from "#domain/flights/status.js";
import type { Point } from "#domain/maps/point.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { pageNewestFirst } from "../newest-first.js";
import type { Page, PageRequest } from "../rows.js";
import type { FlightView } from "./flights.js";
import { framesOf } from "./frames.js";

type Listed = "flight_id" | "name" | "frames_processed" | "frames_total" | "created_at" | "updated_at";
type Row = Pick<FlightView, Listed> & { position: number; phase: Phase; is_prefetched: boolean };

export type FlightLine = Pick<FlightView, Listed> & { status: FlightStatus; frames_placed: number };

/** A centimetre is enough, and keeps thousands of photos small. */
export type Place = [lat: number, lon: number];

export interface Photo {
  frame_id: number;
  name: string;
  size: [width: number, height: number];
  /** Null while it is unplaced. */
  estimate: { gps: Place; footprint: Place[]; altitude: number; heading: number; accuracy_meters: number } | null;
  /** Where an unplaced one most likely is. */
  guess: Place | null;
}

export interface Photos {
  photos: Photo[];
  /** The time of the latest estimate among them. */
  latest: string | null;
}

export interface FlightNow extends Photos {
  name: string;
  status: FlightStatus;
  message: string;
  frames_total: number;
  frames_processed: number;
  frames_placed: number;
  takes_photos: boolean;
  /** The message tells of something in the way. */
  is_hindered: boolean;
  /** The photo that a blocked flight asks about. */
  asks_about: number | null;
  start: FlightSetup["start"];
  geofences: FlightSetup["geofences"];
  altitude: number;
  /** The zoom at which the map is about as sharp as placing needs it. */
  zoom: number;
}

export async function newestFlights(
  database: Database,
  phases: Phase[] | undefined,
  request: PageRequest,
): Promise<Page<FlightLine>> {
  const placed = sql<number>`(
    select count(*) from ${sql.id(SCHEMA, "flight_frames")} frame where frame.flight_id = flights.flight_id and placed)`;
  const all = database
    .withTables<{ flights: Row }>()
    .selectFrom("flights")
    .select(["flight_id", "name", "frames_processed", "frames_total", "created_at", "updated_at"])
    .select(["position", "phase", "is_prefetched", placed.as("frames_placed")])
    .where("phase", "!=", "deleted");
  const { items, next } = await pageNewestFirst(phases ? all.where("phase", "in", phases) : all, "position", request);
  return {
    items: items.map(({ position: _, phase, is_prefetched, ...line }) => ({
      ...line,
      status: statusOf(phase, is_prefetched) as FlightStatus,
    })),
    next,
  };
}

/** Of the photos up to `handled`: every unplaced one, and those placed or moved since the given time. */
export async function photosSince(
  database: Database,
  flightId: string,
  { handled, since = "-infinity" }: { handled: number; since?: string },
): Promise<Photos> {
  const rows = await framesOf(database, flightId)
    .select(["frame_id", "name", "original_name", "width", "height", "placed", "estimated_at", "guess", "center_gps"])
    .select(["lat", "lon", "footprint", "altitude", "heading", "accuracy_meters"])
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
      return {
        frame_id: row.frame_id,
        name: row.original_name ?? row.name,
        size: [row.width, row.height],
        guess: !row.placed && guess ? placeOf(guess) : null,
        estimate: row.placed
          ? {
              gps: placeOf(row),
              footprint: row.footprint.map(placeOf),
              altitude: rounded(row.altitude, 1),
              heading: rounded(row.heading, 1),
              accuracy_meters: rounded(row.accuracy_meters, 1),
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
