import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InferenceSession, Tensor } from "onnxruntime-node";
import { askDetect, detect } from "#harness/detection.js";
import { fieldcast } from "#harness/processes.js";
import type { TestServer } from "#harness/server.js";
import { temporaryFolder } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { dataPath, labelledPhotos, withModel } from "./labelled-photos.js";
import { connectTimedAgent } from "./timed-agent.js";
import { mediansInTurn } from "./turns.js";

/** The quickest of the four, where all that is not the model weighs most, and a more usual one. */
const MODELS = ["yolox_nano", "yolov8n_int8"];
const ROUNDS = 3;
const ROUND_MS = 3000;
/** A folder has as many photos as the bare runtime does in this time. */
const FOLDER_SECONDS = 15;
const CLIENTS = 4;
const INSTRUCTIONS = 300;
const INSTRUCTION_GAP_MS = 20;
/** Three times what the queue holds. */
const FLOOD = 96;

/** Calls a second, from so many callers, until the end has come. */
async function rateOf(
  callers: number,
  end: Promise<unknown>,
  call: (count: number) => Promise<unknown>,
): Promise<number> {
  const startMs = performance.now();
  let [count, isOver] = [0, false];
  const ended = end.finally(() => {
    isOver = true;
  });
  const caller = async (): Promise<void> => {
    while (!isOver) await call(count++);
  };
  await Promise.all([ended, ...Array.from({ length: callers }, caller)]);
  return (1000 * count) / (performance.now() - startMs);
}

/** With the runtime's own defaults, on a tensor that is ready. */
async function bareRunOf(model: string): Promise<{ run(): Promise<unknown>; release(): Promise<void> }> {
  const session = await InferenceSession.create(dataPath("models", `${model}.onnx`));
  const { name, shape } = session.inputMetadata[0] as { name: string; shape: readonly unknown[] };
  const dims = shape as number[];
  const values = Float32Array.from({ length: dims.reduce((size, one) => size * one) }, Math.random);
  return { run: () => session.run({ [name]: new Tensor(values, dims) }), release: () => session.release() };
}

/** `fieldcast detect` on a folder of copies of the photos, from its start to its end. */
async function folderRateOf(model: string, folder: string, count: number): Promise<number> {
  const flags = ["--model", dataPath("models", `${model}.onnx`), "--classes", dataPath("models", "coco80.names")];
  const tookMs = await timedMs(async () => {
    const { status, stdout, stderr } = await fieldcast(["detect", folder, "--json", ...flags]).finished;
    if (status !== 0 || JSON.parse(stdout).length !== count) throw new Error(stderr);
  });
  return (1000 * count) / tookMs;
}

async function overFolder(model: string, photos: Buffer[]): Promise<Figure[]> {
  const [bare, folder] = [await bareRunOf(model), temporaryFolder()];
  const bareRate = (): Promise<number> => rateOf(1, pause(ROUND_MS), bare.run);
  const count = Math.round(FOLDER_SECONDS * (await bareRate()));
  for (let index = 0; index < count; index++)
    writeFileSync(join(folder, `${index}.jpg`), photos[index % photos.length] as Buffer);
  const [baseline = 0, ours = 0] = await mediansInTurn(ROUNDS, [bareRate, () => folderRateOf(model, folder, count)]);
  await bare.release();
  return [
    { name: `${model}: a folder of ${count} photos`, value: ours, unit: "/s" },
    { name: "  bare session.run", value: baseline, unit: "/s" },
    { name: "  against that", value: ours / baseline, unit: "x", atLeast: 0.8 },
  ];
}

async function throughputOf(model: string, send: (count: number) => Promise<unknown>): Promise<Figure[]> {
  const bare = await bareRunOf(model);
  const [served, direct]: [number[], number[]] = [[], []];
  await rateOf(CLIENTS, pause(ROUND_MS), send);
  await bare.run();
  for (let round = 0; round < ROUNDS; round++) {
    direct.push(await rateOf(1, pause(ROUND_MS), bare.run));
    served.push(await rateOf(CLIENTS, pause(ROUND_MS), send));
  }
  await bare.release();
  const [ours, baseline] = [percentile(served, 0.5), percentile(direct, 0.5)];
  return [
    { name: `${model}: photos through POST /detect`, value: ours, unit: "/s" },
    { name: "  bare session.run", value: baseline, unit: "/s" },
    { name: "  against that", value: ours / baseline, unit: "x" },
  ];
}

async function deliveryWhile(server: TestServer, send: (count: number) => Promise<unknown>): Promise<Figure> {
  const agent = await connectTimedAgent(server, await server.session());
  const timesMs = async (count: number): Promise<number[]> => {
    const times: number[] = [];
    while (times.length < count) {
      times.push((await agent.exchange({ instruction_type: "test", payload: {} })).frameMs);
      await pause(INSTRUCTION_GAP_MS);
    }
    return times;
  };
  await timesMs(INSTRUCTIONS / 10);
  const measured = timesMs(INSTRUCTIONS);
  await rateOf(CLIENTS, measured, send).finally(agent.close);
  return {
    name: "  instruction delivery meanwhile, p99",
    value: percentile(await measured, 0.99),
    unit: "ms",
    atMost: 50,
  };
}

async function floodOf(server: TestServer, photo: Buffer): Promise<Figure[]> {
  const answers = await Promise.all(Array.from({ length: FLOOD }, () => askDetect(server, photo)));
  const turnedAway = answers.filter(({ status, headers }) => status === 429 && headers["retry-after"]).length;
  const others = answers.filter(({ status }) => status !== 200).length - turnedAway;
  return [
    { name: `  of ${FLOOD} at once, answered 429`, value: turnedAway, unit: "", atLeast: 1 },
    { name: "  answered neither 200 nor 429", value: others, unit: "", atMost: 0 },
  ];
}

/** The server and the bare runtime take turns on the same cores. The clients run on those too. */
export const detection: Benchmark = async (progress) => {
  const photos = labelledPhotos().map(({ bytes }) => bytes);
  const figures: Figure[] = [];
  for (const model of MODELS) {
    progress(model);
    figures.push(...(await overFolder(model, photos)));
    await withModel(model, async (server) => {
      const send = (count: number): Promise<unknown> => detect(server, photos[count % photos.length] as Buffer);
      figures.push(...(await throughputOf(model, send)), await deliveryWhile(server, send));
      figures.push(...(await floodOf(server, photos[0] as Buffer)));
    });
  }
  return figures;
};
