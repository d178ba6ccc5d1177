import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { rectangleOf } from "#domain/detection/detections.js";
import { mismatchOf, putInPlace } from "#harness/detection.js";
import * as graphs from "#harness/generated-layouts.js";
import { temporaryFolder, testData, tests } from "#harness/testing.js";
import { GENERATED_SCENE, generatedGraph, generatedPicture } from "../../demo/generated-model.js";
import { writeOnnx } from "../model/onnx-writer.js";
import { createFinder } from "./finder.js";
import { halfBitsOf, widen } from "./half.js";
import { openNetwork } from "./network.js";

const test = tests();
const picture = await generatedPicture();

/** `model` is a graph, or a file. */
async function open(model, more) {
  const path = typeof model === "string" ? model : putInPlace(join(temporaryFolder(), "m.onnx"), writeOnnx(model));
  const loading = { path, sidecar: {}, engines: ["cpu"], threads: 1, hasForms: false, maxPixels: 1e8, ...more };
  const network = await openNetwork(loading, async () => {});
  const finder = createFinder(network, loading);
  const find = async (image, config) =>
    (await finder({ image, name: "photo", config: { ...DEFAULT_CONFIG, ...config } }, () => {})).detections;
  return { ...network.model, find };
}

for (const [what, layout, graph] of [
  ["a yolov8 model", "yolov8", generatedGraph()],
  ["an end-to-end model", "end-to-end", graphs.endToEndGraph()],
  ["a yolov5 model", "yolov5", graphs.yolov5Graph()],
  ["a yolox model", "yolox", graphs.yoloxGraph()],
  ["a float16 model", "yolov8", graphs.halfGraph()],
  ["a model with a fixed batch", "yolov8", graphs.graphTaking([4, 3, 320, 320])],
  ["a model whose input is not square", "yolov8", graphs.graphTaking([1, 3, 256, 320])],
]) {
  test(`${what} is known by itself, and its boxes lie on the objects`, async () => {
    const model = await open(graph);
    const found = await model.find(picture);
    assert.equal(model.layout, layout);
    assert.equal(mismatchOf(found, GENERATED_SCENE, 4), undefined);
    assert.deepEqual(new Set(found.map(({ confidence }) => confidence.toFixed(2))), new Set(["0.90"]));
  });
}

test("open axes are 1280, or what the file beside the model says", async () => {
  const graph = graphs.graphTaking(["batch", 3, "height", "width"]);
  const { inputWidth, inputHeight } = await open(graph);
  assert.deepEqual([inputWidth, inputHeight], [1280, 1280]);
  const { find } = await open(graph, { sidecar: { input: { width: 320, height: 224 } } });
  assert.equal(mismatchOf(await find(picture), GENERATED_SCENE, 4), undefined);
});

test("labels come from the model, unless there is a class list", async () => {
  const labels = async (more) => (await (await open(generatedGraph(), more)).find(picture)).map(({ label }) => label);
  assert.deepEqual((await labels()).sort(), ["blue marker", "green marker", "red marker"]);
  assert.deepEqual((await labels({ classes: [{ id: 1, name: "tent" }] })).sort(), ["class 0", "class 2", "tent"]);
});

test("a model that is no detector says what it takes or gives", async () => {
  await assert.rejects(open(graphs.classifierGraph()), /Its output is \[1,3\] for an input of 320×320/);
  const port = { name: "x", type: "float32", shape: [1, 64, 64, 3] };
  const steps = [["Neg", ["x"], "y"]];
  const channelsLast = { input: port, outputs: [{ ...port, name: "y" }], steps, constants: {}, metadata: {} };
  await assert.rejects(open(channelsLast), /Its input is float32 \[1,64,64,3\], but must be/);
});

const FIELD = {
  ...{ width: 1100, height: 800 },
  markers: [
    { classNum: 0, left: 300, top: 40, right: 340, bottom: 80 },
    { classNum: 1, left: 500, top: 290, right: 550, bottom: 340 },
    { classNum: 2, left: 760, top: 460, right: 820, bottom: 500 },
    { classNum: 0, left: 1070, top: 770, right: 1100, bottom: 800 },
  ],
};

test("tiles give each object once, alone or in batches, with overlap or without", async () => {
  const field = await generatedPicture(FIELD);
  for (const batch of [1, 5]) {
    const { find } = await open(graphs.graphTaking([batch, 3, 320, 320]));
    assert.equal(mismatchOf(await find(field, { tilePixels: 320 }), FIELD, 2), undefined);
    assert.equal(mismatchOf(await find(field, { tilePixels: 275, tileOverlapPercent: 0 }), FIELD, 2), undefined);
  }
});

