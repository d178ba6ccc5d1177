import { join } from "node:path";
import type { Point } from "#domain/maps/point.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, testData } from "#harness/testing.js";
import { type Benchmark, type Figure, OTHER_RELEASE } from "./figures.js";
import { FORM_NAMES, type FormName, type Score, score, truthIn, type WrittenForm, writeForm } from "./flight-forms.js";
import { treeMb } from "./memory.js";

const SAMPLE_MS = 500;
const sample = testData("flights", "seneca");

interface Surveyed extends Score {
  secondsAPhoto: number;
  megabytes: number;
  timesAsked: number;
}

/** `fieldcast maps import` and `fieldcast survey`, on a server of its own. Each request for help is skipped. */
async function surveyed(
  form: Omit<WrittenForm, "camera">,
  onLost: "ask" | "continue",
  checkout?: string,
): Promise<Surveyed> {
  const { photoFolder, tileFolder, cameraFile, start, altitudeMeters, truth } = form;
  const folder = temporaryFolder();
  const server = await new TestServer({ checkout }).start();
  const imported = await server.cli("maps", "import", tileFolder);
  if (imported.status !== 0) throw new Error(imported.stderr);

  const flags = [
    `--start=${start.lat},${start.lon}`,
    `--altitude=${altitudeMeters}`,
    `--camera=${cameraFile}`,
    `--out=${join(folder, "out.csv")}`,
  ];
  const startMs = performance.now();
  const { child, finished } = server.spawn([
    "survey",
    photoFolder,
    "--json",
    ...flags,
    `--on-lost=${onLost}`,
    "--gps=ignore",
  ]);
  let [megabytes, timesAsked] = [0, 0];
  child.stderr?.on("data", (text: string) => {
    const skip = /\/flights\/\S+\/skip/.exec(text)?.[0];
    if (skip) void server.ask("POST", skip).then(() => timesAsked++);
  });
  const sampling = setInterval(() => {
    megabytes = Math.max(megabytes, treeMb(server.process?.child.pid, child.pid));
  }, SAMPLE_MS);
  const { stdout, stderr } = await finished;
  const secondsAPhoto = (performance.now() - startMs) / 1000 / truth.length;
  clearInterval(sampling);
  if (!stdout) throw new Error(stderr);

  const frames = await server.all<{ frame_id: number; placed: boolean; gps: Point; accuracy_meters: number }>(
    `/flights/${JSON.parse(stdout).flight_id}/frames`,
  );
  await server.stop();
  const placed = frames
    .filter((frame) => frame.placed)
    .map(({ frame_id, gps, accuracy_meters }) => ({ frameId: frame_id, gps, accuracyMeters: accuracy_meters }));
  return { ...score(truth, placed), secondsAPhoto, megabytes, timesAsked };
}

function against(own: Surveyed, other: Surveyed): Figure[] {
  const ratio = (of: keyof Surveyed, what: string): Figure => ({
    name: `${what} against the other release's`,
    value: own[of] / other[of],
    unit: "x",
  });
  return [
    { ...ratio("secondsAPhoto", "time"), atMost: 0.5 },
    { ...ratio("placed", "photos placed"), atLeast: 1 },
    { ...ratio("medianErrorMeters", "median error"), atMost: 1 },
    { ...ratio("worstErrorMeters", "worst error"), atMost: 1 },
    ratio("megabytes", "memory"),
  ];
}

async function figuresOf(form: FormName): Promise<Figure[]> {
  if (sample.missing) throw new Error(sample.missing);
  const written = await writeForm(form, sample.path, temporaryFolder());
  const result = await surveyed(written, form === "mirrored map" ? "ask" : "continue");
  const isMain = form === "as flown";
  const main = (target: Partial<Figure>): Partial<Figure> => (isMain ? target : {});
  const placing: Figure[] =
    form === "mirrored map"
      ? [
          { name: "photos placed", value: result.placed, unit: "", atMost: 0 },
          { name: "requests for help", value: result.timesAsked, unit: "", atLeast: 1 },
        ]
      : [
          { name: "placed", value: result.placedShare * 100, unit: "%", atLeast: isMain ? 90 : 60 },
          { name: "median error", value: result.medianErrorMeters, unit: "m", ...main({ atMost: 6 }) },
          { name: "worst error", value: result.worstErrorMeters, unit: "m", atMost: 50 },
          {
            name: "errors that accuracy_meters covers",
            value: result.coveredShare * 100,
            unit: "%",
            ...main({ atLeast: 90 }),
          },
        ];
  const cost: Figure[] = [
    { name: "time a photo", value: result.secondsAPhoto, unit: "s", ...main({ atMost: 1 }) },
    { name: "peak memory of all processes", value: result.megabytes, unit: "MB", ...main({ atMost: 1000 }) },
  ];
  const other = isMain && OTHER_RELEASE ? await surveyed(written, "continue", OTHER_RELEASE) : undefined;
  return [...placing, ...cost, ...(other ? against(result, other) : [])].map((figure) => ({
    ...figure,
    name: `${form}: ${figure.name}`,
  }));
}

export const survey: Benchmark = () => figuresOf("as flown");

/** Two at a time, so their times are longer than they would be alone. */
export const harderSurveys: Benchmark = async (progress) => {
  const forms = FORM_NAMES.filter((form) => form !== "as flown");
  const waiting = forms.toReversed();
  const figures = new Map<FormName, Figure[]>();
  async function work(): Promise<void> {
    for (let form = waiting.shift(); form; form = waiting.shift()) {
      progress(form);
      figures.set(form, await figuresOf(form));
    }
  }
  await Promise.all([work(), work()]);
  return forms.flatMap((form) => figures.get(form) ?? []);
};

/** Photos that do not overlap, on a map that is two years older. */
export const olderMap: Benchmark = async (progress) => {
  const { path, missing } = testData("flights", "two-years");
  if (missing) throw new Error(missing);
  const [truth, cameraFile] = [await truthIn(path), join(path, "camera.json")];
  const form = {
    truth,
    cameraFile,
    photoFolder: join(path, "photos"),
    tileFolder: join(path, "map.tif"),
    start: truth[0] as Point,
  };
  const figures: Figure[] = [];
  for (const [name, altitudeMeters] of Object.entries({ "true altitude": 96, "25% high": 120, "25% low": 72 })) {
    progress(name);
    const result = await surveyed({ ...form, altitudeMeters }, "continue");
    figures.push(
      { name: `${name}: placed, of ${truth.length}`, value: result.placed, unit: "", atLeast: 26 },
      { name: "  median error", value: result.medianErrorMeters, unit: "m" },
      { name: "  worst error", value: result.worstErrorMeters, unit: "m", atMost: 20 },
      { name: "  errors that accuracy_meters covers", value: result.coveredShare * 100, unit: "%", atLeast: 90 },
      { name: "  time a photo", value: result.secondsAPhoto, unit: "s" },
    );
  }
  return figures;
};
