import type { Findings } from "#domain/detection/detections.js";
import type { FrameAnnotated, JobState } from "#domain/detection/job.js";
import { type MediaEvent, mediaAggregate } from "#domain/detection/media.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";

/** A stopped job is over with what it had, so it counts as processed, below 100 percent. */
export const MEDIA_STATUSES: Readonly<Record<JobState, string>> = {
  running: "AIProcessing",
  finished: "AIProcessed",
  stopped: "AIProcessed",
  failed: "Error",
};

export type Annotated = Omit<FrameAnnotated, "type" | "percent" | "postError">;

export interface Annotation extends Findings {
  /** Seconds from the start of the video. */
  time: number;
  frame: number;
  model: string;
  /** With its boxes drawn. */
  imageUrl: string;
  /** Without them. */
  frameUrl: string;
}

export const mediaPathOf = (mediaId: string): string => `/media/${encodeURIComponent(mediaId)}`;

export function annotationOf(mediaId: string, annotated: Annotated): Annotation {
  const { timeSeconds: time, detections, frame, width, height, model } = annotated;
  const path = `${mediaPathOf(mediaId)}/annotations/${frame}`;
  return { time, detections, imageUrl: `${path}/image`, frameUrl: `${path}/frame`, frame, width, height, model };
}

/** Of one media, or of all. */
export function detectionFeed(mediaId?: string): Feed {
  return {
    key: mediaId === undefined ? "detection" : `detection ${mediaId}`,
    stream: { kind: mediaAggregate.kind, entityId: mediaId },
    frameOf({ body, stream, cursor }) {
      const data = newsOf(stream.entityId, body as MediaEvent);
      return data ? encodeFrame({ id: cursor, data }) : "";
    },
  };
}

function newsOf(mediaId: string, event: MediaEvent): object | undefined {
  const news = (state: JobState, mediaPercent: number, more?: object): object => ({
    annotations: [],
    mediaId,
    mediaStatus: MEDIA_STATUSES[state],
    mediaPercent,
    ...more,
  });
  switch (event.type) {
    case "DetectionStarted":
      return news("running", 0);
    case "FrameAnnotated":
      return news("running", event.percent, { annotations: [annotationOf(mediaId, event)] });
    case "DetectionProgressed":
      return news("running", event.percent);
    case "DetectionFinished":
      return news("finished", 100);
    case "DetectionStopped":
      return news("stopped", event.percent, { stopped: true });
    case "DetectionFailed":
      return news("failed", event.percent, { errorMessage: event.reason });
    default:
      return undefined;
  }
}
