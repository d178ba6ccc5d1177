import * as assert from "node:assert/strict";
import { utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import sharp from "sharp";
import { writeVisit } from "#harness/epu-visit.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { parseEpuFolder, watchEpuFolder } from "../index.js";

const test = tests();
const server = serverFor(test);
const jpegOf = (width) =>
  sharp({ create: { width, height: 40, channels: 3, background: "#888" } })
    .jpeg()
    .toBuffer();

async function widthAt(path) {
  const answer = await server.open("GET", path);
  const bytes = await buffer(answer);
  return answer.statusCode === 200 ? (await sharp(bytes).metadata()).width : undefined;
}

test("the watcher sends the atlas's picture and a square's newest, once each, and an audit knows of them", async () => {
  const [folder, { agentId }, warnings] = [temporaryFolder(), await server.session(), []];
  const { files } = writeVisit(folder, { grids: 1 });
  const folderOf = (pattern) => join(folder, dirname(files.find(({ path }) => pattern.test(path)).path));
  const squareFolder = folderOf(/GridSquare_\d+_\d+\.xml$/);
  writeFileSync(join(folderOf(/Atlas\.dm$/), "Atlas_1.jpg"), await jpegOf(100));
  writeFileSync(join(squareFolder, "GridSquare_20250301_090000.jpg"), await jpegOf(50));
  writeFileSync(join(squareFolder, "GridSquare_20250301_080000.jpg"), await jpegOf(49));
  const { grids, gridsquares } = await parseEpuFolder(folder, { agentId });
  const ofSquare = `/gridsquares/${gridsquares.find(({ data_dir }) => data_dir === squareFolder).uuid}/gridsquare_image`;
  const watch = (onEvent) =>
    watchEpuFolder({ url: server.url, key: server.key, agentId, folder, pollMs: 100, onEvent });

  const watcher = await watch(({ message }) => message && warnings.push(message));
  await until(
    "both are there",
    async () => (await widthAt(`/grids/${grids[0].uuid}/atlas_image`)) === 100 && (await widthAt(ofSquare)) === 50,
  );
  const [newer, bytes] = [join(squareFolder, "GridSquare_20250301_100000.jpg"), await jpegOf(60)];
  writeFileSync(newer, bytes.subarray(0, -30));
  utimesSync(newer, 1, 1);
  await until("the cut one is named", () => warnings.some((one) => /100000.jpg was not sent: .*cut off/.test(one)));
  writeFileSync(newer, bytes);
  await until("the newer one is there", async () => (await widthAt(ofSquare)) === 60);
  await watcher.stop();

  const events = [];
  const again = await watch((event) => events.push(event));
  await until("it has caught up", () => events.length > 0);
  await again.stop();
  assert.equal((await server.all("/events?type=PictureStored")).length, 3);
  assert.match((await server.cli("audit", "verify", "--blobs")).stdout, /3 blobs/);
});

test("what is no picture is refused, and so is a part that lies outside it", async () => {
  await server.post("/acquisitions", { uuid: "a" });
  await server.post("/acquisitions/a/grids", { uuid: "g", name: "Grid" });
  const put = (body) => server.ask("PUT", "/grids/g/atlas_image", { body });
  const svg = await put(Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'));
  assert.deepEqual([svg.status, svg.body.detail], [422, "The body is no JPEG or PNG picture."]);
  assert.deepEqual([(await put(Buffer.alloc(17 * 2 ** 20))).status, (await put(await jpegOf(50))).status], [413, 200]);
  for (const query of ["x=500&y=0&w=9&h=9", "x=1"])
    assert.equal((await server.ask("GET", `/grids/g/atlas_image?${query}`)).status, 422);
});

test.run();
