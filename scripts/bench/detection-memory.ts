import { readFileSync } from "node:fs";
import { detect, detectorPids, encoded, jobEnded, uploadMedia } from "#harness/detection.js";
import type { TestServer } from "#harness/server.js";
import { inParallel } from "#infra/process/parallel.js";
import type { Benchmark, Figure } from "./figures.js";
import { dataPath, labelledPhotos, withModel } from "./labelled-photos.js";
import { peakWhile, residentMb, treeMb } from "./memory.js";

const MODEL = "yolox_nano";
const IMAGES = 2000;
const STRETCH = 400;
const LONGER = 10;
const MOST_GROWTH = 1.15;
const READ_EVERY_MS = 200;

function figuresOf(what: string, [first, last]: [string, string], [firstMb, lastMb]: [number, number]): Figure[] {
  return [
    { name: `${what}: peak memory over ${first}`, value: firstMb, unit: "MB" },
    { name: `  over ${last}`, value: lastMb, unit: "MB" },
    { name: "  the second against the first", value: lastMb / firstMb, unit: "x", atMost: MOST_GROWTH },
  ];
}

async function overImages(server: TestServer): Promise<Figure[]> {
  const photos = labelledPhotos().map(({ bytes }) => bytes);
  const { pid } = server.process?.child ?? {};
  const pids = [pid, ...detectorPids(pid)];
  const peaks: number[] = [];
  for (let sent = 0; sent < IMAGES; sent += STRETCH) {
    const some = Array.from({ length: STRETCH }, (_, index) => photos[(sent + index) % photos.length] as Buffer);
    const work = inParallel(some, 4, (photo) => detect(server, photo));
    peaks.push(await peakWhile(work, () => pids.reduce((sum: number, one) => sum + residentMb(one), 0), READ_EVERY_MS));
  }
  const stretches: [string, string] = [`the first ${STRETCH}`, `the last ${STRETCH} of ${IMAGES}`];
  return figuresOf("photos, server and detector", stretches, [peaks[0] ?? 0, peaks.at(-1) ?? 0]);
}

async function overVideo(server: TestServer): Promise<Figure[]> {
  const clip = dataPath("video", "person-24s.mp4");
  const { pid } = server.process?.child ?? {};
  async function peakOf(path: string): Promise<number> {
    const mediaId = await uploadMedia(server, readFileSync(path));
    await server.post(`/detect/${mediaId}`);
    const ended = jobEnded(server, mediaId, 600_000);
    const engines = [server.pidOf("nats"), server.pidOf("postgres")];
    const peak = await peakWhile(ended, () => treeMb(pid) - treeMb(...engines), READ_EVERY_MS);
    const { state, errorMessage } = await ended;
    if (state !== "finished") throw new Error(`The job ${state}: ${errorMessage}`);
    return peak;
  }
  const long = encoded("long.mp4", "-stream_loop", `${LONGER - 1}`, "-i", clip, "-an", "-c", "copy");
  await peakOf(clip);
  const peaks: [number, number] = [await peakOf(clip), await peakOf(long)];
  return figuresOf("video, with ffmpeg", ["24 s", `${LONGER} times that`], peaks);
}

export const detectionMemory: Benchmark = (progress) =>
  withModel(MODEL, async (server) => {
    progress(`${IMAGES} photos`);
    const photos = await overImages(server);
    progress("video");
    return [...photos, ...(await overVideo(server))];
  });
