import type { FlightEvent } from "#domain/flights/events.js";
import type { RegionFinished } from "#domain/maps/job-events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { positionOf } from "../rows.js";

/**
 * Stitched maps and flights' placing memos, which no other table lists. A media or another flight may have the same
 * bytes, and deleting that must not delete these.
 */
export const derivedBlobs = table<{ position: number; owner: string; sha256: string }>()("derived_blobs", "position");

export function derivedBlobChanges(event: RecordedEvent): Change[] {
  const body = event.body as FlightEvent | RegionFinished;
  const insert = (owner: string, sha256?: string): Change[] =>
    sha256 ? [derivedBlobs.insert({ position: positionOf(event), owner, sha256 })] : [];
  const flight = `flight ${event.stream.entityId}`;
  if (body.type === "FlightDeleted") return [derivedBlobs.removeWhere("owner", flight)];
  if (body.type === "PlacingStepTaken" && "memoSha256" in body) return insert(flight, body.memoSha256);
  if (body.type !== "RegionFinished") return [];
  return insert(`region ${body.regionId}`, body.files.find(({ kind }) => kind === "stitched")?.sha256);
}
