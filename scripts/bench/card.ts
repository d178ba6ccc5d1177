// `fieldcast survey` on the sample flight as a card of tagged photos, with no map and no server.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { usualCamera } from "#domain/flights/cameras.js";
import type { Pair } from "#domain/flights/lens.js";
import { lensOf } from "#domain/flights/lens.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import { viewFrom } from "#domain/flights/pose.js";
import { RADIANS_PER_DEGREE } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import { fieldcast } from "#harness/processes.js";
import { withGpsTag } from "#harness/tagged-photos.js";
import { temporaryFolder, testData } from "#harness/testing.js";
import type { ObjectCollection } from "#projections/detection/schemas.js";
import type { FlightGeoJson } from "#projections/flights/schemas.js";
import { generatedGraph } from "#services/demo/generated-model.js";
import { writeOnnx } from "#services/detection/model/onnx-writer.js";
import { photoName } from "#services/flights/placing/generated-flight.js";
import { type Benchmark, type Figure, percentile } from "./figures.js";
import { type WrittenForm, writeForm } from "./flight-forms.js";
import { peakWhile, treeMb } from "./memory.js";
import { type Mark, matchPairs, type PhotoPair, scatterMarks } from "./photo-pairs.js";

const SIZE = { width: 1600, height: 1200 };
/** At the flight's 5.5 cm a pixel: marks of 0.8 m, in groups of four that are 2 m apart. */
const [MARK_PIXELS, APART_PIXELS] = [14, 36];
const SHAPE = [0, 1].flatMap((y) => [0, 1].map((x): Pair => [x * APART_PIXELS, y * APART_PIXELS]));
const COPIES = 6;

async function sampleForm(): Promise<WrittenForm> {
  const sample = testData("flights", "seneca");
  if (sample.missing) throw new Error(sample.missing);
  return writeForm("as flown", sample.path, temporaryFolder());
}

/** Runs the command in a new folder, on the photos that `fill` puts into its card. */
async function surveyed(fill: (folder: string) => Promise<void>, ...flags: string[]) {
  const cwd = temporaryFolder();
  await mkdir(join(cwd, "card"));
  await fill(cwd);
  const { child, finished } = fieldcast(["survey", "card", "--report", "out", ...flags], { cwd });
  const megabytes = await peakWhile(finished, () => treeMb(child.pid), 500);
  const { status, stderr } = await finished;
  if (status !== 0) throw new Error(stderr);
  const read = async <Content>(name: string): Promise<Content> =>
    JSON.parse(await readFile(join(cwd, "out", name), "utf8"));
  return { megabytes, stderr, read, frames: (await read<FlightGeoJson>("positions.geojson")).features };
}

/** For each pair of photos, how far apart the mosaic puts the spots that both show. */
function seamOffsets(pairs: PhotoPair[], frames: FlightGeoJson["features"]): number[] {
  const pointOf = ({ geometry }: (typeof frames)[number]): Point => ({
    lon: geometry?.coordinates[0] ?? 0,
    lat: geometry?.coordinates[1] ?? 0,
  });
  const [plane, lens] = [planeAround(pointOf(frames[0] as (typeof frames)[number])), lensOf(usualCamera(SIZE), SIZE)];
  const views = frames.map((frame) => {
    const { altitude, heading, pitch, roll } = frame.properties;
    const angles = [heading, pitch, roll].map((degrees) => (degrees ?? 0) * RADIANS_PER_DEGREE) as [
      number,
      number,
      number,
    ];
    return viewFrom([...plane.at(pointOf(frame)), altitude ?? 0, ...angles]);
  });
  const groundOf = (frameId: number, pixel: Pair): Pair => views[frameId - 1]?.(lens.rayOf(...pixel)) ?? [Infinity, 0];
  return pairs.map(({ frameIds: [a, b], matches }) =>
    percentile(
      matches.map(({ from, to }) => distance(groundOf(a, from), groundOf(b, to))),
      0.5,
    ),
  );
}

