import { type Aggregate, type FactKey, fact, factKey } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import { evolveJob, type HasJob, type JobEvent, stop } from "./job.js";

export const IMAGE_FORMATS = ["jpeg", "png", "webp", "tiff", "gif", "avif"] as const;
export const VIDEO_FORMATS = ["mp4", "matroska", "avi", "mpegts", "mpeg", "flv", "asf", "ogg", "mxf"] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];
export type VideoFormat = (typeof VIDEO_FORMATS)[number];

/** An image's size is that of it upright. */
export type MediaContent =
  { kind: "image"; format: ImageFormat; width: number; height: number } | { kind: "video"; format: VideoFormat };

export type MediaFile = MediaContent & { name: string; sha256: string; sizeBytes: number };

export type MediaEvent =
  | ({ type: "MediaStored" } & MediaFile)
  | JobEvent
  | { type: "MediaRenamed"; name: string }
  | { type: "MediaDeleted" }
  /** The blobs that only this media named are gone. */
  | { type: "MediaCleared" };

export interface Media extends HasJob {
  file?: MediaFile;
  removal?: "deleted" | "cleared";
}

/** Leads to the event with which a run began. */
export const runOf = (mediaId: string, run: number): FactKey<true> => factKey("detection run", mediaId, String(run));

export const mediaAggregate: Aggregate<Media, MediaEvent> = {
  kind: "media",
  stateVersion: 1,
  eventTypes: {
    DetectionDiscarded: true,
    DetectionFailed: true,
    DetectionFinished: true,
    DetectionProgressed: true,
    DetectionStarted: true,
    DetectionStopped: true,
    FrameAnnotated: true,
    FrameFailed: true,
    MediaCleared: true,
    MediaDeleted: true,
    MediaRenamed: true,
    MediaStored: true,
  },
  initialState: () => ({}),
  evolve(media, event, stamp) {
    if (event.type === "MediaStored") media.file = event;
    else if (event.type === "MediaRenamed") media.file &&= { ...media.file, name: event.name };
    else if (event.type === "MediaDeleted") media.removal = "deleted";
    else if (event.type === "MediaCleared") media.removal = "cleared";
    else evolveJob(media, event, stamp);
  },
  factsOf: (event, mediaId) => (event.type === "DetectionStarted" ? [fact(runOf(mediaId, event.run), true)] : []),
};

export function exists(media: Media): media is Media & { file: MediaFile } {
  return media.file !== undefined && media.removal === undefined;
}

export function store(media: Media, file: MediaFile): Decision<MediaEvent> {
  if (media.file) return refuse("conflict", "This Idempotency-Key has already stored a file.");
  return accept({ type: "MediaStored", ...file });
}

export function rename({ file }: Media, name: string): Decision<MediaEvent> {
  return file?.name === name ? accept() : accept({ type: "MediaRenamed", name });
}

export function remove(media: Media): Decision<MediaEvent> {
  const stopping = stop(media);
  return accept<MediaEvent>(...("events" in stopping ? stopping.events : []), { type: "MediaDeleted" });
}

export function noteCleared({ removal }: Media): Decision<MediaEvent> {
  return removal === "deleted" ? accept({ type: "MediaCleared" }) : accept();
}
