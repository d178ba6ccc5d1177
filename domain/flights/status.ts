import type { Flight, LivePhase } from "./flight.js";

export const FLIGHT_STATUSES = ["prefetching", "ready", "processing", "blocked", "completed", "failed"] as const;
export type FlightStatus = (typeof FLIGHT_STATUSES)[number];

const NO_MAP = "There is no map for this place, so photos can be placed only from";
const OTHER_MAP =
  "Set FIELDCAST_TILE_URL to a source that covers it, or add imagery with `fieldcast maps import PATH`.";

export function statusOf(phase: LivePhase, isPrefetched: boolean): FlightStatus {
  if (phase !== "waiting") return phase;
  return isPrefetched ? "ready" : "prefetching";
}

/** A flight that goes by tags needs no map, unless photos stay unplaced. */
export function lacksMap({ hasMap, created, unplaced }: Flight): boolean {
  return hasMap === false && (!created?.setup.usesTags || unplaced.size > 0);
}

/** Where the flight stands, and what a person can do about it. `mapAdvice` says how to set a source, if there is none. */
export function statusMessage(flight: Flight, mapAdvice = OTHER_MAP): string {
  if (!lacksMap(flight)) return describePhase(flight);
  const means = flight.created?.setup.usesTags ? "their GPS tags or a person's fix" : "a person's fix";
  return `${describePhase(flight)} ${NO_MAP} ${means}. ${mapAdvice}`;
}

export function describePhase({
  phase,
  trouble,
  isPrefetched,
  framesTotal,
  framesHandled,
  unplaced,
  hasUploadsEnded,
}: Flight): string {
  const placed = `${framesHandled - unplaced.size} of ${framesTotal} photos are placed.`;
  switch (phase) {
    case "waiting":
      return isPrefetched ? "Ready for photos." : "Fetching the map. Photos can be sent meanwhile.";
    case "processing":
      if (trouble) return `${placed} Placing waits, and tries again by itself: ${trouble}`;
      return framesHandled < framesTotal || hasUploadsEnded ? placed : `${placed} Send more, or complete the flight.`;
    case "blocked":
      return `${trouble} Give a fix, or skip.`;
    case "failed":
      return `${trouble} Skip to try again.`;
    default:
      return placed;
  }
}
