// One canvas for all photos: thousands of Leaflet's own shapes would take too long to make and to move.
import type * as L from "leaflet";
import { gridPlaceOf, TILE_PIXELS, wrapLongitude } from "#domain/maps/mercator.js";
import type { FlightDetail, Photo, Place } from "#projections/flights/console-schemas.js";

type Pen = CanvasRenderingContext2D;
type Pixel = [x: number, y: number];

/** These colours lie over imagery, so they are the same in both themes. pictures.css has them for the legend. */
const [TRACK, FOOTPRINT, CHOSEN, OBJECT, CASING] = ["#5cd0ff", "#ffffff", "#ffd23f", "#ff6ec7", "#10151c"];
/** With more photos than this in sight, their dots would hide the track. */
const MAX_DOTS = 400;

/** The same place on the start's side of 180°, so that a flight across it stays in one piece. */
export function nearStart([lat, lon]: Place, { start }: FlightDetail): Place {
  return [lat, start.lon + wrapLongitude(lon - start.lon)];
}

export function pixelsOn(map: L.Map, flight: FlightDetail): (place: Place) => Pixel {
  const [zoom, corner] = [map.getZoom(), map.getPixelBounds().getTopLeft()];
  return (place) => {
    const [lat, lon] = nearStart(place, flight);
    const { x, y } = gridPlaceOf({ lat, lon }, zoom);
    return [x * TILE_PIXELS - corner.x, y * TILE_PIXELS - corner.y];
  };
}

function trace(pen: Pen, pixels: Pixel[], isClosed: boolean): void {
  pen.beginPath();
  for (const [x, y] of pixels) pen.lineTo(x, y);
  if (isClosed) pen.closePath();
}

function stroke(pen: Pen, strokeStyle: string, lineWidth: number): void {
  Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

function dot(pen: Pen, [x, y]: Pixel, radius: number, fillStyle: string): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle }).fill();
  stroke(pen, CASING, 1.25);
}

export function paintPin(pen: Pen, [x, y]: Pixel): void {
  pen.beginPath();
  pen.arc(x, y, 11, 0, 2 * Math.PI);
  stroke(pen, CASING, 5);
  stroke(pen, CHOSEN, 2.5);
  dot(pen, [x, y], 2.5, CHOSEN);
}

export function paintGuess(pen: Pen, [x, y]: Pixel): void {
  pen.beginPath();
  pen.arc(x, y, 28, 0, 2 * Math.PI);
  pen.setLineDash([6, 5]);
  stroke(pen, CASING, 3);
  stroke(pen, FOOTPRINT, 1.5);
  pen.setLineDash([]);
}

export interface Scene {
  flight: FlightDetail;
  hasFootprints: boolean;
  chosen?: Photo;
  objects?: { place: Place }[];
}

export function paintFlight(pen: Pen, map: L.Map, { flight, hasFootprints, chosen, objects = [] }: Scene): void {
  const [pixelOf, size] = [pixelsOn(map, flight), map.getSize()];
  const isInView = (pixels: Pixel[]): boolean =>
    [size.x, size.y].every(
      (side, axis) => pixels.some((at) => (at[axis] ?? 0) > 0) && pixels.some((at) => (at[axis] ?? 0) < side),
    );
  const placed = flight.photos.flatMap(({ frame_id, estimate }) =>
    estimate ? { frame_id, estimate, at: pixelOf(estimate.gps) } : [],
  );
  const visible = placed.filter(({ at }) => isInView([at]));

  pen.setLineDash([8, 6]);
  for (const {
    north_west: { lat: north, lon: west },
    south_east: { lat: south, lon: east },
  } of flight.geofences) {
    const corners: Place[] = [
      [north, west],
      [north, east],
      [south, east],
      [south, west],
    ];
    trace(pen, corners.map(pixelOf), true);
    stroke(pen, CASING, 3);
    stroke(pen, FOOTPRINT, 1.5);
  }
  pen.setLineDash([]);

  pen.globalAlpha = visible.length > MAX_DOTS ? 0.2 : 0.65;
  for (const { estimate } of hasFootprints ? placed : []) {
    const corners = estimate.footprint.map(pixelOf);
    if (!isInView(corners)) continue;
    trace(pen, corners, true);
    stroke(pen, FOOTPRINT, 1);
  }
  pen.globalAlpha = 1;

  // Step by step, with a gap where photos are unplaced.
  placed.forEach(({ frame_id, at }, index) => {
    const before = placed[index - 1];
    if (before?.frame_id !== frame_id - 1 || !isInView([before.at, at])) return;
    trace(pen, [before.at, at], false);
    if (visible.length <= MAX_DOTS) stroke(pen, CASING, 4);
    stroke(pen, TRACK, visible.length <= MAX_DOTS ? 2 : 1);
  });
  for (const { at } of visible.length <= MAX_DOTS ? visible : []) dot(pen, at, 4, TRACK);
  if (placed.length === 0) dot(pen, pixelOf([flight.start.lat, flight.start.lon]), 5, FOOTPRINT);

  for (const [x, y] of objects.map(({ place }) => pixelOf(place)).filter((at) => isInView([at]))) {
    trace(
      pen,
      [
        [x, y - 6],
        [x + 6, y],
        [x, y + 6],
        [x - 6, y],
      ],
      true,
    );
    Object.assign(pen, { fillStyle: OBJECT }).fill();
    stroke(pen, CASING, 1);
  }

  if (!chosen?.estimate) return;
  trace(pen, chosen.estimate.footprint.map(pixelOf), true);
  stroke(pen, CASING, 4);
  stroke(pen, CHOSEN, 2);
  dot(pen, pixelOf(chosen.estimate.gps), 6, CHOSEN);
}
