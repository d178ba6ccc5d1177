import type { FlightEvent } from "#domain/flights/events.js";
import type { RegionFinished } from "#domain/maps/job-events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { positionOf } from "../rows.js";

/**
 * People run detection on a stitched map, and send the same photos in two flights. Deleting the one must not take the
 * other's file with it, and no other table names these.
 */
export const derivedBlobs = table<{ position: number; owner: string; sha256: string }>()("derived_blobs", "position");

export function derivedBlobChanges(event: RecordedEvent): Change[] {
  const body = event.body as FlightEvent | RegionFinished;
  const named = (owner: string, sha256?: string): Change[] =>
    sha256 ? [derivedBlobs.insert({ position: positionOf(event), owner, sha256 })] : [];
  const flight = `flight ${event.stream.entityId}`;
  if (body.type === "FlightDeleted") return [derivedBlobs.removeWhere("owner", flight)];
  if (body.type === "PlacingStepTaken" && "memoSha256" in body) return named(flight, body.memoSha256);
  if (body.type !== "RegionFinished") return [];
  return named(`region ${body.regionId}`, body.files.find(({ kind }) => kind === "stitched")?.sha256);
}
