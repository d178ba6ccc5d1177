import type { Json } from "../json.js";
import type { Point, TileAddress } from "../maps/point.js";
import type { FlightSetup, GpsTag, PhotoSize, Placement, PlacingStep, PlacingTask } from "./placement.js";

export const ON_LOST = ["ask", "continue"] as const;
export type OnLost = (typeof ON_LOST)[number];

export const GPS_CHOICES = ["use", "ignore"] as const;

export const PHOTO_FORMATS = ["jpeg", "png"] as const;
export type PhotoFormat = (typeof PHOTO_FORMATS)[number];

export interface Photo extends PhotoSize {
  frameId: number;
  name: string;
  /** What the camera called it, if the uploader said. */
  originalName?: string;
  format: PhotoFormat;
  sha256: string;
  sizeBytes: number;
  /** Only in a flight that uses tags. */
  tag?: GpsTag;
}

export interface FlightCreated {
  type: "FlightCreated";
  name: string;
  description?: string;
  setup: FlightSetup;
  onLost: OnLost;
}

/** A memo that is too large for a commit lies in the blob store. */
export type StoredMemo = { memo: Json } | { memoSha256: string };

/** The photo of a task counts as unplaced until a `FramePlaced` says otherwise. */
export type PlacingStepTaken = StoredMemo & {
  type: "PlacingStepTaken";
  task: PlacingTask;
  hasMore?: boolean;
  guess?: PlacingStep["guess"];
  causes?: PlacingStep["causes"];
};

export interface WaypointEdit {
  gps: Point;
  altitudeMeters?: number;
  confidence: number;
  /** The event's own time if left out. */
  timestamp?: string;
  refined: boolean;
}

export interface Outcome {
  framesTotal: number;
  framesPlaced: number;
  unplaced: number[];
}

export interface HelpRequested {
  type: "HelpRequested";
  frameId: number;
  tiles: TileAddress[];
}

/** No event gives more than one frame of the stream, so that a client can resume after any frame. */
export type FlightEvent =
  | FlightCreated
  | { type: "FlightRenamed"; name: string }
  | { type: "TilesPrefetched" }
  | { type: "MapChecked"; hasMap: boolean }
  | { type: "BatchStored"; photos: Photo[]; batchNumber?: number }
  | { type: "UploadsEnded" }
  /** With the first batch, and again whenever a batch or a fix reopens a completed flight. */
  | { type: "ProcessingStarted" }
  | PlacingStepTaken
  | { type: "SearchWidened"; frameId: number; gridSize: number; status: "found" | "not_found" }
  | { type: "FramePlaced"; placement: Placement }
  | { type: "FrameRefined"; placement: Placement }
  | { type: "FrameWithdrawn"; frameId: number }
  | HelpRequested
  | { type: "ProcessingBlocked"; frameId: number; reason: string }
  | { type: "FixGiven"; frameId: number; pixel: [x: number, y: number]; gps: Point; replaces?: boolean }
  | { type: "ProcessingResumed"; frameId: number; reason: "user_fix" | "skipped" | "retry" }
  /** A service that placing needs is unavailable. The next step ends the delay. */
  | { type: "PlacingDelayed"; reason: string }
  | ({ type: "WaypointUpdated"; waypointId: string } & WaypointEdit)
  | ({ type: "RouteCompleted" } & Outcome)
  | ({ type: "FlightCompleted" } & Outcome)
  | { type: "FlightFailed"; reason: string }
  /** Earlier releases promised to keep a deleted flight's photos, and their events lack `dropsPhotos`. */
  | { type: "FlightDeleted"; dropsPhotos?: true };
