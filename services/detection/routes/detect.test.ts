import * as assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import sharp from "sharp";
import { askDetect, detect, detectorPids, formOf, mismatchOf, putInPlace, uploadMedia } from "#harness/detection.js";
import { classifierGraph, fragileGraph, yoloxGraph } from "#harness/generated-layouts.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { markOf } from "#infra/process/processes.js";
import { GENERATED_SCENE, generatedModel, generatedPicture } from "../../demo/generated-model.js";
import { writeOnnx } from "../model/onnx-writer.js";

const test = tests();
const QUEUE = 6;
const models = temporaryFolder();
const server = serverFor(test, {
  env: { FIELDCAST_MODEL: models, FIELDCAST_DETECT_QUEUE: `${QUEUE}`, FIELDCAST_IMAGE_MAX_BYTES: "1000000" },
});
const picture = await generatedPicture();

const assertFound = (found) => assert.equal(mismatchOf(found, GENERATED_SCENE, 4), undefined);
const assertRefused = ({ status, body }, wanted, cause) => {
  assert.match(body.detail, cause);
  assert.equal(status, wanted);
};
const reaches = (wanted) =>
  until(`the model is ${wanted}`, () => server.get("/health").then((now) => now.aiAvailability === wanted && now));
const serves = (name) =>
  until(`${name} serves`, () => server.get("/detect/model").then(({ model }) => model?.name === name && model));
const pids = () => detectorPids(server.process.child.pid);
const onlyPid = () => until("one detector runs", () => pids().length === 1 && pids()[0]);
const queued = (count) =>
  until(`${count} images wait`, async () => (await server.metric("fieldcast_detection_queued_images")) === count);

test("with no model, /health says None and detection answers 503", async () => {
  await reaches("None");
  assertRefused(await askDetect(server, picture), 503, /No model is loaded. Set FIELDCAST_MODEL/);
  assertRefused(await server.ask("POST", `/detect/${await uploadMedia(server, picture)}`), 503, /No model/);
});

test("a model with an unknown output says which shapes it found, and no path", async () => {
  const path = putInPlace(join(models, "classifier.onnx"), writeOnnx(classifierGraph()));
  const { errorMessage } = await reaches("Error");
  assert.match(errorMessage, /^The model classifier.onnx cannot be loaded. Its output is \[1,3\]/);
  assertRefused(await askDetect(server, picture), 503, /\[1,3\]/);
  assert.equal(await server.metric('fieldcast_detection_availability{state="Error"}'), 1);
  rmSync(path);
});

test("a model that is put in the folder comes into service, past the engines that are missing", async () => {
  putInPlace(join(models, "first.onnx"), writeOnnx(fragileGraph()));
  const { layout, engine } = await serves("first.onnx");
  assert.deepEqual([layout, engine, (await reaches("Enabled")).errorMessage], ["yolov8", "cpu", null]);
  const log =
    /Passing over the engine tensorrt.*\n.*Passing over the engine cuda.*\n.*Passing over the engine webgpu.*\n.*Loaded first.onnx: yolov8/;
  await until("it is logged", () => log.test(server.process.output.stderr));
  const found = await detect(server, picture);
  assertFound(found);
  assert.deepEqual(Object.keys(found[0]), "centerX centerY width height classNum label confidence".split(" "));
  assert.deepEqual(await detect(server, picture, { probabilityThreshold: 0.95 }), []);
  assertFound(await server.post("/detect", { file: { base64: picture.toString("base64") } }));
});

/** A PNG of a few bytes that states this size. */
async function bombOf(side) {
  const png = await sharp(picture).resize(8, 8).png().toBuffer();
  for (const at of [16, 20]) png.writeUInt32BE(side, at);
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  return png;
}

