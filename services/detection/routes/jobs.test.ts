import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { parse } from "csv-parse/sync";
import sharp from "sharp";
import {
  blobsOf,
  detectorPids,
  encoded,
  formOf,
  jobEnded,
  markerVideo,
  mismatchOf,
  putInPlace,
  runJob,
  uploadMedia,
} from "#harness/detection.js";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { GENERATED_SCENE, generatedModel, generatedPicture } from "../../demo/generated-model.js";

const test = tests();
const ffmpeg = program("ffmpeg", "-version");
const folder = temporaryFolder();
const CLASSES = [
  { id: 0, name: '=1+1, "red"', color: "#ff00ff" },
  { id: 1, name: "зелёный".repeat(7) },
  { id: 2, name: "<blue>" },
];
const server = serverFor(test, {
  env: {
    FIELDCAST_MODEL: putInPlace(join(folder, "markers.onnx"), generatedModel()),
    // The name that the model's own JSON file would have.
    FIELDCAST_CLASSES: putInPlace(join(folder, "markers.json"), JSON.stringify(CLASSES)),
    FIELDCAST_DETECT_THREADS: "1",
  },
});
const picture = await generatedPicture();
const EVERY_FRAME = { framePeriod: 1, frameSeconds: 0 };

const annotationsOf = (mediaId) => server.all(`/media/${mediaId}/annotations?limit=25`);
const toldIn = ({ frames }) => frames.flatMap(({ data }) => data.annotations ?? []);
const hasEnded = (stream) =>
  until(
    "the job's end is told",
    () => stream.frames.find(({ data }) => data.mediaStatus !== "AIProcessing")?.data,
    120_000,
  );
const resuming = ({ frames }) => ({ headers: { "last-event-id": frames.at(-1).id } });
const pixelsAt = async (url) =>
  sharp(await buffer(await server.open("GET", url)))
    .raw()
    .toBuffer({ resolveWithObject: true });

/** Holds the model still meanwhile, so that a job cannot end. */
async function whileHeld(work) {
  const [pid] = detectorPids(server.process.child.pid);
  process.kill(pid, "SIGSTOP");
  return work().finally(() => process.kill(pid, "SIGCONT"));
}

test("a photo's job is told on the stream, and its annotation has the image with its boxes drawn", async () => {
  const all = await server.stream("/detect/stream");
  const { status, body } = await server.ask("POST", "/media", formOf(picture));
  const { mediaId } = body;
  const started = await server.ask("POST", `/detect/${mediaId}`);
  assert.deepEqual([status, started.status, started.body], [201, 202, { status: "started", mediaId }]);
  assert.deepEqual(await hasEnded(all), { annotations: [], mediaId, mediaStatus: "AIProcessed", mediaPercent: 100 });
  assert.ok(all.frames.every(({ id, event }) => id && !event));
  const [annotation] = await annotationsOf(mediaId);
  assert.deepEqual(toldIn(all), [annotation]);
  assert.deepEqual([annotation.time, mismatchOf(annotation.detections, GENERATED_SCENE, 4)], [0, undefined]);

  const isMagenta = ({ data }, x, y) => {
    const [red, green, blue] = data.subarray((y * 960 + x) * 3);
    return red > green + 80 && blue > green + 80;
  };
  const [drawn, bare] = [await pixelsAt(annotation.imageUrl), await pixelsAt(annotation.frameUrl)];
  const hasEdge = (image) => [176, 177, 178, 179, 180, 181, 182, 183].some((y) => isMagenta(image, 180, y));
  assert.deepEqual([hasEdge(drawn), hasEdge(bare), isMagenta(drawn, 180, 135)], [true, false, false]);
  assert.equal((await pixelsAt(`${annotation.imageUrl}?maxSide=96`)).info.height, 64);
  all.close();
});

