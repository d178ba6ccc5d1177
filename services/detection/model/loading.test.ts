// No GPU is at hand. The runtime, the detector process and the loader are real; NVIDIA's programs are stood in for.
import * as assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { mismatchOf, putInPlace } from "#harness/detection.js";
import { fieldsFor } from "#harness/device.js";
import { graphTaking } from "#harness/generated-layouts.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { GENERATED_SCENE, generatedPicture } from "../../demo/generated-model.js";
import { loadModel } from "./loading.js";
import { writeOnnx } from "./onnx-writer.js";

const test = tests();
const field = fieldsFor(test);
const programs = temporaryFolder();
const calls = join(programs, "calls");
const path = putInPlace(join(temporaryFolder(), "m.onnx"), writeOnnx(graphTaking([1, 3, "height", "width"])));
const picture = await generatedPicture();
process.env.PATH = [programs, process.env.PATH].join(delimiter);

const install = (name, script) => writeFileSync(join(programs, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });

test.before.each(() => {
  install("nvidia-smi", "echo First GPU");
  install("trtexec", `echo "$3 $4" >>'${calls}'; echo "engine of \${1#*=}" >"\${2#*=}"`);
  rmSync(calls, { force: true });
  process.env.NODE_OPTIONS = `--import=${import.meta.resolve("#harness/stand-in-gpu.js")}`;
  process.env.STAND_IN_GPU = "working";
});

async function load(engineFolder, loaderUrl, engines = ["tensorrt", "cuda", "cpu"]) {
  const [stages, warnings] = [[], []];
  const { model, process } = await loadModel(
    "m.onnx",
    { path, sidecar: { input: { width: 320, height: 320 } } },
    {
      settings: { engines, hasForms: false, maxPixels: 1e8, threads: 1, loaderUrl },
      engineFolder,
      logger: { info() {}, debug() {}, warn: (...line) => warnings.push(line.at(-1)) },
      signal: new AbortController().signal,
      onStage: (stage) => stage && stages.push(stage),
    },
  );
  const found = await process
    .detect({ image: picture, name: "photo", config: DEFAULT_CONFIG })
    .finally(() => process.stop());
  assert.equal(mismatchOf(found.detections, GENERATED_SCENE, 4), undefined);
  return { steps: [...stages, model.engine].join(" "), warnings: warnings.join("\n") };
}

test("an engine is built once for each GPU, and again if it no longer opens", async () => {
  const folder = temporaryFolder();
  assert.deepEqual(await load(folder), { steps: "Converting tensorrt", warnings: "" });
  assert.equal(readFileSync(calls, "utf8"), "--shapes=images:1x3x320x320 --fp16\n");
  assert.deepEqual(await load(folder), { steps: "tensorrt", warnings: "" });
  writeFileSync(join(folder, readdirSync(folder)[0]), "of another version");
  const { steps, warnings } = await load(folder);
  assert.match(`${steps}: ${warnings}`, /^Converting tensorrt: The kept TensorRT engine is of no use here[^\n]*$/);
  install("nvidia-smi", "echo Second GPU");
  assert.deepEqual([(await load(folder)).steps, readdirSync(folder).length], ["Converting tensorrt", 2]);
});

test("the loader keeps an engine for the next container", async () => {
  const loader = await (await field()).device.start({ port: 0 });
  try {
    assert.equal((await load(temporaryFolder(), loader.url)).steps, "Downloading Converting Uploading tensorrt");
    assert.deepEqual(await load(temporaryFolder(), loader.url), { steps: "Downloading tensorrt", warnings: "" });
  } finally {
    await loader.stop();
  }
});

test("if trtexec fails, nothing is kept and the runtime builds its own engine", async () => {
  install("trtexec", `echo half >"\${2#*=}"; echo "[E] Out of memory" >&2; exit 1`);
  const folder = temporaryFolder();
  const { steps, warnings } = await load(folder);
  assert.match(warnings, /each start builds one \(trtexec failed: \[E\] Out of memory\)/);
  assert.deepEqual([steps, readdirSync(folder)], ["Converting tensorrt", []]);
});

test("an engine that takes the process down is passed over", async () => {
  process.env.STAND_IN_GPU = "crashing";
  assert.deepEqual(await load(temporaryFolder()), { steps: "cuda", warnings: "The detector process ended (SIGKILL)" });
});

test("nothing is built for a runtime that has no TensorRT", async () => {
  delete process.env.NODE_OPTIONS;
  assert.deepEqual([(await load(temporaryFolder())).steps, existsSync(calls)], ["cpu", false]);
});

test("an engine that disagrees with the CPU, or that this platform lacks, is passed over by name", async () => {
  process.env.STAND_IN_GPU = "wrong";
  const { steps, warnings } = await load(temporaryFolder(), undefined, ["directml", "cuda", "cpu"]);
  assert.equal(steps, "cpu");
  assert.match(warnings, /^Passing over the engine cuda. On a probe, cuda disagrees with the CPU: its boxes differ/);
  await assert.rejects(load(temporaryFolder(), undefined, ["cuda"]), /cuda disagrees with the CPU/);
  const foreign = process.platform === "darwin" ? "directml" : "coreml";
  await assert.rejects(load(temporaryFolder(), undefined, [foreign]), new RegExp(`${foreign} is not in the runtime`));
});

test.run();
