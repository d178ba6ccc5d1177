import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, testData, tests } from "#harness/testing.js";
import { download, finished, pixelOf, plainTile, SATELLITE } from "#harness/tile-server.js";

const test = tests();
const server = serverFor(test, { env: { FIELDCAST_MAX_BATCH_BYTES: "200000" } });
const folder = temporaryFolder();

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
