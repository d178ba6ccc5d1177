import * as assert from "node:assert/strict";
import sharp from "sharp";
import { blobsOf } from "#harness/detection.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { colourOf, download, isNear, pixelOf, SATELLITE, TileServer } from "#harness/tile-server.js";

const test = tests();
const source = await TileServer.start(test);
const server = serverFor(test, { env: { FIELDCAST_TILE_URL: source.template, FIELDCAST_TILE_GAP_MS: "0" } });

const pathOf = (x) => `${SATELLITE}/tiles/10/${x}/5`;
const shows = async (x, colour, left = 128) =>
  isNear((await pixelOf(await download(server, pathOf(x)), left)).slice(0, 3), colour);
const maps = async (...args) => (await server.cli("maps", ...args)).stdout;
const downloads = async () => (await server.get(`${SATELLITE}/coverage`)).items.find((one) => one.source === "url");

/** `width` pixels of the tile's left are painted, and the rest is transparent. */
async function imported(name, x, background, width = 256) {
  const image = await sharp({ create: { width, height: 256, channels: 4, background } })
    .extend({ right: 256 - width, background: "#0000" })
    .png()
    .toBuffer();
  await server.post(`${SATELLITE}/tiles/import`, {
    name,
    tiles: [{ z: 10, x, y: 5, image: image.toString("base64") }],
  });
}

test("a removed import gives back what it covered and its space, leaves no pixel in another, and can come again", async () => {
  await imported("old.tif", 1, "#f00");
  await imported("wrong.tif", 1, "#0f0");
  await imported("wrong.tif", 2, "#0f1");
  await imported("neighbour.tif", 2, "#00f", 100);
  assert.match(await maps("imports"), /old.tif +1 .*\nwrong.tif +2 .*\nneighbour.tif +1 /);
  assert.match(await maps("remove", "some/folder/wrong.tif"), /^Removed 3 tiles.*\nImport neighbour.tif again/);
  assert.equal(blobsOf(server).length, 1);
  assert.deepEqual([await shows(1, [255, 0, 0]), await shows(2, colourOf(2, 5), 200)], [true, true]);
  assert.equal((await server.cli("audit", "verify", "--blobs")).status, 0);
  assert.match((await server.cli("maps", "remove", "wrong.tif")).stderr, /There is no import named "wrong.tif"/);
  await imported("wrong.tif", 1, "#0f0");
  assert.equal(await shows(1, [0, 255, 0]), true);
});

test("downloads are cleared oldest first, by age or to a size, and are fetched again; imports stay", async () => {
  for (const x of [3, 4, 5]) await download(server, pathOf(x));
  const before = await downloads();
  assert.match(await maps("clear", "--older-than", "1"), /^Removed 0 tiles/);
  assert.match(await maps("clear", "--max-size", String((before.sizeBytes - 1) / 1e6)), /^Removed 1 tile,/);
  assert.ok((await downloads()).west > before.west, "the oldest is the one in the west");
  assert.match(await maps("clear", "--older-than", "0"), /^Removed 3 tiles/);
  assert.deepEqual(
    [await downloads(), await shows(1, [0, 255, 0]), await shows(3, colourOf(3, 5))],
    [undefined, true, true],
  );
  assert.equal((await server.cli("maps", "clear")).status, 2);
});

test("with a limit set, the server clears by itself", async () => {
  server.options.env.FIELDCAST_TILE_CACHE_BYTES = "1";
  await server.restart();
  await until("the cache is empty", async () => !(await downloads()));
});

test.run();
