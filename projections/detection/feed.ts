import type { FrameAnnotated, JobState } from "#domain/detection/job.js";
import { type MediaEvent, mediaAggregate } from "#domain/detection/media.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";
import type { Annotation, JobUpdate, MediaStatus } from "./schemas.js";

/** A stopped job keeps what it found, so it counts as processed, below 100 percent. */
export const MEDIA_STATUSES: Readonly<Record<JobState, MediaStatus>> = {
  running: "AIProcessing",
  finished: "AIProcessed",
  stopped: "AIProcessed",
  failed: "Error",
};

export type AnnotatedFrame = Omit<FrameAnnotated, "type" | "percent" | "postError">;

export const mediaPathOf = (mediaId: string): string => `/media/${encodeURIComponent(mediaId)}`;

export function annotationOf(mediaId: string, annotated: AnnotatedFrame): Annotation {
  const { timeSeconds: time, detections, frame, width, height, model } = annotated;
  const path = `${mediaPathOf(mediaId)}/annotations/${frame}`;
  return { time, detections, imageUrl: `${path}/image`, frameUrl: `${path}/frame`, frame, width, height, model };
}

/** The jobs of one media, or of all. */
export function detectionFeed(mediaId?: string): Feed {
  return {
    key: mediaId === undefined ? "detection" : `detection ${mediaId}`,
    stream: { kind: mediaAggregate.kind, entityId: mediaId },
    frameOf({ body, stream, cursor }) {
      const data = toJobUpdate(stream.entityId, body as MediaEvent);
      return data ? encodeFrame({ id: cursor, data }) : "";
    },
  };
}

function toJobUpdate(mediaId: string, event: MediaEvent): JobUpdate | undefined {
  const update = (state: JobState, mediaPercent: number, more?: Partial<JobUpdate>): JobUpdate => ({
    annotations: [],
    mediaId,
    mediaStatus: MEDIA_STATUSES[state],
    mediaPercent,
    ...more,
  });
  switch (event.type) {
    case "DetectionStarted":
      return update("running", 0);
    case "FrameAnnotated":
      return update("running", event.percent, { annotations: [annotationOf(mediaId, event)] });
    case "DetectionProgressed":
      return update("running", event.percent);
    case "DetectionFinished":
      return update("finished", 100);
    case "DetectionStopped":
      return update("stopped", event.percent, { stopped: true });
    case "DetectionFailed":
      return update("failed", event.percent, { errorMessage: event.reason });
    default:
      return undefined;
  }
}
