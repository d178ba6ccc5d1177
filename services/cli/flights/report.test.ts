import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { distance, planeAround } from "#domain/flights/plane.js";
import { markedFlight } from "#harness/marked-flight.js";
import { fieldcast } from "#harness/processes.js";
import { withGpsTag } from "#harness/tagged-photos.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { generatedGraph } from "../../demo/generated-model.js";
import { writeOnnx } from "../../detection/model/onnx-writer.js";

const test = tests();
const gdal = program("gdalinfo");
const cwd = temporaryFolder();
const { survey, photos, places } = await markedFlight();
mkdirSync(join(cwd, "card"));
for (const [index, photo] of photos.entries())
  writeFileSync(
    join(cwd, "card", `<b>${index + 1}.jpg`.replace(/[<>]/g, process.platform === "win32" ? "_" : "$&")),
    await withGpsTag(photo, survey.truth[index].gps),
  );
writeFileSync(join(cwd, "herd.onnx"), writeOnnx(generatedGraph(["<script>", "green", "blue"])));

const command = (...args) => fieldcast(args, { cwd, env: { FIELDCAST_DETECT_THREADS: "1" } }).finished;
const surveyed = (...args) => command("survey", "card", "--report", "out", "--json", ...args);
const search = ["--model", "herd.onnx", "--config", '{"tileMeters": 100}'];
const read = (name) => readFileSync(join(cwd, "out", name), "utf8");
const gap = (a, b) => distance(planeAround(a).at(b), [0, 0]);
const ask = (name, ...args) => execFileSync(name, args, { cwd: join(cwd, "out"), encoding: "utf8" });
let flightId = "";

test("photos with only GPS tags give positions, a mosaic, a count and a report, with no map and no server", async () => {
  const { status, stdout, stderr } = await surveyed(...search);
  assert.equal(status, 0, stderr);
  assert.match(
    stderr,
    /runs its own.*Placed by GPS tags and matches between photos: 3 photos.*assumes flat ground. It is no orthophoto/s,
  );
  flightId = JSON.parse(stdout).flight_id;
  assert.deepEqual(
    readdirSync(join(cwd, "out")).join(" "),
    "counts.csv footprints.csv footprints.geojson gaps.csv gaps.geojson mosaic.tif objects.csv objects.geojson positions.csv positions.geojson report.html",
  );
  const { features } = JSON.parse(read("objects.geojson"));
  assert.equal(features.length, places.length);
  for (const { gps, classNum } of places) {
    const { geometry, properties } = features.find((one) => one.properties.classNum === classNum);
    assert.ok(gap(gps, { lon: geometry.coordinates[0], lat: geometry.coordinates[1] }) < properties.accuracyMeters);
  }
  const page = read("report.html");
  assert.deepEqual(
    [page.match(/data:image\/jpeg/g).length, page.match(/data:image\/webp/g).length],
    [places.length, 1],
  );
  assert.doesNotMatch(page, /<script|<b>\d\.jpg|(src|href)="(?!data:|#)/);
});

test.needing(gdal, "GDAL opens every file, and finds each object on the mosaic where its point is", () => {
  const info = JSON.parse(ask("gdalinfo", "-json", "-checksum", "mosaic.tif"));
  assert.deepEqual(
    [info.stac["proj:epsg"], info.bands[0].mask.flags, info.bands[0].overviews.length > 0],
    [3857, ["PER_DATASET"], true],
  );
  for (const { geometry, properties } of JSON.parse(read("objects.geojson")).features) {
    for (const overview of [[], ["-overview", "1"]]) {
      const levels = ask(
        "gdallocationinfo",
        "-wgs84",
        "-valonly",
        ...overview,
        "mosaic.tif",
        ...geometry.coordinates.map(String),
      )
        .trim()
        .split("\n");
      assert.deepEqual(
        levels.map((level) => Number(level) > 128),
        [0, 1, 2].map((band) => band === properties.classNum),
      );
    }
  }
  for (const [name, shape, count] of [
    ["footprints.geojson", "POLYGON", 3],
    ["footprints.csv", "POLYGON", 3],
    ["objects.geojson", "POINT", 2],
    ["positions.geojson", "POINT", 3],
  ])
    assert.equal(ask("ogrinfo", "-al", "-q", name).match(new RegExp(`^  ${shape} `, "gm")).length, count, name);
});

test("a rejection from the command line is in the next report, after a new search too", async () => {
  const { id } = JSON.parse(read("objects.geojson")).features.find(({ properties }) => properties.label === "blue");
  assert.match(
    (await command("objects", "reject", flightId, String(id))).stdout,
    /^The flight now has 1 object: 1 <script>\./,
  );
  const { stdout } = await surveyed(...search);
  assert.deepEqual(
    JSON.parse(stdout).counts.map(({ count, rejected }) => [count, rejected]),
    [
      [1, 0],
      [0, 1],
    ],
  );
  assert.match(read("counts.csv"), /^"?blue"?,0,0,0,1,true\r$/m);
});

test("with --gps ignore the tags place nothing, and nothing is left of the earlier report", async () => {
  const { status, stderr } = await surveyed("--gps", "ignore");
  assert.match(`${status} ${stderr}`, /^2 .*Give --altitude/s);
  writeFileSync(join(cwd, "camera.json"), JSON.stringify(survey.setup.camera));
  assert.equal((await surveyed("--gps", "ignore", "--altitude", "100", "--camera", "camera.json")).status, 1);
  assert.match(read("report.html"), /Nothing could be placed.*There is no mosaic.*Unplaced, because there is no map/s);
  assert.deepEqual(
    readdirSync(join(cwd, "out")).filter((name) => /mosaic|objects|counts/.test(name)),
    [],
  );
});

test.run();
