import { accept, type Decision, refuse } from "../decision.js";
import type { FlightCreated, FlightEvent, Photo } from "./events.js";
import type { Flight } from "./flight.js";

export function create(flight: Flight, flightId: string, plan: Omit<FlightCreated, "type">): Decision<FlightEvent> {
  if (flight.phase === "deleted") {
    return refuse("conflict", `Flight ${flightId} was deleted, and the log keeps its history. Choose another id.`);
  }
  if (flight.created) return refuse("conflict", `Flight ${flightId} already exists.`);
  return accept({ type: "FlightCreated", ...plan });
}

export function rename({ created }: Flight, name: string): Decision<FlightEvent> {
  return created?.name === name ? accept() : accept({ type: "FlightRenamed", name });
}

/** A delayed flight can be deleted, since the service that it waits for may never come back. */
export function remove({ phase, trouble }: Flight): Decision<FlightEvent> {
  if (phase === "processing" && !trouble) {
    return refuse("conflict", "The flight is being processed. Complete it, and delete it when it has finished.");
  }
  return accept({ type: "FlightDeleted", dropsPhotos: true });
}

export interface Batch {
  /** At least one, with consecutive numbers. */
  photos: Photo[];
  batchNumber?: number;
  isFinal: boolean;
}

/** The photos whose numbers the flight already has. They must match what is stored. */
export function repeatedPhotos({ framesTotal }: Flight, { photos }: Batch): Photo[] {
  return photos.filter(({ frameId }) => frameId <= framesTotal);
}

/** `stored` gives the photo that the flight already has under a number. */
export function storeBatch(
  flight: Flight,
  batch: Batch,
  stored: (frameId: number) => Photo | undefined,
): Decision<FlightEvent> {
  const { photos, batchNumber, isFinal } = batch;
  const changed = repeatedPhotos(flight, batch).find(({ frameId, sha256 }) => stored(frameId)?.sha256 !== sha256);
  const next = flight.framesTotal + 1;
  if (changed) {
    return refuse("conflict", `${changed.name} differs from the photo stored under its number. Go on from ${next}.`);
  }
  const fresh = photos.filter(({ frameId }) => frameId >= next);
  const ends = isFinal && !flight.hasUploadsEnded && (photos.at(-1)?.frameId ?? 0) >= flight.framesTotal;
  if (!fresh[0]) return ends ? endUploads(flight) : accept();
  if (flight.hasUploadsEnded) return refuse("conflict", "The flight was told that no more photos would come.");
  if (fresh[0].frameId !== next) {
    return refuse("conflict", `The batch starts at ${fresh[0].frameId}, but the flight expects ${next}.`);
  }
  const events: FlightEvent[] = [{ type: "BatchStored", photos: fresh, batchNumber }, ...startEvents(flight)];
  return ends ? accept(...events, { type: "UploadsEnded" }) : accept(...events);
}

/** Refuses what `storeBatch` would refuse, and stores nothing. */
export function tryBatch(...args: Parameters<typeof storeBatch>): Decision<FlightEvent> {
  const decision = storeBatch(...args);
  return "refusal" in decision ? decision : accept();
}

export function endUploads(flight: Flight): Decision<FlightEvent> {
  if (flight.hasUploadsEnded) return accept();
  return accept({ type: "UploadsEnded" }, ...(flight.framesTotal === 0 ? completionEvents(0, []) : []));
}

/** New work starts a waiting flight, and reopens a completed one. */
export function startEvents({ phase }: Flight): FlightEvent[] {
  return phase === "waiting" || phase === "completed" ? [{ type: "ProcessingStarted" }] : [];
}

export function completionEvents(framesTotal: number, unplaced: number[]): FlightEvent[] {
  const outcome = { framesTotal, framesPlaced: framesTotal - unplaced.length, unplaced };
  return [
    { type: "RouteCompleted", ...outcome },
    { type: "FlightCompleted", ...outcome },
  ];
}

export function notePrefetch(flight: Flight, hasMap: boolean | undefined): Decision<FlightEvent> {
  return flight.isPrefetched ? accept() : accept(...mapCheckEvents(flight, hasMap), { type: "TilesPrefetched" });
}

/** One tile is enough to say that there is a map, however many others are missing. */
export function mapCheckEvents(flight: Flight, hasMap: boolean | undefined): FlightEvent[] {
  return hasMap === undefined || flight.hasMap || flight.hasMap === hasMap ? [] : [{ type: "MapChecked", hasMap }];
}
