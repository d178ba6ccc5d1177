import type { RegionFinished } from "#domain/maps/job-events.js";
import type { RecordedEvent } from "#infra/event-log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { positionOf } from "../rows.js";

/** People run detection on a stitched map. Deleting that media must not take the region's own file with it. */
export const stitchedImages = table<{ position: number; region_id: string; sha256: string }>()(
  "map_stitched_images",
  "position",
);

export function stitchedChanges(event: RecordedEvent<RegionFinished>): Change[] {
  const { regionId: region_id, files } = event.body;
  const sha256 = files.find(({ kind }) => kind === "stitched")?.sha256;
  return sha256 ? [stitchedImages.insert({ position: positionOf(event), region_id, sha256 })] : [];
}
