import { csvText } from "../csv.js";
import { areasAsCsv, areasAsGeoJson, footprintsOf, gapsOf } from "./areas.js";
import type { ExportFormat, FlightGeoJson, FrameView } from "./schemas.js";

interface Exporter {
  contentType: string;
  fileName: string;
  write(flightName: string, frames: FrameView[]): string;
}

export const EXPORTERS: Readonly<Record<ExportFormat, Exporter>> = {
  geojson: { contentType: "application/geo+json", fileName: "flight.geojson", write: asGeoJson },
  csv: { contentType: "text/csv; charset=utf-8", fileName: "flight.csv", write: asCsv },
  kml: { contentType: "application/vnd.google-earth.kml+xml", fileName: "flight.kml", write: asKml },
  "geo.txt": { contentType: "text/plain; charset=utf-8", fileName: "geo.txt", write: asGeoTxt },
  "footprints.geojson": areasAsGeoJson("footprints", footprintsOf),
  "footprints.csv": areasAsCsv("footprints", ["frame_id", "name", "basis", "accuracy_meters"], footprintsOf),
  "gaps.geojson": areasAsGeoJson("gaps", gapsOf),
  "gaps.csv": areasAsCsv("gaps", ["gap", "area_square_meters"], gapsOf),
};

/** Eight decimals are about a millimetre. */
const degrees = (value?: number): string => value?.toFixed(8) ?? "";
const measure = (value: number | null): string => value?.toFixed(2) ?? "";

/** A point for each photo, at the camera. An unplaced photo has no geometry. */
function asGeoJson(name: string, frames: FrameView[]): string {
  const features: FlightGeoJson["features"] = frames.map(({ gps, ...properties }) => ({
    type: "Feature",
    id: properties.frame_id,
    geometry: gps && { type: "Point", coordinates: [gps.lon, gps.lat] },
    properties,
  }));
  return `${JSON.stringify({ type: "FeatureCollection", name, features })}\n`;
}

const CSV_HEADER = "frame_id,name,placed,lat,lon,altitude,heading,confidence,accuracy_meters,center_lat,center_lon";

const CSV_GROUNDS = ",basis,tag_offset_meters,tag_disagrees,unplaced_cause";

/** A flight that was placed before grounds were recorded keeps the columns that it had. */
function asCsv(_: string, frames: FrameView[]): string {
  const hasGrounds = frames.some(({ basis, unplaced_cause }) => basis ?? unplaced_cause);
  const rows = frames.map(
    ({ frame_id, name, placed, gps, center_gps, altitude, heading, confidence, accuracy_meters, ...frame }) => [
      frame_id,
      csvText(name),
      placed,
      ...[gps?.lat, gps?.lon].map(degrees),
      ...[altitude, heading, confidence, accuracy_meters].map(measure),
      ...[center_gps?.lat, center_gps?.lon].map(degrees),
      ...(hasGrounds ? [frame.basis, measure(frame.tag_offset_meters), frame.tag_disagrees, frame.unplaced_cause] : []),
    ],
  );
  return [CSV_HEADER + (hasGrounds ? CSV_GROUNDS : ""), ...rows.map((row) => row.join(",")), ""].join("\r\n");
}

function asKml(flightName: string, frames: FrameView[]): string {
  const placemarks = frames.flatMap(({ frame_id, name, gps, altitude, heading, confidence, accuracy_meters }) => {
    if (!gps) return [];
    const values = {
      frame_id,
      heading: measure(heading),
      confidence: measure(confidence),
      accuracy_meters: measure(accuracy_meters),
    };
    const data = Object.entries(values).map(([key, value]) => `<Data name="${key}"><value>${value}</value></Data>`);
    const coordinates = [degrees(gps.lon), degrees(gps.lat), measure(altitude)].join(",");
    const point = `<Point><altitudeMode>relativeToGround</altitudeMode><coordinates>${coordinates}</coordinates></Point>`;
    return `<Placemark><name>${xmlText(name)}</name><ExtendedData>${data.join("")}</ExtendedData>${point}</Placemark>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>${xmlText(flightName)}</name>`,
    ...placemarks,
    "</Document></kml>\n",
  ].join("\n");
}

/** XML cannot hold most control characters, nor U+FFFE and U+FFFF, even escaped. */
function xmlText(text: string): string {
  return text.replace(/[\p{Cc}\ufffe\uffff]/gu, " ").replace(/[<>&]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/**
 * OpenDroneMap knows a photo by its file's name alone, so folders are left out unless they tell two apart. It splits a
 * line at any white space, takes `#` for a comment, and knows no quoting.
 */
function asGeoTxt(_: string, frames: FrameView[]): string {
  const baseName = (name: string): string => /[^/]+$/.exec(name)?.[0] ?? name;
  const nameOf = new Set(frames.map(({ name }) => baseName(name))).size === frames.length ? baseName : String;
  const lines = frames.flatMap(({ name, gps, altitude }) =>
    gps
      ? [nameOf(name).replace(/^#|[\s\p{Cc}]/gu, "_"), degrees(gps.lon), degrees(gps.lat), measure(altitude)].join(" ")
      : [],
  );
  return ["EPSG:4326", ...lines, ""].join("\n");
}
