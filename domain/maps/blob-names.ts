import type { BlobNames } from "../blob-names.js";
import type { JobEvent } from "./job-events.js";
import { jobQueueAggregate } from "./job-queue.js";
import { nameOf } from "./mercator.js";
import { sheetAggregate, type TileStored } from "./tiles.js";

export const tileBlobs: BlobNames<TileStored> = {
  kind: sheetAggregate.kind,
  namedBy: (tile) => [{ sha256: tile.sha256, what: `tile ${nameOf(tile)}` }],
};

export const jobFileBlobs: BlobNames<JobEvent> = {
  kind: jobQueueAggregate.kind,
  namedBy: (event) =>
    "files" in event ? event.files.map(({ sha256, name }) => ({ sha256, what: `file ${name}` })) : [],
};
