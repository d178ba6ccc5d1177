import type { BlobNames } from "../blob-names.js";
import { type MediaEvent, mediaAggregate } from "./media.js";

export const mediaBlobs: BlobNames<MediaEvent> = {
  kind: mediaAggregate.kind,
  droppedBy: ["MediaDeleted"],
  namedBy: (event, mediaId) =>
    event.type === "MediaStored" ? [{ sha256: event.sha256, what: `media ${mediaId} (${event.name})` }] : [],
};

export const videoFrameBlobs: BlobNames<MediaEvent> = {
  kind: mediaAggregate.kind,
  droppedBy: ["MediaDeleted", "DetectionStarted"],
  namedBy: (event, mediaId) =>
    event.type === "FrameAnnotated" && event.sha256
      ? [{ sha256: event.sha256, what: `frame ${event.frame} of media ${mediaId}` }]
      : [],
};
