import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CameraParams } from "#domain/flights/placement.js";
import { counted, progressLine } from "#infra/process/output.js";
import { countsAsCsv, objectsAsCsv } from "#projections/detection/flight-objects.js";
import type { ObjectCollection } from "#projections/detection/schemas.js";
import { footprintsOf } from "#projections/flights/areas.js";
import { EXPORTERS } from "#projections/flights/exports.js";
import { findGaps } from "#projections/flights/gaps.js";
import type { ExportFormat, FrameView } from "#projections/flights/schemas.js";
import { cropObjects } from "../../detection/report/crops.js";
import { renderSurvey } from "../../detection/report/page.js";
import { MOSAIC_CAVEAT, writeMosaic } from "../../flights/mosaic/mosaic.js";
import { report } from "./placing.js";

const EXPORTS: Readonly<Record<string, ExportFormat>> = {
  "positions.geojson": "geojson",
  "positions.csv": "csv",
  "footprints.geojson": "footprints.geojson",
  "footprints.csv": "footprints.csv",
  "gaps.geojson": "gaps.geojson",
  "gaps.csv": "gaps.csv",
};
const OBJECT_FILES: Readonly<Record<string, (findings: ObjectCollection) => string>> = {
  "objects.geojson": (findings) => `${JSON.stringify(findings)}\n`,
  "objects.csv": objectsAsCsv,
  "counts.csv": countsAsCsv,
};

export interface Results {
  name: string;
  flightId: string;
  camera: CameraParams;
  frames: FrameView[];
  /** Undefined if the photos were never searched. */
  findings?: ObjectCollection;
  /** Why they are not whole. */
  problems: string[];
  fileOf(frameId: number): string;
}

/** Fills the folder, and returns the path of the page. What an earlier survey left there under these names goes. */
export async function writeResults(
  folder: string,
  results: Results,
  leftOut: string[],
  signal: AbortSignal,
): Promise<string> {
  const { name, frames, camera, findings, fileOf } = results;
  const [mosaicPath, page] = [join(folder, "mosaic.tif"), join(folder, "report.html")];
  for (const file of [mosaicPath, page, ...Object.keys(OBJECT_FILES).map((one) => join(folder, one))])
    rmSync(file, { force: true });
  for (const [file, format] of Object.entries(EXPORTS))
    writeFileSync(join(folder, file), EXPORTERS[format].write(name, frames));
  for (const [file, write] of Object.entries(OBJECT_FILES))
    if (findings) writeFileSync(join(folder, file), write(findings));

  const line = progressLine();
  const progress = (text: string): void => {
    signal.throwIfAborted();
    line(text);
  };
  const unreadable = new Set<string>();
  const mosaic = await writeMosaic(mosaicPath, {
    frames,
    camera,
    fileOf: ({ frame_id }) => fileOf(frame_id),
    onProgress: (share) => progress(`Drawing the mosaic: ${Math.floor(100 * share)}%`),
    onUnreadable: (frame) => unreadable.add(`${frame.name} cannot be read, and is missing from the mosaic.`),
  });
  const mosaicNote = mosaic
    ? `mosaic.tif has ${counted(mosaic.photos, "photo")}, at ${(100 * mosaic.pixelMeters).toFixed(1)} cm a pixel. ${MOSAIC_CAVEAT}`
    : "There is no mosaic, because no photo has a known heading. That takes photos that overlap, or a map.";
  for (const text of [...unreadable, mosaicNote]) report(text);
  const crops = await cropObjects(findings?.features ?? [], fileOf, (done) => progress(`Cropped ${done} objects.`));
  const gaps = findGaps(footprintsOf(frames).flatMap(({ rings }) => rings));
  const unplaced = frames.filter(({ placed }) => !placed).length;
  const warnings = [
    ...results.problems,
    ...(findings && unplaced > 0
      ? [`The count leaves out what is only in the ${counted(unplaced, "unplaced photo")}.`]
      : []),
    ...(leftOut.length + unreadable.size > 0 ? [[...leftOut, ...unreadable].join(" ")] : []),
  ];
  writeFileSync(
    page,
    String(await renderSurvey({ ...results, warnings, gaps, crops, mosaicNote, picture: mosaic?.preview })),
  );
  return page;
}
