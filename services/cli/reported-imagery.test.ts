// The files on which the first release failed, each through the command that a user would run.
import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { distance, planeAround } from "#domain/flights/plane.js";
import { serverFor } from "#harness/server.js";
import { allOf, temporaryFolder, testData, tests, until } from "#harness/testing.js";
import { download, isNear, pixelOf, SATELLITE } from "#harness/tile-server.js";

const [cases, models, tiles] = [
  testData("reported", "imagery"),
  testData("detection", "models"),
  testData("flights", "seneca", "tiles"),
];
const test = tests(allOf(cases, models, tiles));
const server = serverFor(test);
const at = (name) => join(cases.path, name);
const out = join(temporaryFolder(), "out.geojson");
const gap = (a, b) => distance(planeAround(a).at(b), [0, 0]);

async function succeeds(...args) {
  const { status, stdout, stderr } = await server.cli(...args);
  assert.equal(status, 0, stderr);
  return { stdout, stderr };
}

test("models that were misread or refused give their boxes", async () => {
  const two = /2 objects\n.* 0.90 +160×120 at 120,40\n.* 0.80 +80×80 at 560,200\n$/;
  for (const [model, boxes] of Object.entries({
    "rtdetr-rows": two,
    "rtdetr-2-scores": two,
    "rtdetr-3-scores": two,
    "yolox-decoded": two,
    "yolov8-dynamic-320": /1 object\n +deer +0.90 +200×100 at 300,150\n$/,
  }))
    assert.match(
      (await succeeds("detect", at("blank-800x400.png"), "--model", at(`${model}.onnx`))).stdout,
      boxes,
      model,
    );
});

test("TIFFs with 16 bits, ZSTD or five bands are searched and drawn", async () => {
  const model = ["--model", join(models.path, "yolox_nano.onnx"), "--classes", join(models.path, "coco80.names")];
  const files = ["grey16-narrow.tif", "zstd.tif", "five-band.tif"].map(at);
  const { stdout } = await succeeds("detect", ...files, ...model, "--draw", temporaryFolder());
  assert.match(
    stdout,
    /drawn in .*\n +stop sign +0.7\d +72×71 at 106,57\n(.*drawn in .*\n +stop sign +0.96 +57×55 at 85,45 .*\n){2}$/,
  );
});

test("maps land where GDAL puts them, in its colours", async () => {
  const plain = [
    [200, 40, 40],
    [40, 160, 40],
    [40, 40, 200],
    [220, 220, 220],
  ];
  for (const [name, x, colours, warning = /^Importing/] of [
    ["says-xyz.mbtiles", 135_000, undefined, /They are read as tms/],
    [
      "rgb-12-bit.tif",
      135_020,
      [
        [255, 0, 0],
        [0, 255, 0],
        [0, 0, 255],
        [128, 128, 128],
      ],
    ],
    ["rgb-nir.tif", 135_024, plain, /Band 4 .* near infrared/],
    ["bgr.tif", 135_006, plain],
  ]) {
    assert.match((await succeeds("maps", "import", at(name))).stderr, warning);
    const tile = await download(server, `${SATELLITE}/tiles/18/${x}/86000`);
    for (const [index, colour] of (colours ?? []).entries())
      assert.ok(
        isNear(await pixelOf(tile, 64 + 128 * (index % 2), 64 + 128 * (index >> 1)), colour, 2),
        `${name} ${index}`,
      );
  }
  const { bounds } = JSON.parse((await succeeds("maps", "import", at("british-grid.tif"), "--json")).stdout);
  assert.ok(
    bounds.south < 51.177109 &&
      bounds.north > 51.178263 &&
      bounds.west < -1.829713 &&
      bounds.east > -1.827886 &&
      bounds.north - bounds.south < 0.004,
  );
});

test("cameras are read from a TIFF, a zoom and a 16:9 crop, and two on one card are told apart", async () => {
  await succeeds("maps", "import", tiles.path);
  async function surveyed(folder) {
    const { stderr } = await server.cli("survey", at(folder), "--gps", "ignore", "--on-lost", "continue", "--out", out);
    return {
      stderr,
      frames: JSON.parse(readFileSync(out, "utf8")).features.map(({ properties, geometry }) => ({
        ...properties,
        place: geometry?.coordinates,
      })),
    };
  }
  const tiff = await surveyed("tiff-tags");
  assert.match(tiff.stderr, /starts at 41.03490,-83.30521.*taken as 74 m.*4.3 mm on a sensor of 6.20×4.65 mm/s);
  assert.ok(
    gap({ lat: 41.034919, lon: -83.305205 }, { lon: tiff.frames[0].place[0], lat: tiff.frames[0].place[1] }) < 1,
  );
  async function cameraOf(folder) {
    const { output, end } = server.spawn(["survey", at(folder), "--gps", "ignore", "--out", out]);
    await until("it names the camera", () => /sensor of .*\n/.test(output.stderr), 90_000);
    return (await end("SIGKILL")).stderr;
  }
  assert.match(await cameraOf("zoom-2"), /4.3 mm on a sensor of 3.10×2.33 mm/);
  assert.match(await cameraOf("wide-16x9"), /4.49 mm on a sensor of 6.17×3.47 mm/);
  const pairs = await surveyed("pairs");
  assert.match(pairs.stderr, /from 2 cameras.*camera is taken as 4.3 mm on a sensor of 6.20×4.65 mm/s);
  assert.deepEqual(
    pairs.frames.map(({ name, altitude }) => /_W/.test(name) && altitude > 58 && altitude < 72),
    [true, true, true],
  );
});

test.run();