test("the camera and the altitude cut the tiles, and what is too large for its class is dropped with its pieces", async () => {
  const classes = [0, 1, 2].map((id) => ({ id, name: "thing", maxSizeM: 4.5 }));
  const { find } = await open(generatedGraph(), { classes });
  // 10 cm a pixel.
  const camera = { altitude: 110, focalLength: 8, sensorWidth: 8, tileMeters: 32 };
  const small = { ...FIELD, markers: FIELD.markers.filter(({ classNum }) => classNum === 0) };
  assert.equal(mismatchOf(await find(await generatedPicture(FIELD), camera), small, 2), undefined);
});

function formsOf(photo) {
  const exact = { quality: 98, chromaSubsampling: "4:4:4" };
  const turned = (degrees, orientation) => sharp(photo).rotate(degrees).withMetadata({ orientation }).jpeg(exact);
  return Object.entries({
    "EXIF 3": turned(180, 3),
    "EXIF 6": turned(270, 6),
    "EXIF 8": turned(90, 8),
    "EXIF 2": turned(0, 2).flop(),
    RGBA: sharp(photo).ensureAlpha().png({ compressionLevel: 0 }),
    "16-bit": sharp(photo).toColourspace("rgb16").png({ compressionLevel: 0 }),
    CMYK: sharp(photo).withIccProfile("cmyk").toColourspace("cmyk").jpeg(exact),
    WebP: sharp(photo).webp({ quality: 95, effort: 0 }),
    TIFF: sharp(photo).tiff({ compression: "lzw" }),
  });
}

test("a picture gives the same boxes however it was saved, whole and in tiles", async () => {
  const { find } = await open(generatedGraph());
  // Inks cannot print the other markers' green and blue.
  const scene = { width: 480, height: 320, markers: [{ classNum: 0, left: 330, top: 40, right: 390, bottom: 90 }] };
  for (const [name, form] of formsOf(await generatedPicture(scene))) {
    const bytes = await form.toBuffer();
    for (const config of [{}, { tilePixels: 320 }])
      assert.equal(mismatchOf(await find(bytes, config), scene, 3), undefined, name);
  }
  assert.deepEqual(await find(await sharp(picture).toColourspace("b-w").ensureAlpha().png().toBuffer()), []);
});

const data = testData("detection");

test.needing(data, "so does a real photo with a real model, and in grey its people are still found", async () => {
  const { find } = await open(join(data.path, "models", "yolox_nano.onnx"));
  const photo = readFileSync(join(data.path, "images", "000000252219.jpg"));
  const size = await sharp(photo).metadata();
  const people = async (bytes) =>
    (await find(bytes, { probabilityThreshold: 0.5 })).filter(({ classNum }) => classNum === 0);
  const markers = (await people(photo)).map((one) => ({ ...rectangleOf(one, size), classNum: 0 }));
  assert.equal(markers.length, 3);
  for (const [name, form] of formsOf(photo)) {
    assert.equal(mismatchOf(await people(await form.toBuffer()), { ...size, markers }, 5), undefined, name);
  }
  const inGrey = await people(await sharp(photo).toColourspace("b-w").jpeg().toBuffer());
  assert.equal(mismatchOf(inGrey.slice(0, 3), { ...size, markers }, 15), undefined);
});

for (const [name, layout] of [
  ["yolox_nano", "yolox"],
  ["yolov5n_fp16", "yolov5"],
  ["yolov8n_int8", "yolov8"],
  ["yolo26n_int8", "end-to-end"],
]) {
  test.needing(data, `${name} is read as ${layout}, and finds a photo's labelled people`, async () => {
    const model = await open(join(data.path, "models", `${name}.onnx`));
    const { images, annotations } = JSON.parse(readFileSync(join(data.path, "images", "annotations.json")));
    const image = images.find(({ id }) => id === 252219);
    const markers = annotations
      .filter(({ image_id, category_id }) => image_id === image.id && category_id === 1)
      .map(({ bbox: [left, top, wide, high] }) => ({ left, top, right: left + wide, bottom: top + high, classNum: 0 }));
    const found = await model.find(join(data.path, "images", image.file_name), { probabilityThreshold: 0.5 });
    const people = found.filter(({ classNum }) => classNum === 0);
    assert.deepEqual([model.layout, mismatchOf(people, { ...image, markers }, 20)], [layout, undefined]);
  });
}

test("float16 holds every shade to a part in two thousand, and its special values are read", () => {
  const shades = Array.from({ length: 256 }, (_, level) => level / 255);
  const back = widen(Uint16Array.from(shades, halfBitsOf), new Float32Array(256));
  assert.ok(shades.every((shade, level) => Math.abs(back[level] - shade) <= shade / 2048));
  const special = widen(Uint16Array.of(0xc000, 0x7bff, 0x0001, 0xfc00, 0x7e00), new Float32Array(5));
  assert.deepEqual([...special], [-2, 65504, 2 ** -24, -Infinity, Number.NaN]);
});

test.run();
