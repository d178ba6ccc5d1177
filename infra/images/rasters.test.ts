// GDAL makes each file, and is the judge of what it holds.
import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { readGeoreference } from "./georeference.js";
import { openPhoto } from "./photo.js";
import { openRaster, openTiff } from "./raster.js";

const test = tests(program("gdalinfo"));
const folder = temporaryFolder();
function run(command, input) {
  const [name, ...args] = command.split(" ");
  return execFileSync(name, args, { cwd: folder, input, encoding: "utf8", stdio: "pipe" });
}

// Its fourth band is partial all over, as near infrared is.
const QUARTERS = [
  [255, 0, 0, 120],
  [0, 255, 0, 220],
  [0, 0, 255, 15],
  [136, 136, 136, 160],
];
const [WIDTH, HEIGHT] = [61, 40];
const pixels = Array.from(
  { length: WIDTH * HEIGHT },
  (_, at) => QUARTERS[2 * Number(at >= (WIDTH * HEIGHT) / 2) + Number(at % WIDTH > 30)],
);
await sharp(Buffer.from(pixels.flat()), { raw: { width: WIDTH, height: HEIGHT, channels: 4 } })
  .png()
  .toFile(join(folder, "scene.png"));

function made(options, name = "made.tif") {
  run(`gdal_translate ${options} scene.png ${name}`);
  return join(folder, name);
}

function assertQuarters(bytes, channels, expected, what) {
  const found = [
    [5, 5],
    [55, 5],
    [5, 35],
    [55, 35],
  ].map(([x, y]) => [...bytes.subarray((y * WIDTH + x) * channels, (y * WIDTH + x + 1) * channels)]);
  assert.ok(
    found.flat().every((level, at) => Math.abs(level - expected.flat()[at]) <= 2),
    `${what}: ${found.join(" ")}`,
  );
}

const RGB = "-b 1 -b 2 -b 3";

test("a photo has the same colours whatever its bits, bands, order and compression", async () => {
  const expected = QUARTERS.map((colour) => colour.slice(0, 3));
  for (const options of [
    RGB,
    `${RGB} -co COMPRESS=ZSTD`,
    `${RGB} -co COMPRESS=LERC`,
    `${RGB} -co INTERLEAVE=BAND -co TILED=YES`,
    `${RGB} -b 4 -b 4 -colorinterp red,green,blue,undefined,undefined`,
    "-b 3 -b 2 -b 1 -colorinterp blue,green,red",
    "-b 4 -b 3 -b 2 -b 1 -colorinterp undefined,blue,green,red",
    `${RGB} -scale 0 255 0 15 -co NBITS=4`,
    ...[10, 12, 14].map((bits) => `${RGB} -ot UInt16 -scale 0 255 100 1000 -co NBITS=${bits}`),
    `${RGB} -ot UInt16 -scale 0 255 100 4000 -co NBITS=12 -co ENDIANNESS=BIG -co TILED=YES`,
    `${RGB} -ot UInt16 -scale 0 255 900 1400 -co COMPRESS=LZW -co PREDICTOR=2`,
    `${RGB} -ot Int16 -scale 0 255 -500 500`,
    `${RGB} -ot Float32 -scale 0 255 0 0.3 -co COMPRESS=DEFLATE -co PREDICTOR=3`,
    `${RGB} -ot UInt16 -scale 0 255 900 1400 -of PNG`,
  ]) {
    const path = made(options);
    for (const source of [path, readFileSync(path)]) {
      const image = await (await openPhoto(source, "photo")).decode();
      assertQuarters(await image.raw({ depth: "uchar" }).toBuffer(), 3, expected, options);
    }
  }
  for (const format of ["GTiff", "PNG"]) {
    const image = await (
      await openPhoto(made(`-b 1 -ot UInt16 -scale 0 255 900 1400 -of ${format}`), "photo")
    ).decode();
    assertQuarters(
      await image.raw({ depth: "uchar" }).toBuffer(),
      3,
      QUARTERS.map(([red]) => [red, red, red]),
      `grey ${format}`,
    );
  }
});

test("a band that is tagged as alpha but is partial all over is ignored with a warning, unless the user says otherwise", async () => {
  const [path, warnings] = [made("-of GTiff"), []];
  const tiff = await openTiff(path);
  const read = async (alpha) =>
    (await openRaster(tiff, await tiff.getImage(), { path, alpha, warn: (text) => warnings.push(text) })).read({
      left: 0,
      top: 0,
      width: WIDTH,
      height: HEIGHT,
    });
  assertQuarters(
    await read(),
    4,
    QUARTERS.map((colour) => colour.with(3, 255)),
    "by default",
  );
  assertQuarters(await read("use"), 4, QUARTERS, "with use");
  assert.match(warnings.join("|"), /^Band 4 of \S+ is tagged as alpha[^|]*$/);
  await tiff.close();
});

test("national grids lie where GDAL puts them, also in feet, with their axes turned, and on old datums", async () => {
  const places = {
    27700: [-1.8, 51.2],
    28992: [5.4, 52.2],
    2056: [8.2, 46.8],
    2154: [2.3, 47],
    27572: [2.3, 47],
    31467: [9, 50],
    31370: [4.4, 50.8],
    5514: [15, 50],
    2193: [174, -41],
    2263: [-73.9, 40.7],
    6677: [139.7, 35.7],
    2039: [35, 32],
    2048: [19, -33],
    4277: [-1.8, 51.2],
    4547: [114, 30],
  };
  for (const [code, [lon, lat]] of Object.entries(places)) {
    const [x, y] = run(`gdaltransform -s_srs EPSG:4326 -t_srs EPSG:${code}`, `${lon} ${lat}\n`).split(" ").map(Number);
    const path = made(`-a_srs EPSG:${code} -a_ullr ${x} ${y} ${x + 0.01} ${y - 0.01}`);
    const tiff = await openTiff(path);
    const place = await readGeoreference(await tiff.getImage(), path).finally(() => tiff.close());
    const corner = place.toPoint(0, 0);
    // GDAL may have a grid file, which corrects by up to two metres.
    assert.ok(
      Math.hypot(corner.lat - lat, (corner.lon - lon) * Math.cos(lat / 57.3)) * 111_000 < 2,
      `${code}: ${JSON.stringify(corner)}`,
    );
  }
});

test.run();
