import { accept, type Decision, refuse } from "../decision.js";
import type { FlightEvent, Photo, StoredMemo } from "./events.js";
import { type Flight, isPlaced } from "./flight.js";
import { completionEvents, mapCheckEvents } from "./lifecycle.js";
import type { PhotoSize, Placement, PlacingStep, PlacingTask } from "./placement.js";

export interface Patience {
  /** A flight whose photos are all handled completes after this long. */
  idleMs: number;
  /** A flight asks for help after this many unplaced photos in a row. */
  lostAfter: number;
}

/** What the localizer has to do next, and from when. */
export function nextTask(flight: Flight, { idleMs }: Patience): { task: PlacingTask; dueAtMs: number } | undefined {
  if (flight.phase !== "processing") return undefined;
  const frameId = flight.framesHandled + 1;
  const photo = flight.queued.get(frameId);
  const task = flight.unfinished ?? flight.fixes[0] ?? (photo && photoTask(frameId, photo));
  if (task) return { task, dueAtMs: 0 };
  return { task: { kind: "finish" }, dueAtMs: flight.hasUploadsEnded ? 0 : flight.activeAtMs + idleMs };
}

/** The first few, in the order of their turns. */
export function waitingPhotos({ queued, framesHandled }: Flight, most: number): { id: number; size: PhotoSize }[] {
  return Array.from({ length: most }, (_, index) => framesHandled + 1 + index).flatMap((id) => {
    const photo = queued.get(id);
    return photo ? { id, size: { width: photo.width, height: photo.height } } : [];
  });
}

function photoTask(frameId: number, { tag, ...size }: PhotoSize & Pick<Photo, "tag">): PlacingTask {
  return { kind: "photo", frameId, size, ...(tag && { tag }) };
}

export interface Findings extends Pick<PlacingStep, "placements" | "withdrawn"> {
  /** How many steps the flight had when the task began. */
  after: number;
}

export interface Step extends Findings, Pick<PlacingStep, "widenedTo" | "guess" | "hasMore"> {
  task: PlacingTask;
  causes?: PlacingStep["causes"];
  stored: StoredMemo;
  /** Whether the map had any of the tiles asked for. Undefined if none was. */
  hasMap?: boolean;
}

const OVERTAKEN = refuse("conflict", "The flight has moved on since this step began.");

function isCurrent(flight: Flight, after: number): boolean {
  return flight.phase === "processing" && flight.steps === after;
}

/** Of all workers that take the same step only the first is accepted, so each photo is announced once. */
export function recordStep(flight: Flight, step: Step, patience: Patience): Decision<FlightEvent> {
  if (!isCurrent(flight, step.after)) return OVERTAKEN;
  const { task, stored, hasMore, guess, causes } = step;
  const arriving = task.kind === "photo" && task.frameId > flight.framesHandled ? task.frameId : undefined;
  const placed = new Set(step.placements.map(({ frameId }) => frameId));
  const withdrawn = new Set(step.withdrawn.filter((frameId) => isPlaced(flight, frameId)));
  const hasPlace = (frameId: number): boolean =>
    placed.has(frameId) || (isPlaced(flight, frameId) && !withdrawn.has(frameId));
  const events: FlightEvent[] = [
    ...mapCheckEvents(flight, step.hasMap),
    { type: "PlacingStepTaken", task, ...stored, hasMore, guess, ...(causes?.length && { causes }) },
    ...(task.kind === "photo" ? wideningEvents(task.frameId, step.widenedTo, hasPlace(task.frameId)) : []),
    ...placementEvents(flight, step, arriving),
  ];
  if (hasMore || flight.fixes.length > 0) return accept(...events);
  if (task.kind === "photo" && isLost(flight, task.frameId, patience.lostAfter, hasPlace)) {
    const { frameId } = task;
    const reason = `${patience.lostAfter} photos in a row, up to photo ${frameId}, could not be placed.`;
    events.push(
      { type: "HelpRequested", frameId, tiles: guess?.tiles ?? [] },
      { type: "ProcessingBlocked", frameId, reason },
    );
  } else if (task.kind === "finish" && flight.queued.size === 0) {
    const unplaced = [...new Set([...flight.unplaced, ...withdrawn])].filter((frameId) => !hasPlace(frameId));
    events.push(
      ...completionEvents(
        flight.framesTotal,
        unplaced.toSorted((a, b) => a - b),
      ),
    );
  }
  return accept(...events);
}

/** For the part of a step's findings that does not fit in its commit, and is stored ahead of it. */
export function recordFindings(flight: Flight, findings: Findings): Decision<FlightEvent> {
  return isCurrent(flight, findings.after) ? accept(...placementEvents(flight, findings)) : OVERTAKEN;
}

export function delay(flight: Flight, after: number, reason: string): Decision<FlightEvent> {
  return isCurrent(flight, after) && !flight.trouble ? accept({ type: "PlacingDelayed", reason }) : accept();
}

export function fail(flight: Flight, after: number, reason: string): Decision<FlightEvent> {
  return isCurrent(flight, after) ? accept({ type: "FlightFailed", reason }) : accept();
}

function wideningEvents(frameId: number, sizes: number[], isFound: boolean): FlightEvent[] {
  return sizes.map((gridSize, index) => ({
    type: "SearchWidened",
    frameId,
    gridSize,
    status: isFound && index === sizes.length - 1 ? "found" : "not_found",
  }));
}

function placementEvents(flight: Flight, { placements, withdrawn }: Findings, arriving?: number): FlightEvent[] {
  const latest = new Map<number, Placement>(placements.map((placement) => [placement.frameId, placement]));
  const events: FlightEvent[] = [...new Set(withdrawn)]
    .filter((frameId) => isPlaced(flight, frameId) && !latest.has(frameId))
    .map((frameId) => ({ type: "FrameWithdrawn", frameId }));
  for (const [frameId, placement] of latest) {
    const isFirst = frameId === arriving || (flight.unplaced.has(frameId) && !flight.withdrawn.has(frameId));
    if (isFirst || frameId <= flight.framesHandled)
      events.push({ type: isFirst ? "FramePlaced" : "FrameRefined", placement });
  }
  return events;
}

/** Photos that a person has been asked about do not count again. */
function isLost(flight: Flight, frameId: number, lostAfter: number, hasPlace: (frameId: number) => boolean): boolean {
  if (flight.created?.onLost !== "ask" || frameId - flight.askedAbout < lostAfter) return false;
  return Array.from({ length: lostAfter }, (_, back) => frameId - back).every((one) => !hasPlace(one));
}
