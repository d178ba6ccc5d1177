import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { download, isNear, SATELLITE } from "#harness/tile-server.js";
import { openTileSet } from "../../maps/import/open.js";

const test = tests();
const server = serverFor(test, { env: { FIELDCAST_MAX_BATCH_BYTES: "200000" } });
const gdal = program("gdalinfo");
const folder = temporaryFolder();
const run = (command, input) => {
  const [name, ...args] = command.split(" ");
  return execFileSync(name, args, { cwd: folder, input, encoding: "utf8", stdio: "pipe" });
};

// A generated orthophoto: green, with white marks, and a black hole that is transparent.
const [WIDTH, HEIGHT] = [640, 480];
const MARKS = [
  [40, 50],
  [600, 70],
  [330, 430],
];
const HOLE = [320, 200];
const GROUND = [40, 110, 60];
const scene = Buffer.alloc(WIDTH * HEIGHT * 4, Buffer.from([...GROUND, 255]));
for (const [[x, y], half, colour] of [
  ...MARKS.map((mark) => [mark, 8, [250, 250, 250, 255]]),
  [HOLE, 48, [0, 0, 0, 0]],
]) {
  for (let row = y - half; row < y + half; row++)
    scene.fill(Buffer.from(colour), (row * WIDTH + x - half) * 4, (row * WIDTH + x + half) * 4);
}
await sharp(scene, { raw: { width: WIDTH, height: HEIGHT, channels: 4 } })
  .png()
  .toFile(join(folder, "scene.png"));

function placed(name, epsg, [left, top], pixel, options = "") {
  run(
    `gdal_translate -a_srs EPSG:${epsg} -a_ullr ${left} ${top} ${left + WIDTH * pixel} ${top - HEIGHT * pixel} ${options} scene.png ${name}`.replace(
      "  ",
      " ",
    ),
  );
  return name;
}

async function imported(name, ...flags) {
  const { status, stdout, stderr } = await server.cli("maps", "import", join(folder, name), "--json", ...flags);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

/** Where GDAL says that the file's pixel lies, in the pixels of the whole map at that zoom. */
function onMap(name, pixels, z) {
  const lines = run(
    `gdaltransform -t_srs EPSG:3857 -output_xy ${name}`,
    pixels.map((pixel) => `${pixel.join(" ")}\n`).join(""),
  );
  const [side, equator] = [256 * 2 ** z, 40_075_016.68557849];
  return lines
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number))
    .map(([x, y]) => [((x / equator + 1.5) % 1) * side, (0.5 - y / equator) * side]);
}

function mapReader(z) {
  const tiles = new Map();
  return async (column, row) => {
    const [x, y] = [Math.floor(column + 256 * 2 ** z) % (256 * 2 ** z), Math.floor(row)];
    const name = `${z}/${Math.floor(x / 256)}/${Math.floor(y / 256)}`;
    if (!tiles.has(name))
      tiles.set(
        name,
        await sharp(await download(server, name))
          .ensureAlpha()
          .raw()
          .toBuffer(),
      );
    const at = ((y % 256) * 256 + (x % 256)) * 4;
    return [...tiles.get(name).subarray(at, at + 4)];
  };
}

async function expectMarks(name, z, tolerance = 0.25) {
  const read = mapReader(z);
  const [hole, [groundX, groundY], ...marks] = onMap(name, [HOLE, [150, 300], ...MARKS], z);
  const ground = await read(groundX, groundY);
  for (const [x, y] of marks) {
    const sum = { weight: 0, x: 0, y: 0 };
    for (let row = Math.floor(y) - 20; row <= y + 20; row++) {
      for (let column = Math.floor(x) - 20; column <= x + 20; column++) {
        const weight = Math.max(0, (await read(column, row))[1] - ground[1] - 12);
        Object.assign(sum, {
          weight: sum.weight + weight,
          x: sum.x + weight * (column + 0.5),
          y: sum.y + weight * (row + 0.5),
        });
      }
    }
    const error = Math.hypot(sum.x / sum.weight - x, sum.y / sum.weight - y);
    assert.ok(error < tolerance, `${name} at zoom ${z}: a mark is ${error} pixels off`);
  }
  return { ground, hole: await read(...hole) };
}

