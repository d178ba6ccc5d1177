import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { Point } from "../maps/point.js";
import type { FlightEvent } from "./events.js";
import type { Flight } from "./flight.js";
import { startEvents } from "./lifecycle.js";
import type { Geofence, PhotoSize } from "./placement.js";

const MAX_WAITING_FIXES = 100;
/** The side, in tiles, of the map on which a person gives a fix. */
export const SHEET_SIDE = 5;

export interface Fix {
  /** The person means to move a photo that has a place already, and takes back its earlier fixes. */
  replaces?: boolean;
  frameId: number;
  pixel: [x: number, y: number];
  gps: Point;
}

/** `size` is that of the photo, if the flight has it. */
export function giveFix(flight: Flight, fix: Fix, size: PhotoSize | undefined): Decision<FlightEvent> {
  const { frameId, pixel, gps, replaces } = fix;
  const isBlocked = flight.phase === "blocked";
  if (!isBlocked && !flight.unplaced.has(frameId) && !replaces) {
    return refuse(
      "conflict",
      `The flight is not blocked, and photo ${frameId} is not among its unplaced ones. To move it, add "replace": true.`,
    );
  }
  if (!size) return refuse("not_found", `There is no photo ${frameId}; the flight has ${flight.framesTotal}.`);
  if (frameId > flight.framesHandled) {
    return refuse(
      "conflict",
      `Photo ${frameId} has not been tried yet. Give a fix for one up to ${flight.framesHandled}.`,
    );
  }
  const outside = outsidePhoto(pixel, size, "uav_pixel");
  if (outside) return outside;
  if (!isInside(gps, flight.created?.setup.geofences ?? [])) {
    return refuse("invalid", `satellite_gps (${gps.lat}, ${gps.lon}) is outside the flight's geofences.`);
  }
  if (flight.fixes.length >= MAX_WAITING_FIXES)
    return refuse("busy", `${MAX_WAITING_FIXES} fixes are already waiting.`);
  const resuming: FlightEvent[] = isBlocked
    ? [{ type: "ProcessingResumed", frameId, reason: "user_fix" }]
    : startEvents(flight);
  return accept({ type: "FixGiven", ...fix }, ...resuming);
}

/** A failed flight tries its task again. */
export function skip({ phase, framesHandled: frameId }: Flight): Decision<FlightEvent> {
  if (phase !== "blocked" && phase !== "failed") return refuse("conflict", "The flight is not blocked.");
  return accept({ type: "ProcessingResumed", frameId, reason: phase === "blocked" ? "skipped" : "retry" });
}

/** `name` is what the user called the pixel. */
export function outsidePhoto(
  [x, y]: [number, number],
  { width, height }: PhotoSize,
  name: string,
): Refused | undefined {
  if (x >= 0 && y >= 0 && x <= width && y <= height) return undefined;
  return refuse("invalid", `${name} (${x}, ${y}) is outside the photo, which is ${width}×${height}.`);
}

/** With no fence, everywhere is inside. A fence whose west lies east of its east crosses 180°. */
function isInside({ lat, lon }: Point, geofences: Geofence[]): boolean {
  const contains = ({
    north_west: { lat: north, lon: west },
    south_east: { lat: south, lon: east },
  }: Geofence): boolean =>
    lat <= north && lat >= south && (west <= east ? lon >= west && lon <= east : lon >= west || lon <= east);
  return geofences.length === 0 || geofences.some(contains);
}
