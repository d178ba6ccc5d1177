// `fieldcast detect` on a generated orthomosaic of two gigapixels. It needs GDAL to make the file.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fieldcast } from "#harness/processes.js";
import { temporaryFolder } from "#harness/testing.js";
import { generatedModel, generatedPicture } from "#services/demo/generated-model.js";
import type { Benchmark, Figure } from "./figures.js";
import { peakWhile, treeMb } from "./memory.js";

/** One picture, with a marker every 450 pixels, is repeated ten times each way. */
const [SIDE, REPEATS, MARKERS, MARKER_PIXELS] = [4500, 10, 10, 80];
const PIXEL_METERS = 0.025;
const STORAGE = {
  "JPEG tiles": "TILED=YES COMPRESS=JPEG PHOTOMETRIC=YCBCR",
  "Deflate strips": "COMPRESS=DEFLATE ZLEVEL=1",
};

const gridOf = (count: number, step: number): [number, number][] =>
  Array.from({ length: count ** 2 }, (_, index) => [(index % count) * step, Math.floor(index / count) * step]);

export const orthomosaic: Benchmark = async (progress) => {
  const cwd = temporaryFolder();
  const markers = gridOf(MARKERS, SIDE / MARKERS).map(([x, y]) => ({
    left: x + 100,
    top: y + 100,
    right: x + 100 + MARKER_PIXELS,
    bottom: y + 100 + MARKER_PIXELS,
    classNum: 0,
  }));
  writeFileSync(join(cwd, "part.jpg"), await generatedPicture({ width: SIDE, height: SIDE, markers }));
  writeFileSync(join(cwd, "markers.onnx"), generatedModel());
  const gdal = (name: string, words: string): Buffer => execFileSync(name, ["-q", ...words.split(" ")], { cwd });
  gdal("gdal_translate", "part.jpg part.tif");
  const parts = gridOf(REPEATS, SIDE * PIXEL_METERS).map(([east, south], index) => {
    const [x, y] = [500_000 + east, 5_000_000 - south];
    gdal(
      "gdal_translate",
      `-of VRT -a_srs EPSG:32632 -a_ullr ${x} ${y} ${x + SIDE * PIXEL_METERS} ${y - SIDE * PIXEL_METERS} part.tif ${index}.vrt`,
    );
    return `${index}.vrt`;
  });
  gdal("gdalbuildvrt", `whole.vrt ${parts.join(" ")}`);

  const figures: Figure[] = [];
  for (const [storage, options] of Object.entries(STORAGE)) {
    progress(storage);
    gdal("gdal_translate", `${`${options} BIGTIFF=YES`.replace(/\S+/g, "-co $&")} whole.vrt whole.tif`);
    const { child, finished } = fieldcast(
      ["detect", "whole.tif", "--model", "markers.onnx", "--out", "found.geojson"],
      { cwd },
    );
    const megabytes = await peakWhile(finished, () => treeMb(child.pid), 250);
    const { status, stderr } = await finished;
    if (status !== 0) throw new Error(stderr);
    const [found, wanted] = [
      JSON.parse(readFileSync(join(cwd, "found.geojson"), "utf8")).features.length,
      (MARKERS * REPEATS) ** 2,
    ];
    figures.push(
      { name: `${storage}: objects, of ${wanted}`, value: found, unit: "", atLeast: wanted, atMost: wanted },
      { name: "  lines of progress", value: stderr.match(/ tiles$/gm)?.length ?? 0, unit: "", atLeast: 1 },
      { name: "  peak memory of all processes", value: megabytes, unit: "MB", atMost: 1000 },
    );
  }
  return figures;
};
