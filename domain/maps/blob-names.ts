import type { BlobNames } from "../blob-names.js";
import type { JobEvent } from "./job-events.js";
import { jobQueueAggregate } from "./job-queue.js";
import { nameOf } from "./mercator.js";
import { copyName, sheetAggregate, type TileEvent } from "./tiles.js";

export const tileBlobs: BlobNames<TileEvent> = {
  kind: sheetAggregate.kind,
  namedBy: (tile) =>
    tile.type === "TileStored"
      ? [{ sha256: tile.sha256, what: `tile ${nameOf(tile)}`, key: copyName(tile, tile.revision) }]
      : [],
  releasedBy: (tile) => (tile.type === "TileRemoved" ? copyName(tile, tile.removedRevision) : undefined),
};

export const jobFileBlobs: BlobNames<JobEvent> = {
  kind: jobQueueAggregate.kind,
  namedBy(event) {
    if (event.type !== "ImportRequested")
      return "files" in event ? event.files.map(({ sha256, name }) => ({ sha256, what: `file ${name}` })) : [];
    const { sha256, name, importId } = event.request;
    return [{ sha256, what: `upload ${name}`, key: importId }];
  },
  releasedBy: (event) => (event.type === "ImportFinished" ? event.importId : undefined),
};
