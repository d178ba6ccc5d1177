import type { FlightEvent } from "#domain/flights/events.js";
import type { Basis, Fit, GpsTag, Placement, UnplacedCause } from "#domain/flights/placement.js";
import { isOriented } from "#domain/flights/pose.js";
import { compareWithTag } from "#domain/flights/tags.js";
import { RADIANS_PER_DEGREE } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, timeOf } from "../rows.js";
import type { FrameView, Waypoint } from "./schemas.js";

const EXPORT_PAGE = 2000;

/** Null in a row until its photo is first placed. */
interface Estimate {
  lat: number;
  lon: number;
  center_gps: Point;
  footprint: Point[];
  altitude: number;
  heading: number;
  confidence: number;
  accuracy_meters: number;
  pose: number[];
  basis: Basis | null;
  fit: Fit | null;
  estimated_at: string;
}

export interface FrameRow extends Estimate {
  frame_key: string;
  flight_id: string;
  frame_id: number;
  name: string;
  original_name: string | null;
  sha256: string;
  width: number;
  height: number;
  placed: boolean;
  refined: boolean;
  /** Where it most likely is, if it could not be placed. */
  guess: Point | null;
  gps_tag: GpsTag | null;
  unplaced_cause: UnplacedCause | null;
  edited_waypoint: Waypoint | null;
}

export const frames = table<FrameRow>()("flight_frames", "frame_key");

export const frameKeyOf = (flightId: string, frameId: number): string => `${frameId} ${flightId}`;

export function frameChanges(event: RecordedEvent<FlightEvent>): Change[] {
  const { body, stream } = event;
  const keyOf = (frameId: number): string => frameKeyOf(stream.entityId, frameId);
  switch (body.type) {
    case "BatchStored":
      return body.photos.map(({ frameId, name, originalName, sha256, width, height, tag }) =>
        frames.insert({
          frame_key: keyOf(frameId),
          flight_id: stream.entityId,
          frame_id: frameId,
          name,
          original_name: originalName,
          sha256,
          width,
          height,
          gps_tag: tag,
          placed: false,
          refined: false,
        }),
      );
    case "PlacingStepTaken":
      return [
        ...(body.guess && body.task.kind !== "finish"
          ? [frames.update(keyOf(body.task.frameId), { guess: body.guess.gps })]
          : []),
        ...(body.causes ?? []).map(({ frameId, cause }) => frames.update(keyOf(frameId), { unplaced_cause: cause })),
      ];
    case "FramePlaced":
    case "FrameRefined": {
      const estimate = estimateOf(body.placement, timeOf(event));
      const refined = body.type === "FrameRefined";
      return [frames.update(keyOf(body.placement.frameId), { placed: true, refined, ...estimate })];
    }
    case "FrameWithdrawn":
      return [frames.update(keyOf(body.frameId), { placed: false })];
    case "FlightDeleted":
      return [frames.removeWhere("flight_id", stream.entityId)];
    default:
      return [];
  }
}

function estimateOf(placement: Placement, time: string): Estimate {
  return {
    lat: placement.gps.lat,
    lon: placement.gps.lon,
    center_gps: placement.centerGps,
    footprint: placement.footprint,
    altitude: placement.altitudeMeters,
    heading: placement.headingDegrees,
    confidence: placement.confidence,
    accuracy_meters: placement.accuracyMeters,
    pose: placement.pose,
    fit: placement.fit ?? null,
    basis: placement.basis ?? null,
    estimated_at: time,
  };
}

export function placementOf(row: FrameRow): Placement | undefined {
  if (!row.placed) return undefined;
  return {
    frameId: row.frame_id,
    gps: { lat: row.lat, lon: row.lon },
    centerGps: row.center_gps,
    footprint: row.footprint,
    altitudeMeters: row.altitude,
    headingDegrees: row.heading,
    confidence: row.confidence,
    accuracyMeters: row.accuracy_meters,
    pose: row.pose,
    fit: row.fit ?? undefined,
    basis: row.basis ?? undefined,
  };
}

/** The ground at a photo's centre if it is placed, else the best guess. */
export function likelyPlaceOf({ placed, center_gps, guess }: FrameRow): Point | undefined {
  return (placed ? center_gps : (guess ?? center_gps)) ?? undefined;
}

function frameViewOf(row: FrameRow): FrameView {
  const placement = placementOf(row);
  const [pitch = null, roll = null] = placement?.pose.map((radians) => radians / RADIANS_PER_DEGREE) ?? [];
  const tag = placement && row.gps_tag && compareWithTag(placement, row.gps_tag);
  return {
    frame_id: row.frame_id,
    name: row.original_name ?? row.name,
    width: row.width,
    height: row.height,
    placed: row.placed,
    gps: placement?.gps ?? null,
    center_gps: placement?.centerGps ?? null,
    footprint: placement?.footprint ?? null,
    altitude: placement?.altitudeMeters ?? null,
    heading: placement?.headingDegrees ?? null,
    confidence: placement?.confidence ?? null,
    accuracy_meters: placement?.accuracyMeters ?? null,
    pitch,
    roll,
    is_oriented: placement ? isOriented(placement) : null,
    basis: placement?.basis ?? null,
    tag_offset_meters: tag?.offsetMeters ?? null,
    tag_disagrees: tag?.disagrees ?? false,
    unplaced_cause: placement ? null : row.unplaced_cause,
  };
}

export function framesOf(database: Database, flightId: string) {
  return database
    .withTables<{ flight_frames: FrameRow }>()
    .selectFrom("flight_frames")
    .where("flight_id", "=", flightId)
    .orderBy("frame_id");
}

export function findFrame(database: Database, flightId: string, frameId: number): Promise<FrameRow | undefined> {
  return framesOf(database, flightId).selectAll().where("frame_id", "=", frameId).executeTakeFirst();
}

export async function listFrames(database: Database, flightId: string, page: PageRequest): Promise<Page<FrameView>> {
  const { items, next } = await pageBy("frame_id", framesOf(database, flightId).selectAll(), page);
  return { items: items.map(frameViewOf), next };
}

export async function allFrames(database: Database, flightId: string): Promise<FrameView[]> {
  const all: FrameView[] = [];
  for (let after: string | null = "0"; after !== null; ) {
    const page = await listFrames(database, flightId, { after: Number(after), limit: EXPORT_PAGE });
    all.push(...page.items);
    after = page.next;
  }
  return all;
}
