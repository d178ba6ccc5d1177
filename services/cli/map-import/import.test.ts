import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, testData, tests } from "#harness/testing.js";
import { download, finished, isNear, pixelOf, plainTile, SATELLITE } from "#harness/tile-server.js";
import { openTileSet } from "./open.js";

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
    [placed("british.tif", 27700, [400_000, 300_000], 0.5), /is in EPSG:27700.*gdalwarp/],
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

test.needing(
  program("python3"),
  "an MBTiles file in WAL mode that says it is XYZ is read, and left as it was",
  async () => {
    const root = temporaryFolder();
    await plainTile({ r: 0, g: 90, b: 200 }).webp().toFile(join(folder, "tile.webp"));
    const script = `
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.executescript("""pragma journal_mode = wal; create table metadata (name, value); insert into metadata values ('Scheme', 'XYZ');
  create table tiles (zoom_level, tile_column, tile_row, tile_data)""")
db.execute("insert into tiles values (4, 1, 2, ?)", [open("tile.webp", "rb").read()])
os._exit(0)`;
    execFileSync("python3", ["-c", script, join(root, "wal.mbtiles")], { cwd: folder });
    const contents = () => readdirSync(root).map((name) => [name, readFileSync(join(root, name))]);
    const before = contents();
    assert.match((await server.cli("maps", "import", join(root, "wal.mbtiles"))).stdout, /^Imported 1 tile\./);
    assert.deepEqual([await download(server, "4/1/2"), contents()], [readFileSync(join(folder, "tile.webp")), before]);
  },
);

test("a folder's bad files are named and skipped, and the rest is imported", async () => {
  const image = await plainTile({ r: 200, g: 100, b: 0 }).jpeg().toBuffer();
  const root = temporaryFolder();
  const files = {
    "05/3/4.JPG": image,
    "5/3/5.jpeg": image.subarray(0, 300),
    "5/3/99.jpg": image,
    "5/3/._4.jpg": "",
    "5/Thumbs.db": "",
    7: "",
  };
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), bytes);
  }
  assert.match((await server.cli("maps", "import", root, "--dry-run")).stdout, /^Would import 1 tile\./);
  assert.match((await server.ask("GET", `${SATELLITE}/tiles/5/3/4`)).body.detail, /set FIELDCAST_TILE_URL/);
  const { status, stdout, stderr } = await server.cli("maps", "import", root, "--scheme", "TMS");
  assert.deepEqual([status, await download(server, "5/3/27")], [1, image]);
  assert.match(stdout, /^Imported 1 tile\.\n.*\nSkipped 2 tiles/);
  assert.match(stderr, /5\.jpeg: it is a damaged image.*99\.jpg: it is not the number of/s);
  assert.equal((await server.cli("maps", "import", root, "--min-zoom", "23")).status, 2);
});

test("a batch with one bad image stores nothing, and a later import replaces an earlier", async () => {
  const tile = async (x, r) => ({
    z: 6,
    x,
    y: 0,
    image: (await plainTile({ r, g: 0, b: 0 }).png().toBuffer()).toString("base64"),
  });
  const send = (...tiles) => server.ask("POST", `${SATELLITE}/tiles/import`, { body: { tiles } });
  assert.match(
    (await send(await tile(0, 1), { z: 6, x: 1, y: 0, image: "AAAA" })).body.detail,
    /^tiles\[1].image \(tile 6\/1\/0\) is not a JPEG/,
  );
  assert.equal((await server.ask("GET", `${SATELLITE}/tiles/6/0/0`)).status, 404);
  const rivals = await Promise.all([10, 20, 30, 40].map(async (red) => send(await tile(0, red))));
  assert.deepEqual(
    rivals.map(({ body }) => body.imported),
    [1, 1, 1, 1],
  );
  await send(await tile(0, 99));
  assert.equal((await pixelOf(await download(server, "6/0/0")))[0], 99);
});

const seneca = testData("flights", "seneca", "tiles");
test.needing(
  seneca,
  "a real tile folder is served byte for byte, and a region is made of it with no source",
  async () => {
    const names = readdirSync(seneca.path, { recursive: true }).filter((name) => name.endsWith(".jpg"));
    assert.match(
      (await server.cli("maps", "import", seneca.path)).stdout,
      new RegExp(`^Imported ${names.length} tiles`),
    );
    for (const name of names) assert.deepEqual(await download(server, name), readFileSync(join(seneca.path, name)));
    await server.post(`${SATELLITE}/request`, {
      id: "farm",
      latitude: 41.0365,
      longitude: -83.3057,
      sizeMeters: 100,
      stitchTiles: true,
    });
    const { status, tilesDownloaded } = await finished(server, "region/farm");
    assert.deepEqual([status, tilesDownloaded], ["completed", 0]);
    assert.match((await server.cli("maps", "list")).stdout, /import +20 +188 /);
  },
);

test.run();
