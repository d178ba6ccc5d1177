import { type Aggregate, type FactKey, fact, factKey, type Stamp } from "../aggregate.js";
import type { FlightCreated, FlightEvent, Photo, PlacingStepTaken } from "./events.js";
import type { PhotoSize, PlacingTask } from "./placement.js";

export type Phase = "waiting" | "processing" | "blocked" | "completed" | "failed" | "deleted";
export type LivePhase = Exclude<Phase, "deleted">;

/** Holds only what is open. Stored photos are facts, and their places are in the read models. */
export interface Flight {
  created?: FlightCreated;
  createdAtMs: number;
  updatedAtMs: number;
  phase: Phase;
  /** Why it is blocked, has failed, or is delayed while processing. */
  trouble?: string;
  isPrefetched: boolean;
  /** Undefined until a tile has been asked for. */
  hasMap?: boolean;
  framesTotal: number;
  /** Photos are handled in order, so this is also the latest one's number. */
  framesHandled: number;
  hasUploadsEnded: boolean;
  queued: Map<number, PhotoSize & Pick<Photo, "tag">>;
  fixes: PlacingTask[];
  unplaced: Set<number>;
  /** The unplaced photos that were placed once. */
  withdrawn: Set<number>;
  steps: number;
  /** The task whose latest step said that there is more. */
  unfinished?: PlacingTask;
  /** The photo at which the flight was last blocked. */
  askedAbout: number;
  /** When a batch last came or a step was last taken. */
  activeAtMs: number;
  /** Of the placed photo with the highest number. */
  latest?: { frameId: number; headingDegrees: number };
  /** The size of the search for the latest photo, if it was widened. */
  gridSize?: number;
}

export const photoOf = (flightId: string, frameId: number): FactKey<Photo> =>
  factKey("photo", flightId, String(frameId));

export const flightAggregate: Aggregate<Flight, FlightEvent> = {
  kind: "flight",
  stateVersion: 1,
  eventTypes: {
    BatchStored: true,
    FixGiven: true,
    FlightCompleted: true,
    FlightCreated: true,
    FlightDeleted: true,
    FlightFailed: true,
    FlightRenamed: true,
    FramePlaced: true,
    FrameRefined: true,
    FrameWithdrawn: true,
    HelpRequested: true,
    MapChecked: true,
    PlacingDelayed: true,
    PlacingStepTaken: true,
    ProcessingBlocked: true,
    ProcessingResumed: true,
    ProcessingStarted: true,
    RouteCompleted: true,
    SearchWidened: true,
    TilesPrefetched: true,
    UploadsEnded: true,
    WaypointUpdated: true,
  },
  initialState: () => ({
    createdAtMs: 0,
    updatedAtMs: 0,
    phase: "waiting",
    isPrefetched: false,
    framesTotal: 0,
    framesHandled: 0,
    hasUploadsEnded: false,
    queued: new Map(),
    fixes: [],
    unplaced: new Set(),
    withdrawn: new Set(),
    steps: 0,
    askedAbout: 0,
    activeAtMs: 0,
  }),
  evolve,
  factsOf: (event, flightId) =>
    event.type === "BatchStored" ? event.photos.map((photo) => fact(photoOf(flightId, photo.frameId), photo)) : [],
};

const PHASES: { [Type in FlightEvent["type"]]?: Phase } = {
  ProcessingStarted: "processing",
  ProcessingBlocked: "blocked",
  ProcessingResumed: "processing",
  FlightCompleted: "completed",
  FlightFailed: "failed",
  FlightDeleted: "deleted",
};

/** Undefined for an event that leaves the phase as it is. */
export function phaseAfter({ type }: FlightEvent): Phase | undefined {
  return PHASES[type];
}

export function isOver(phase: Phase): boolean {
  return phase === "completed" || phase === "deleted";
}

export function exists({ created, phase }: Flight): boolean {
  return created !== undefined && phase !== "deleted";
}

export function isPlaced({ framesHandled, unplaced }: Flight, frameId: number): boolean {
  return frameId >= 1 && frameId <= framesHandled && !unplaced.has(frameId);
}

function evolve(flight: Flight, event: FlightEvent, { timeMs }: Stamp): void {
  flight.updatedAtMs = timeMs;
  flight.phase = phaseAfter(event) ?? flight.phase;
  switch (event.type) {
    case "FlightCreated":
      flight.created = event;
      flight.createdAtMs = timeMs;
      break;
    case "FlightRenamed":
      flight.created &&= { ...flight.created, name: event.name };
      break;
    case "TilesPrefetched":
      flight.isPrefetched = true;
      break;
    case "MapChecked":
      flight.hasMap = event.hasMap;
      break;
    case "BatchStored":
      for (const { frameId, width, height, tag } of event.photos)
        flight.queued.set(frameId, { width, height, ...(tag && { tag }) });
      flight.framesTotal += event.photos.length;
      flight.activeAtMs = timeMs;
      break;
    case "UploadsEnded":
      flight.hasUploadsEnded = true;
      break;
    case "PlacingStepTaken":
      takeStep(flight, event);
      flight.activeAtMs = timeMs;
      break;
    case "SearchWidened":
      flight.gridSize = event.gridSize;
      break;
    case "FramePlaced":
    case "FrameRefined": {
      const { frameId, headingDegrees } = event.placement;
      flight.unplaced.delete(frameId);
      flight.withdrawn.delete(frameId);
      if (frameId >= (flight.latest?.frameId ?? 0)) flight.latest = { frameId, headingDegrees };
      break;
    }
    case "FrameWithdrawn":
      flight.unplaced.add(event.frameId);
      flight.withdrawn.add(event.frameId);
      if (flight.latest?.frameId === event.frameId) flight.latest = undefined;
      break;
    case "ProcessingBlocked":
      flight.askedAbout = event.frameId;
      flight.trouble = event.reason;
      break;
    case "FixGiven":
      flight.fixes.push({
        kind: "fix",
        frameId: event.frameId,
        pixel: event.pixel,
        gps: event.gps,
        ...(event.replaces && { replaces: true }),
      });
      break;
    case "ProcessingResumed":
      flight.trouble = undefined;
      break;
    case "PlacingDelayed":
    case "FlightFailed":
      flight.trouble = event.reason;
      break;
    case "FlightDeleted":
      flight.queued.clear();
      flight.unplaced.clear();
      flight.withdrawn.clear();
      break;
  }
}

function takeStep(flight: Flight, { task, hasMore }: PlacingStepTaken): void {
  if (!flight.unfinished && task.kind === "fix") flight.fixes.shift();
  if (!flight.unfinished && task.kind === "photo") {
    flight.queued.delete(task.frameId);
    flight.unplaced.add(task.frameId);
    flight.framesHandled = task.frameId;
    flight.gridSize = undefined;
  }
  flight.steps += 1;
  flight.unfinished = hasMore ? task : undefined;
  flight.trouble = undefined;
}