test("what is no usable image is refused with the cause, and nothing of it is kept", async () => {
  const before = await server.all("/media");
  for (const [bytes, status, cause] of [
    [Buffer.alloc(0), 400, /photo.jpg is empty/],
    [Buffer.from("Notes from the field\n"), 400, /photo.jpg is no image or video/],
    [Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'), 400, /no image or video/],
    [picture.subarray(0, 100), 400, /photo.jpg is damaged or cut off/],
    [await bombOf(60_000), 413, /60000×60000 pixels; the most is 120000000/],
    [Buffer.concat([picture, Buffer.alloc(1e6)]), 413, /larger than 1000000 bytes/],
  ]) {
    assertRefused(await askDetect(server, bytes), status, cause);
    assertRefused(await server.ask("POST", "/media", formOf(bytes)), status, cause);
  }
  assertRefused(await askDetect(server, picture.subarray(0, picture.length / 2)), 400, /damaged or cut off/);
  assertRefused(await askDetect(server, Buffer.from("\0\0\0\x18ftypisom")), 400, /is a video. Send it to POST \/media/);
  assert.deepEqual([await server.all("/media"), readdirSync(join(server.dataDir, "staging"))], [before, []]);
});

test("a config that is wrong is refused by its field", async () => {
  for (const [config, cause] of [
    [{ probabilityThreshold: 25 }, /config.probabilityThreshold/],
    [{ probability_threshold: 0.5 }, /probability_threshold/],
    [{ altitude: 40 }, /lacks focalLength and sensorWidth/],
    [{ tilePixels: 32, tileOverlapPercent: 90 }, /the most is 2000/],
  ]) {
    assertRefused(await askDetect(server, picture, config), 400, cause);
  }
});

test("an image on which the model fails gets 422, and those around it are answered", async () => {
  const white = await sharp({ create: { width: 64, height: 64, channels: 3, background: "white" } })
    .png()
    .toBuffer();
  const [before, failed, after] = await Promise.all([picture, white, picture].map((one) => askDetect(server, one)));
  assertRefused(failed, 422, /The model failed/);
  for (const { body } of [before, after]) assertFound(body);
});

test("a full queue answers 429, and a client that leaves gives up its place", async () => {
  const pid = await onlyPid();
  process.kill(pid, "SIGSTOP");
  const leaving = new AbortController();
  const waiting = Array.from({ length: QUEUE - 1 }, () => detect(server, picture));
  try {
    await queued(QUEUE - 1);
    server.ask("POST", "/detect", { ...formOf(picture), signal: leaving.signal }).catch(() => {});
    await queued(QUEUE);
    const busy = await askDetect(server, picture);
    assertRefused(busy, 429, /6 images already wait/);
    assert.ok(busy.headers["retry-after"]);
    leaving.abort();
    await queued(QUEUE - 1);
  } finally {
    process.kill(pid, "SIGCONT");
  }
  (await Promise.all(waiting)).forEach(assertFound);
});

test("a detector that is killed with requests in hand is started again, and they are all answered", async () => {
  const pid = await onlyPid();
  process.kill(pid, "SIGSTOP");
  const waiting = Array.from({ length: 5 }, () => detect(server, picture));
  await queued(5).finally(() => process.kill(pid, "SIGKILL"));
  (await Promise.all(waiting)).forEach(assertFound);
  assert.equal(await server.metric("fieldcast_detection_crashes_total"), 1);
});

test("a model is swapped under load with no request dropped, and a broken one leaves it in place", async () => {
  const labels = new Set();
  let isOver = false;
  const client = async () => {
    while (!isOver) {
      const found = await detect(server, picture);
      assertFound(found);
      labels.add(found.find(({ classNum }) => classNum === 0).label);
    }
  };
  const swap = async () => {
    putInPlace(join(models, "second.onnx"), writeOnnx(yoloxGraph()));
    await until("the new model has answered", () => labels.has("class 0"));
    await onlyPid();
  };
  const swapped = swap().finally(() => {
    isOver = true;
  });
  await Promise.all([client(), client(), swapped]);
  assert.deepEqual([...labels], ["red marker", "class 0"]);

  putInPlace(join(models, "third.onnx"), generatedModel().subarray(0, 999));
  assert.match((await reaches("Warning")).errorMessage, /^The model third.onnx cannot be loaded[^/]*stays in use/);
  await serves("second.onnx");
  assertFound(await detect(server, picture));
});

test("only an operator may detect, and the detector ends with a server that is killed", async () => {
  const key = await server.makeKey("analyst");
  assert.equal((await server.ask("POST", "/detect", { ...formOf(picture), key })).status, 403);
  const pid = await onlyPid();
  await server.stop("SIGKILL");
  await until("the detector has ended", () => !markOf(pid));
});

test.run();
