import { extname } from "node:path";
import { UsageError } from "#infra/settings/usage-error.js";
import { csvText } from "#projections/csv.js";
import type { MappedDetection } from "../../detection/media/orthomosaic.js";
import { requireWritable } from "../arguments.js";

export type MappedObject = MappedDetection & { file: string };

function asGeoJson(objects: MappedObject[]): string {
  const features = objects.map(({ lat, lon, file, classNum, label, confidence, sizeMeters }, index) => ({
    type: "Feature",
    id: index + 1,
    geometry: { type: "Point", coordinates: [lon, lat] },
    properties: { file, classNum, label, confidence, sizeMeters },
  }));
  return `${JSON.stringify({ type: "FeatureCollection", features })}\n`;
}

function asCsv(objects: MappedObject[]): string {
  const rows = objects.map(({ lat, lon, file, label, confidence, sizeMeters }, index) =>
    [index + 1, csvText(label), confidence, lat.toFixed(8), lon.toFixed(8), sizeMeters, csvText(file)].join(),
  );
  return ["id,label,confidence,lat,lon,size_meters,file", ...rows, ""].join("\r\n");
}

/** By the file's ending. */
export function writerFor(out: string): (objects: MappedObject[]) => string {
  const write = { ".geojson": asGeoJson, ".json": asGeoJson, ".csv": asCsv }[extname(out).toLowerCase()];
  if (!write) throw new UsageError("--out must end in .geojson or .csv, which sets its format.");
  requireWritable(out);
  return write;
}