function countErrors(marks: Mark[], found: ObjectCollection): Figure[] {
  // The model also finds what is truly red or blue, as the road is in these false colours.
  const features = found.features.filter(({ properties }) => properties.label === "green marker");
  const markAt = (frameId: number, at: Pair): number =>
    marks.findIndex(({ views }) =>
      views.some((view) => view.frameId === frameId && distance(view.pixel, at) < MARK_PIXELS),
    );
  const marksOf = features.map(({ properties }) =>
    properties.sightings.map(({ frameId, centerX, centerY }) =>
      markAt(frameId, [centerX * SIZE.width, centerY * SIZE.height]),
    ),
  );
  const commonest = (ids: number[]): number =>
    ids.toSorted((a, b) => ids.filter((id) => id === b).length - ids.filter((id) => id === a).length)[0] as number;
  const [seen, own] = [
    marks.filter(({ views }) => views.length > 0).length,
    new Set(marksOf.map(commonest).filter((id) => id >= 0)).size,
  ];
  return [
    { name: "marks painted in at least one photo, of 100", value: seen, unit: "" },
    { name: "  objects counted", value: features.length, unit: "" },
    { name: "  merged or counted twice", value: seen - own + features.length - own, unit: "", atMost: 5 },
  ];
}

export const card: Benchmark = async (progress) => {
  const form = await sampleForm();
  progress("matching the photos in pairs");
  const pairs = await matchPairs(form);
  const marks = scatterMarks(pairs, {
    seed: 1,
    groups: 25,
    shape: SHAPE,
    missedShare: 0.4,
    size: SIZE,
    marginPixels: MARK_PIXELS,
  });
  const input = { create: { width: MARK_PIXELS, height: MARK_PIXELS, channels: 3 as const, background: "#00ff00" } };
  progress("surveying");
  async function fill(folder: string): Promise<void> {
    await writeFile(join(folder, "marks.onnx"), writeOnnx(generatedGraph(undefined, MARK_PIXELS + 2)));
    for (const [index, place] of form.truth.entries()) {
      const own = marks.flatMap(({ views }) => views.filter(({ frameId }) => frameId === index + 1));
      const overlays = own.map(({ pixel: [x, y] }) => ({
        input,
        left: Math.round(x - MARK_PIXELS / 2),
        top: Math.round(y - MARK_PIXELS / 2),
      }));
      const painted = await sharp(join(form.photoFolder, photoName(index + 1)))
        .composite(overlays)
        .jpeg({ quality: 95 })
        .toBuffer();
      await writeFile(join(folder, "card", photoName(index + 1)), await withGpsTag(painted, place));
    }
  }
  const { megabytes, read, frames } = await surveyed(fill, "--model", "marks.onnx", "--config", '{"tilePixels": 320}');
  const offsets = seamOffsets(pairs, frames);
  return [
    {
      name: "photos placed",
      value: frames.filter(({ geometry }) => geometry).length,
      unit: "",
      atLeast: form.truth.length,
    },
    {
      name: `offset across a seam, median of ${offsets.length / 2} pairs`,
      value: percentile(offsets, 0.5),
      unit: "m",
      atMost: 1,
    },
    { name: "  of the worst pair", value: Math.max(...offsets), unit: "m" },
    ...countErrors(marks, await read("objects.geojson")),
    { name: "peak memory of all processes", value: megabytes, unit: "MB", atMost: 1000 },
  ];
};

/** The flight six times side by side. */
export const largeCard: Benchmark = async () => {
  const { truth, photoFolder } = await sampleForm();
  const { megabytes, stderr, frames } = await surveyed(async (folder) => {
    for (let copy = 0; copy < COPIES; copy++) {
      for (const [index, place] of truth.entries()) {
        const moved = planeAround(place).pointAt([600 * (copy % 3), 600 * Math.floor(copy / 3)]);
        const photo = await withGpsTag(join(photoFolder, photoName(index + 1)), moved);
        await writeFile(join(folder, "card", photoName(copy * truth.length + index + 1)), photo);
      }
    }
  });
  return [
    { name: "photos placed", value: frames.filter(({ geometry }) => geometry).length, unit: "", atLeast: 1000 },
    {
      name: "lines of progress while the mosaic is drawn",
      value: stderr.match(/Drawing the mosaic/g)?.length ?? 0,
      unit: "",
      atLeast: 1,
    },
    { name: "peak memory of all processes", value: megabytes, unit: "MB", atMost: 1000 },
  ];
};
