import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encoded, mismatchOf } from "#harness/detection.js";
import { fieldcast } from "#harness/processes.js";
import { program, temporaryFolder, testData, tests } from "#harness/testing.js";
import { GENERATED_SCENE, generatedModel, generatedPicture } from "../../demo/generated-model.js";
import { frameRateOption } from "../../detection/media/video.js";

const test = tests();
const cwd = temporaryFolder();
mkdirSync(join(cwd, "photos"));
for (const [name, bytes] of [
  ["markers.onnx", generatedModel()],
  ["broken.onnx", "no model"],
  ["notepad.names", Buffer.from("\ufeffrød\r\ngrøn\r\nblå\r\n", "utf16le")],
  ["photos/field.JPG", await generatedPicture()],
  ["photos/empty.jpg", ""],
  ["photos/notes.txt", "left alone"],
]) {
  writeFileSync(join(cwd, name), bytes);
}
const detect = (...args) => fieldcast(["detect", ...args], { cwd, env: { FIELDCAST_DETECT_THREADS: "1" } }).finished;

test("it lists what it finds under the user's names, and needs no server and no data folder", async () => {
  const { status, stdout } = await detect("photos/field.JPG", "--model", "markers.onnx", "--classes", "notepad.names");
  assert.match(stdout, /^photos\/field.JPG: 3 objects\n[^:]*rød +0.90 +120×9\d at 120,9\d\n/);
  assert.deepEqual([status, readdirSync(cwd).includes(".fieldcast")], [0, false]);
});

test("a file that fails is named, the others are still done and drawn, and it exits 1", async () => {
  const { status, stdout } = await detect("photos", "gone.jpg", "--model", "markers.onnx", "--draw", "out", "--json");
  const [empty, field, gone, ...rest] = JSON.parse(stdout);
  assert.deepEqual(
    [status, empty.error, gone.error, rest],
    [1, "photos/empty.jpg is empty.", "gone.jpg does not exist.", []],
  );
  assert.equal(mismatchOf(field.detections, GENERATED_SCENE, 4), undefined);
  assert.deepEqual([field.drawn, readdirSync(join(cwd, "out"))], ["out/field.boxes.jpg", ["field.boxes.jpg"]]);
});

test("a folder that several processes share gives what one gives, in the same order, with each failure in its place", async () => {
  mkdirSync(join(cwd, "many"));
  const pictures = await Promise.all(
    [1, 2, 3].map((count) =>
      generatedPicture({ ...GENERATED_SCENE, markers: GENERATED_SCENE.markers.slice(0, count) }),
    ),
  );
  for (let index = 10; index < 80; index++)
    writeFileSync(join(cwd, `many/${index}.jpg`), index % 20 ? pictures[index % 3] : "no photo");
  const args = ["many", "--model", "markers.onnx", "--draw", "drawn"];
  const [shared, alone] = [await fieldcast(["detect", ...args], { cwd }).finished, await detect(...args)];
  assert.deepEqual(shared, alone);
  const counts = [...shared.stdout.matchAll(/^many\/(\d+).jpg: (\d) object/gm)];
  assert.ok(
    counts.every(
      ([, index, count], place) => Number(count) === (index % 3) + 1 && index > (counts[place - 1]?.[1] ?? 0),
    ),
  );
  assert.deepEqual(
    [
      shared.status,
      counts.length,
      readdirSync(join(cwd, "drawn")).length,
      shared.stderr.match(/\d+(?=.jpg is no image)/g),
    ],
    [1, 67, 67, ["20", "40", "60"]],
  );
});

test("a model that is missing or broken, or a wrong config, is explained", async () => {
  for (const [args, wanted, cause] of [
    [[], 2, /Name an ONNX model with --model/],
    [["--model", "markers.onnx", "--config", '{"tilePixels":1}'], 2, /tilePixels/],
    [["--model", "broken.onnx"], 1, /The model broken.onnx cannot be loaded/],
  ]) {
    const { status, stderr } = await detect("photos", ...args);
    assert.match(stderr, cause);
    assert.equal(status, wanted);
  }
});

const data = testData("detection");
const both = { missing: data.missing ?? program("ffmpeg", "-version").missing };

test.needing(
  both,
  "a person in a real clip is found at the same times when most of its frames are cut out",
  async () => {
    const clip = join(data.path, "video", "person-24s.mp4");
    const kept = "select='not(mod(n,20))*(lt(n,61)+gt(n,179))'";
    const uneven = encoded(
      "uneven.mp4",
      "-i",
      clip,
      "-vf",
      kept,
      await frameRateOption(),
      "vfr",
      "-crf",
      "12",
      "-preset",
      "ultrafast",
    );
    async function timesIn(file, framePeriod) {
      const config = JSON.stringify({ framePeriod, frameSeconds: 0, probabilityThreshold: 0.5 });
      const { stdout } = await detect(
        file,
        "--model",
        join(data.path, "models", "yolox_nano.onnx"),
        "--config",
        config,
        "--json",
      );
      const [{ annotations }] = JSON.parse(stdout);
      return annotations
        .filter(({ detections }) => detections.some(({ classNum }) => classNum === 0))
        .map(({ time }) => time);
    }
    const times = await timesIn(clip, 20);
    assert.ok(times.length >= 5 && times.length < 13 && times.every((time) => time % 2 === 0), `${times}`);
    const left = times.filter((time) => time <= 6 || time >= 18);
    assert.ok(left.at(-1) >= 18, "one of them comes after the gap");
    assert.deepEqual(await timesIn(uneven, 1), left);
  },
);

test.needing(
  program("gdalinfo"),
  "an orthomosaic is searched in tiles, and each object has its place on the map, once",
  async () => {
    const markers = [
      [100, 100],
      [300, 500],
      [610, 250],
      [1100, 740],
    ].map(([left, top]) => ({ left, top, right: left + 30, bottom: top + 30, classNum: 0 }));
    writeFileSync(join(cwd, "site.jpg"), await generatedPicture({ width: 1200, height: 800, markers }));
    const gdal = (name, args, input) => execFileSync(name, args.split(" "), { cwd, input, encoding: "utf8" });
    gdal(
      "gdal_translate",
      "-a_srs EPSG:28992 -a_ullr 155000 463000 155120 462920 -co COMPRESS=DEFLATE site.jpg site.tif",
    );
    const { status, stderr } = await detect("site.tif", "--model", "markers.onnx", "--out", "site.geojson");
    assert.equal(status, 0, stderr);
    const found = JSON.parse(readFileSync(join(cwd, "site.geojson"), "utf8")).features.sort(
      (a, b) => a.geometry.coordinates[0] - b.geometry.coordinates[0],
    );
    const pixels = gdal(
      "gdaltransform",
      "-i -t_srs EPSG:4326 -output_xy site.tif",
      found.map(({ geometry }) => `${geometry.coordinates.join(" ")}\n`).join(""),
    );
    const offsets = pixels
      .trim()
      .split("\n")
      .map((line, index) =>
        line.split(" ").map((at, axis) => Math.abs(at - 15 - markers[index][axis ? "top" : "left"]) < 4),
      );
    assert.deepEqual(offsets, Array(4).fill([true, true]));
    assert.deepEqual(
      found.map(({ properties }) => Math.round(properties.sizeMeters)),
      [3, 3, 3, 3],
    );
    assert.match(
      (await detect("site.jpg", "--model", "markers.onnx", "--out", "site.csv")).stderr,
      /site.jpg is no georeferenced TIFF/,
    );
  },
);

test.run();
