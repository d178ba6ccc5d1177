// The report's map, as SVG: the mosaic, and over it the gaps, the cameras and the objects.
import { html } from "hono/html";
import { colorOf } from "#domain/detection/classes.js";
import { gridPlaceOf, pointAt, tileMeters } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import type { Markup } from "#infra/html/page.js";
import type { ObjectFeature } from "#projections/detection/schemas.js";
import type { Gap } from "#projections/flights/gaps.js";
import type { FrameView } from "#projections/flights/schemas.js";

/** Its corner and its pixels' size are in Web Mercator, with the world 1 wide. */
export interface MapPicture {
  left: number;
  top: number;
  pixel: number;
  width: number;
  height: number;
  /** WebP. */
  image?: Buffer;
}

export interface Layers {
  picture?: MapPicture;
  frames: FrameView[];
  gaps: Gap[];
  objects: ObjectFeature[];
}

export const colourOfObject = ({ properties }: ObjectFeature): string => colorOf({ id: properties.classNum });

/** Where there is no mosaic, the map is as large as the cameras need. */
function blankAround(points: Point[]): MapPicture {
  const places = points.map((point) => gridPlaceOf(point, 0));
  const ends = (axis: "x" | "y"): number[] =>
    [Math.min, Math.max].map((pick) => places.reduce((end, one) => pick(end, one[axis]), places[0]?.[axis] ?? 0));
  const [[west = 0, east = 0], [north = 0, south = 0]] = [ends("x"), ends("y")];
  const pixel = Math.max((east - west) / 1000, (south - north) / 600, 5e-9);
  return {
    left: (west + east) / 2 - 600 * pixel,
    top: (north + south) / 2 - 400 * pixel,
    pixel,
    width: 1200,
    height: 800,
  };
}

export function drawMap({ picture, frames, gaps, objects }: Layers): Markup {
  const placed = frames.flatMap(({ gps, name }) => (gps ? { gps, name } : []));
  if (placed.length === 0) return html``;
  const { left, top, pixel, width, height, image } = picture ?? blankAround(placed.map(({ gps }) => gps));
  const unit = Math.max(width, height) / 1000;
  function pixelOf(point: Point): string[] {
    const { x, y } = gridPlaceOf(point, 0);
    return [x + Math.round(left - x) - left, y - top].map((offset) => (offset / pixel).toFixed(1));
  }
  const dot = (point: Point, radius: number, fill: string, title: string): Markup => {
    const [x, y] = pixelOf(point);
    return html`<circle cx="${x}" cy="${y}" r="${(radius * unit).toFixed(1)}" fill="${fill}"><title>${title}</title></circle>`;
  };
  const pixelMeters = tileMeters(pointAt({ z: 0, x: left, y: top }).lat, 0) * pixel;
  const power = 10 ** Math.floor(Math.log10((width / 4) * pixelMeters));
  const meters = ([5, 2].find((step) => step * power <= (width / 4) * pixelMeters) ?? 1) * power;
  const margin = 40 * unit;
  return html`<svg viewBox="0 0 ${width} ${height + margin}" role="img" aria-label="Map of the survey, with north up" stroke-width="${unit}">
${image && html`<image width="${width}" height="${height}" href="data:image/webp;base64,${image.toString("base64")}"/>`}
<g class="gaps" fill="#ffd400" fill-opacity=".7" fill-rule="evenodd" stroke="#a67c00">${gaps.map(
    ({ rings, squareMeters }) =>
      html`<path d="${rings.map((ring) => `M${ring.map(pixelOf).join(" ")}Z`).join("")}"><title>A gap of ${Math.round(squareMeters)} m²</title></path>`,
  )}</g>
<g class="cameras" stroke="#000">${placed.map(({ gps, name }) => dot(gps, 2, "#fff", name))}</g>
<g class="objects" stroke="#000">${objects.map((object) => {
    const [lon, lat] = object.geometry.coordinates;
    return html`<a href="#object-${object.id}">${dot({ lat, lon }, 4, colourOfObject(object), `${object.id}: ${object.properties.label}`)}</a>`;
  })}</g>
<path d="M${unit},${height + margin * 0.6}h${meters / pixelMeters}" stroke="#1b2330" stroke-width="${4 * unit}"/>
<text x="${meters / pixelMeters + 12 * unit}" y="${height + margin * 0.72}" font-size="${15 * unit}">${meters} m. North is up.</text></svg>`;
}