test("annotations come as COCO and as CSV, in which a name stays text", async () => {
  const { mediaId } = await runJob(server, picture, {}, "@field.jpg");
  const coco = await server.get(`/media/${mediaId}/annotations?format=coco`);
  assert.deepEqual(
    coco.categories,
    CLASSES.map(({ id, name }) => ({ id, name })),
  );
  assert.deepEqual(
    coco.images.map(({ id, file_name, width }) => [id, file_name, width]),
    [[1, "@field.jpg", 960]],
  );
  const { bbox, image_id } = coco.annotations.find(({ category_id }) => category_id === 0);
  assert.deepEqual([image_id, ...bbox.map((value) => Math.round(value / 10))], [1, 12, 9, 12, 9]);
  const rows = parse(await server.get(`/media/${mediaId}/annotations?format=csv`), { columns: true });
  const red = rows.find(({ classNum }) => classNum === "0");
  assert.deepEqual(
    [rows.length, red.name, red.label, red.leftPixels],
    [3, "'@field.jpg", `'=1+1, "red"`, `${bbox[0]}`],
  );
});

test("a job that runs refuses a second and can be stopped, and the next one takes its place", async () => {
  const { mediaId } = await runJob(server, picture);
  await whileHeld(async () => {
    await server.post(`/detect/${mediaId}`);
    assert.equal((await server.ask("POST", `/detect/${mediaId}`)).status, 409);
    const stream = await server.stream(`/detect/stream?mediaId=${mediaId}`);
    await server.call("DELETE", `/detect/${mediaId}`);
    assert.equal((await hasEnded(stream)).stopped, true);
    assert.deepEqual([toldIn(stream), await annotationsOf(mediaId)], [[], []]);
    stream.close();
  });
  await server.post(`/detect/${mediaId}`, { probabilityThreshold: 0.95 });
  const { state, annotationCount, detectionCount } = await jobEnded(server, mediaId);
  assert.deepEqual([state, annotationCount, detectionCount], ["finished", 1, 0]);
  for (const [method, path] of [
    ["POST", "/detect/none"],
    ["DELETE", "/detect/none"],
    ["GET", "/detect/stream?mediaId=none"],
    ["GET", "/media/none/annotations"],
  ]) {
    assert.equal((await server.ask(method, path)).status, 404, path);
  }
});

test("a repeated upload with an Idempotency-Key stores one media, and another file under it is refused", async () => {
  const send = (bytes) => {
    const { body, headers } = formOf(bytes);
    return server.ask("POST", "/media", { body, headers: { ...headers, "idempotency-key": "once" } });
  };
  assert.deepEqual((await send(picture)).body, (await send(picture)).body);
  assert.equal((await send(Buffer.concat([picture, Buffer.alloc(1)]))).status, 409);
});

test("tiles that cannot be cut are refused at once, and what the last job found stays", async () => {
  const { mediaId } = await runJob(server, picture);
  const before = await annotationsOf(mediaId);
  const { status, body } = await server.ask("POST", `/detect/${mediaId}`, {
    body: { tilePixels: 32, tileOverlapPercent: 90 },
  });
  assert.deepEqual([status, await annotationsOf(mediaId), before.length], [400, before, 1]);
  assert.match(body.detail, /would cut the image into \d+/);
});

test("a client may send its token for the outside service with every request", async () => {
  const { mediaId } = await runJob(server, picture);
  const ask = { key: "token-of-the-caller", headers: { "x-api-key": server.key } };
  for (const path of ["/detect/model", "/media", `/media/${mediaId}/annotations`, "/detect/stream", "/flights"])
    assert.equal((await server.ask("HEAD", path, ask)).status, 200, path);
  assert.equal((await server.ask("GET", "/media", { ...ask, headers: { "x-api-key": "wrong" } })).status, 401);
});

test("a photo that cannot be decoded ends its job with Error and the cause", async () => {
  const { mediaId } = await runJob(server, picture.subarray(0, picture.length / 2));
  const stream = await server.stream(`/detect/stream?mediaId=${mediaId}`);
  const { mediaStatus, errorMessage } = await hasEnded(stream);
  assert.match(`${mediaStatus}: ${errorMessage}`, /^Error: photo.jpg is damaged or cut off/);
  stream.close();
});

