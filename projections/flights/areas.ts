// The exports whose rows are polygons.

import type { Point } from "#domain/maps/point.js";
import { csvText } from "../csv.js";
import { findGaps } from "./gaps.js";
import type { FrameView } from "./schemas.js";

interface Area {
  /** The outline, anticlockwise, and then any holes. None repeats its first point. */
  rings: Point[][];
  properties: Record<string, string | number | null>;
}

type AreasOf = (frames: FrameView[]) => Area[];

/** A photo whose heading is a guess has none. */
export function footprintsOf(frames: FrameView[]): Area[] {
  return frames.flatMap(({ footprint, is_oriented, frame_id, name, basis, accuracy_meters }) =>
    footprint && is_oriented
      ? { rings: [footprint.toReversed()], properties: { frame_id, name, basis, accuracy_meters } }
      : [],
  );
}

export function gapsOf(frames: FrameView[]): Area[] {
  return findGaps(footprintsOf(frames).flatMap(({ rings }) => rings)).map(({ rings, squareMeters }, index) => ({
    rings,
    properties: { gap: index + 1, area_square_meters: Math.round(squareMeters) },
  }));
}

/** Closed. One that crosses 180° runs on past it, so that it is not drawn round the world. */
function coordinatesOf({ rings }: Area): number[][][] {
  const west = rings[0]?.[0]?.lon ?? 0;
  return rings.map((ring) =>
    [...ring, ...ring.slice(0, 1)].map(({ lat, lon }) =>
      [lon + 360 * Math.round((west - lon) / 360), lat].map((degrees) => Number(degrees.toFixed(8))),
    ),
  );
}

export function areasAsGeoJson(what: string, areasOf: AreasOf) {
  const featureOf = (area: Area): object => ({
    type: "Feature",
    geometry: { type: "Polygon", coordinates: coordinatesOf(area) },
    properties: area.properties,
  });
  return {
    contentType: "application/geo+json",
    fileName: `${what}.geojson`,
    write: (_: string, frames: FrameView[]): string =>
      `${JSON.stringify({ type: "FeatureCollection", name: what, features: areasOf(frames).map(featureOf) })}\n`,
  };
}

/** GDAL and QGIS take a column named WKT for the geometry. */
export function areasAsCsv(what: string, columns: string[], areasOf: AreasOf) {
  function rowOf(area: Area): string {
    const rings = coordinatesOf(area).map((ring) => `(${ring.map((point) => point.join(" ")).join()})`);
    const cells = [...columns.map((column) => area.properties[column]), `POLYGON (${rings.join()})`];
    return cells.map((cell) => (typeof cell === "string" ? csvText(cell) : cell)).join();
  }
  return {
    contentType: "text/csv; charset=utf-8",
    fileName: `${what}.csv`,
    write: (_: string, frames: FrameView[]): string =>
      [[...columns, "WKT"].join(), ...areasOf(frames).map(rowOf), ""].join("\r\n"),
  };
}