const RGB = "-b 1 -b 2 -b 3";
for (const [what, make] of Object.entries({
  "UTM, in strips, with alpha": () =>
    placed("utm.tif", 32617, [306_000, 4_545_000], 0.5, "-co COMPRESS=LZW -co PREDICTOR=2"),
  "southern UTM, as JPEG with a mask": () =>
    placed(
      "jpeg.tif",
      32756,
      [334_000, 6_252_000],
      0.5,
      `${RGB} -mask 4 --config GDAL_TIFF_INTERNAL_MASK YES -co TILED=YES -co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR`,
    ),
  "degrees, with no-data and pixels as points": () =>
    placed(
      "degrees.tif",
      4326,
      [5.1, 12.1],
      5e-6,
      `${RGB} -a_nodata 0 -mo AREA_OR_POINT=Point -co INTERLEAVE=BAND -co COMPRESS=ZSTD`,
    ),
  "Web Mercator, as a WebP COG": () =>
    placed("cog.tif", 3857, [1_000_000, 6_000_000], 0.55, "-of COG -co COMPRESS=WEBP -co QUALITY=95 -co BLOCKSIZE=256"),
  "UTM across 180°, as a big-endian BigTIFF": () =>
    placed(
      "dateline.tif",
      32760,
      [819_650, 8_140_300],
      0.5,
      "-co BIGTIFF=YES -co ENDIANNESS=BIG -co COMPRESS=DEFLATE -co BLOCKYSIZE=1",
    ),
  "degrees across 180°, with a mask in a file of its own": () =>
    placed("past.tif", 4326, [179.9985, 1.1], 5e-6, `${RGB} -mask 4 --config GDAL_TIFF_INTERNAL_MASK NO`),
  "the British grid": () => placed("british.tif", 27700, [412_000, 142_128], 0.5),
  "ETRS89 UTM, turned": () => {
    placed("turned.vrt", 25832, [0, 0], 1, "-of VRT");
    const vrt = join(folder, "turned.vrt");
    writeFileSync(
      vrt,
      readFileSync(vrt, "utf8").replace(/<GeoTransform>.*?</s, "<GeoTransform>400000, 0.4, 0.3, 5700000, 0.3, -0.4<"),
    );
    run("gdal_translate turned.vrt turned.tif");
    return "turned.tif";
  },
})) {
  test.needing(gdal, `a GeoTIFF lands where GDAL places it: ${what}`, async () => {
    const name = make();
    const { maxZoom, minZoom } = await imported(name);
    assert.ok([18, 19].includes(maxZoom) && minZoom < 16, `zooms ${minZoom} to ${maxZoom}`);
    for (const z of [maxZoom, maxZoom - 1]) {
      const { ground, hole } = await expectMarks(name, z);
      assert.ok(isNear(ground, [...GROUND, 255]), `the ground is ${ground}`);
      assert.equal(hole[3], 0);
    }
  });
}

test.needing(gdal, "12-bit colour is stretched, a palette is looked up, and no-data can be stated", async () => {
  await imported(
    placed("deep.tif", 32633, [500_000, 5_000_000], 0.5, `${RGB} -ot UInt16 -scale 0 255 0 4095`),
    "--nodata",
    "0",
  );
  const deep = await expectMarks("deep.tif", 18);
  assert.ok(isNear(deep.ground, [0, 85, 24]) && deep.hole[3] === 0, JSON.stringify(deep));
  run(`rgb2pct.py -n 8 ${placed("true.tif", 32634, [500_000, 5_000_000], 0.5, RGB)} palette.tif`);
  await imported("palette.tif", "--max-zoom", "17");
  const indexed = await expectMarks("palette.tif", 17);
  assert.ok(isNear(indexed.ground, GROUND, 8) && indexed.hole[3] === 255, JSON.stringify(indexed));
});

test.needing(gdal, "neighbouring orthophotos share their edge tiles, and a repeat stores nothing", async () => {
  const names = [0, 1].map((index) => placed(`half-${index}.tif`, 32635, [500_000 + index * 320, 5_000_000], 0.5));
  await imported(names[0]);
  const { tiles } = await imported(names[1]);
  for (const name of names) for (const z of [18, 17]) await expectMarks(name, z);
  const { imported: count, unchanged } = await imported(names[1]);
  assert.deepEqual([count, unchanged], [0, tiles]);
});

test.needing(gdal, "MBTiles and tile folders, in either scheme, land where GDAL places them", async () => {
  for (const [index, command] of [
    "gdal_translate -r bilinear -of MBTiles flat.tif out",
    "gdal2tiles.py -q -r bilinear -z 18 flat.tif out",
    "gdal2tiles.py -q -r bilinear -z 18 --xyz flat.tif out",
  ].entries()) {
    placed("flat.tif", 3857, [2_000_000 + index * 10_000, -3_000_000], 0.6);
    run(command.replace(/out$/, `out-${index}`));
    await imported(`out-${index}`);
    // GDAL's own tilers round to whole pixels.
    assert.equal((await expectMarks("flat.tif", 18, 1.5)).hole[3], 0);
  }
});

test.needing(gdal, "a file that cannot be placed or read is refused with the cause, and stores nothing", async () => {
  const before = await server.get(`${SATELLITE}/coverage`);
  run("gdal_translate scene.png nowhere.tif");
  const cut = join(folder, placed("cut.tif", 32617, [400_000, 4_000_000], 0.5));
  truncateSync(cut, statSync(cut).size - 5000);
  writeFileSync(join(folder, "broken.mbtiles"), "SQLite format 3\0 and no more");
  for (const [name, said] of [
    ["nowhere.tif", /does not say where it lies/],
    [placed("no-shift.tif", 4022, [5, 50], 5e-6), /is in EPSG:4022, which cannot be converted.*gdalwarp/],
    [
      placed("lzma.tif", 32617, [400_000, 4_000_000], 0.5, "-co COMPRESS=LZMA"),
      /is compressed with LZMA, which cannot be read/,
    ],
    [placed("mislabelled.tif", 4326, [400_000, 300_000], 0.5), /coordinates are not degrees/],
    [
      placed(
        "swapped.tif",
        32617,
        [400_000, 4_000_000],
        0.5,
        "-ot UInt16 -co ENDIANNESS=BIG -co COMPRESS=LZW -co PREDICTOR=2",
      ),
      /big-endian.*gdal_translate/,
    ],
    ["cut.tif", /is cut off/],
    ["broken.mbtiles", /cannot be read as MBTiles/],
    ["scene.png", /is not a tile folder, an MBTiles file or a GeoTIFF/],
    ["absent", /does not exist/],
  ]) {
    await assert.rejects(openTileSet(join(folder, name), {}), said);
  }
  const { status, stderr } = await server.cli("maps", "import", join(folder, "cut.tif"));
  assert.deepEqual([status, /is cut off/.test(stderr)], [1, true]);
  assert.deepEqual(await server.get(`${SATELLITE}/coverage`), before);
});

test.run();