test.needing(
  ffmpeg,
  "a video is reported where its marker has moved, and deleting it takes the blobs that nothing else names",
  async () => {
    const before = blobsOf(server);
    const clip = readFileSync(markerVideo("clip.mp4", 40));
    const [one, twin] = [await runJob(server, clip), await runJob(server, clip, { framePeriod: 24 })];
    const timesOf = async ({ mediaId }) => (await annotationsOf(mediaId)).map(({ time }) => time);
    assert.deepEqual(
      [await timesOf(one), await timesOf(twin)],
      [
        [0, 1.2, 2.4, 3.6],
        [0, 2.4],
      ],
    );
    const remove = async ({ mediaId }) => {
      await server.call("DELETE", `/media/${mediaId}`);
      await until(
        "it is cleared",
        async () => (await server.all(`/events?stream=media/${mediaId}&type=MediaCleared`))[0],
      );
      assert.equal((await server.ask("GET", `/media/${mediaId}/annotations`)).status, 404);
      assert.ok(!JSON.stringify(await server.readModels()).includes(mediaId));
    };
    assert.equal(blobsOf(server).length, before.length + 5);
    await remove(one);
    assert.equal(blobsOf(server).length, before.length + 3);
    for (const { imageUrl } of await annotationsOf(twin.mediaId))
      assert.equal((await pixelsAt(imageUrl)).info.width, 320);
    await remove(twin);
    assert.deepEqual(blobsOf(server), before);
  },
);

test.needing(
  ffmpeg,
  "a kill in the middle of a video leaves no gap and no repeat, in the rows or on the stream",
  async function killMidway(context, triesLeft = 3) {
    const FRAMES = 60;
    const mediaId = await uploadMedia(server, readFileSync(markerVideo("clip.mp4", FRAMES)));
    const path = `/detect/stream?mediaId=${mediaId}`;
    const first = await server.stream(path);
    const [pid] = detectorPids(server.process.child.pid);
    const midway = new Promise((resolve) => first.response.on("data", () => toldIn(first).length >= 10 && resolve()));
    await server.post(`/detect/${mediaId}`, EVERY_FRAME);
    await midway;
    process.kill(pid, "SIGKILL");
    await server.restart("SIGKILL");
    if (toldIn(first).length === FRAMES) {
      assert.ok(triesLeft > 0, "the kill always came too late to test anything");
      return killMidway(context, triesLeft - 1);
    }
    const second = await server.stream(path, resuming(first));
    await hasEnded(second);
    second.close();
    const stored = await annotationsOf(mediaId);
    assert.deepEqual([...toldIn(first), ...toldIn(second)], stored);
    assert.deepEqual(
      stored.map(({ frame, time, detections: [{ centerX }] }) => [frame, time, Math.round((centerX * 320 - 16) / 2)]),
      Array.from({ length: FRAMES }, (_, frame) => [frame, frame / 10, frame]),
    );
  },
);

test("the log alone leads to the same rows", async () => {
  const rows = await server.readModels();
  assert.deepEqual([rows.skipped_events, rows.media.length > 0], [[], true]);
  assert.deepEqual(await server.rebuild(), rows);
});

test.needing(ffmpeg, "a client that reads nothing until a job of many megabytes is over misses nothing", async () => {
  const FRAMES = 32;
  const green = `color=0x19e619:s=320x320:r=10:d=${FRAMES / 10}`;
  const mediaId = await uploadMedia(server, readFileSync(encoded("green.mp4", "-f", "lavfi", "-i", green)));
  const [slow, quick] = [
    await server.stream(`/detect/stream?mediaId=${mediaId}`),
    await server.stream("/detect/stream"),
  ];
  slow.response.pause();
  await server.post(`/detect/${mediaId}`, { ...EVERY_FRAME, overlapThreshold: 1 });
  await hasEnded(quick);
  quick.close();
  slow.response.resume();
  await hasEnded(slow);
  slow.close();
  const sizeBytes = Buffer.byteLength(slow.raw);
  assert.ok(sizeBytes > 6e6, `${sizeBytes} bytes must be more than the sockets and the server hold for a client`);
  assert.deepEqual(
    toldIn(slow).map(({ frame }) => frame),
    [...Array(FRAMES).keys()],
  );
});

test.run();
