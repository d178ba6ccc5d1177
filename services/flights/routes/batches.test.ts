import * as assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import sharp from "sharp";
import { createFlight, FORM_TYPE, formOf, numbered } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { generateFlight } from "../placing/generated-flight.js";

const test = tests();
const server = serverFor(test, {
  args: ["--roles", "gateway,projector"],
  env: { FIELDCAST_BATCH_MAX_BYTES: String(15 * 2 ** 20) },
});
const { setup } = generateFlight({ photos: 1 });

let made = 0;
/** No two are the same bytes. */
const image = (width = 640, height = 480, channels = 3) =>
  sharp({
    create: { width, height, channels, background: { r: 200, g: (++made % 16) * 16, b: (made >> 4) * 16, alpha: 0.5 } },
  });
const jpegs = (count) => Promise.all(Array.from({ length: count }, () => image().jpeg().toBuffer()));
const range = (start_sequence, end_sequence, more) => ({ start_sequence, end_sequence, ...more });
const problemsOf = (findings) => findings.map(({ file, rule, limit }) => [file, rule, limit]);

/** Staged and kept ones alike. */
function blobFiles() {
  const folders = readdirSync(server.dataDir).filter((name) => /blob|stag/.test(name));
  assert.ok(folders.length > 0);
  const entries = folders.flatMap((name) =>
    readdirSync(join(server.dataDir, name), { recursive: true, withFileTypes: true }),
  );
  return entries
    .filter((entry) => entry.isFile() && existsSync(join(entry.parentPath, entry.name)))
    .map(({ name }) => name)
    .sort();
}

async function storesNothing(flight, attempt) {
  const [files, status] = [blobFiles(), await flight.status()];
  const result = await attempt(files);
  await until("no file is left", () => blobFiles().length === files.length);
  assert.deepEqual([blobFiles(), await flight.status()], [files, status]);
  return result;
}

test("a batch with many problems is told of each by file, rule and limit, and stores nothing", async () => {
  const flight = await createFlight(server, setup);
  const [good] = await jpegs(1);
  const png = await image().png().toBuffer();
  const bomb = Buffer.from(png);
  bomb.writeUInt32BE(60_000, 16);
  bomb.writeUInt32BE(60_000, 20);
  bomb.writeUInt32BE(crc32(bomb.subarray(12, 29)), 29);
  const files = numbered([
    good,
    await image(320, 240).jpeg().toBuffer(),
    await image(6253, 480).jpeg().toBuffer(),
    await image().toColourspace("b-w").jpeg().toBuffer(),
    good.subarray(0, -100),
    png.subarray(0, -1),
    bomb,
    await image().webp().toBuffer(),
    Buffer.alloc(0),
    Buffer.concat([good], 10 * 2 ** 20),
  ]);
  files.push(["DJI_0011.JPG", good], ["AD000013.jpg", good], ["AD000013.tif", good]);
  const { status, headers, body } = await storesNothing(flight, () => flight.post(files, range(1, 13)));
  assert.deepEqual(
    [status, headers["content-type"], body.valid, body.next_expected],
    [400, "application/problem+json", false, 1],
  );
  assert.deepEqual(problemsOf(body.errors), [
    ["AD000002.jpg", "min_size", "640×480"],
    ["AD000003.jpg", "max_size", "6252×4168"],
    ["AD000004.jpg", "colour", null],
    ["AD000005.jpg", "whole", null],
    ["AD000006.jpg", "whole", null],
    ["AD000007.jpg", "max_size", "6252×4168"],
    ["AD000008.jpg", "format", "JPEG or PNG"],
    ["AD000009.jpg", "format", "JPEG or PNG"],
    ["AD000010.jpg", "max_photo_bytes", 10 * 2 ** 20],
    ["DJI_0011.JPG", "name", "ADNNNNNN.jpg|.jpeg|.png"],
    ["AD000013.jpg", "sequence", 12],
    ["AD000013.tif", "name", "ADNNNNNN.jpg|.jpeg|.png"],
  ]);
  assert.match(body.detail, /^AD000002.jpg is 320×240; the least is 640×480\. .*AD000007.jpg is 60000×60000/);
});

test("counts, numbers, size and metadata are checked for the batch as a whole", async () => {
  const flight = await createFlight(server, setup);
  const [photo] = await jpegs(1);
  const some = (count, start) => numbered(Array(count).fill(photo), start);
  for (const [files, metadata, status, detail] of [
    [some(9), range(1, 9), 400, /has 9 photos; the least is 10, unless it is final/],
    [some(51), range(1, 51), 400, /has 51 photos; the most is 50/],
    [some(1100), range(1, 1100), 413, /more than 1050 parts/],
    [[], range(1, 1, { final: true }), 400, /has no photos/],
    [some(10, 11), range(11, 20), 400, /starts at 11, but the flight expects 1/],
    [some(10), range(1, 12), 400, /end_sequence is 12, but 10 photos from 1 end at 10/],
    [some(10), range(1, 10, { original_names: ["a"] }), 400, /original_names has 1 names for 10/],
    [some(10), range(1, 10, { original_names: ["a\nb"] }), 400, /original_names\[0] has a control character/],
    [some(10), undefined, 400, /^metadata is missing/],
    [some(10), Buffer.from("{"), 400, /^metadata is not valid JSON/],
    [some(10), { start_sequence: 0 }, 400, /^metadata.start_sequence must be at least 1/],
    [
      numbered(Array(10).fill(Buffer.concat([photo], 2 ** 21))),
      range(1, 10),
      413,
      /is 20971520 bytes; the most is 15728640/,
    ],
  ]) {
    const answer = await storesNothing(flight, () => flight.post(files, metadata));
    assert.match(answer.body.detail, detail);
    assert.equal(answer.status, status);
  }
  const unbounded = await flight.post(some(10), range(1, 10), { headers: { "content-type": "multipart/form-data" } });
  assert.match(unbounded.body.detail, /with a boundary/);
  const astray = { body: Buffer.concat(formOf(some(10), range(1, 10))), headers: { "content-type": FORM_TYPE } };
  assert.equal(
    (await storesNothing(flight, () => server.ask("POST", "/flights/none/images/batch", astray))).status,
    404,
  );
});

test("photos as cameras and editors save them are taken, and measured upright", async () => {
  const flight = await createFlight(server, setup);
  const files = [
    ["ad000001.JPG", await image().withMetadata({ orientation: 6 }).jpeg().toBuffer()],
    ["AD000002.Jpeg", await image(480, 640).jpeg({ progressive: true }).toBuffer()],
    ["AD000003.png", await image(640, 480, 4).png().toBuffer()],
    ["AD000004.jpg", await image().png().toBuffer()],
    ["AD000005.jpg", Buffer.concat([await image().jpeg().toBuffer(), Buffer.from("a maker's trailer")])],
    ["AD000006.jpg", await image(1280, 720).toColourspace("cmyk").jpeg().toBuffer()],
  ];
  const { status, body } = await flight.post(
    files,
    Buffer.from(`\ufeff${JSON.stringify(range(1, 6, { final: true }))}`, "utf16le"),
  );
  assert.deepEqual([status, body.accepted, body.sequences, body.next_expected], [202, true, [1, 2, 3, 4, 5, 6], 7]);
  assert.deepEqual(problemsOf(body.warnings), [
    ["AD000003.png", "alpha", null],
    ["AD000004.jpg", "extension", null],
    ["AD000006.jpg", "proportions", "640×480"],
  ]);
  const pixelIn = (pixel_x, pixel_y) =>
    server.ask("POST", `${flight.path}/frames/1/object-to-gps`, { body: { pixel_x, pixel_y } });
  assert.match((await pixelIn(600, 100)).body.detail, /outside the photo, which is 480×640/);
  assert.equal((await pixelIn(100, 600)).status, 409);
  const download = await server.open("GET", `${flight.path}/frames/4/photo`);
  assert.deepEqual(
    [download.headers["content-type"], Buffer.concat(await download.toArray())],
    ["image/png", files[3][1]],
  );
});

test("the same batch again is harmless, also at once; other photos under its numbers, or after the last, are 409", async () => {
  const flight = await createFlight(server, setup);
  const [first, other] = [await jpegs(10), await jpegs(10)];
  const answers = await Promise.all([1, 2, 3].map(() => flight.upload(first)));
  assert.deepEqual(
    answers.map(({ next_expected }) => next_expected),
    [11, 11, 11],
  );
  const changed = await storesNothing(flight, () => flight.post(numbered(other), range(1, 10)));
  assert.deepEqual(
    [changed.status, changed.body.detail],
    [409, "AD000001.jpg differs from the photo stored under its number. Go on from 11."],
  );
  const last = {
    metadata: range(11, 11, { final: true }),
    images: [{ name: "AD000011.jpg", base64: other[0].toString("base64") }],
  };
  assert.equal((await server.post(`${flight.path}/images/batch`, last)).next_expected, 12);
  assert.match((await flight.upload(first)).message, /were already stored/);
  assert.equal((await storesNothing(flight, () => flight.post(numbered(other, 12), range(12, 21)))).status, 409);
  assert.equal((await server.all(`/events?type=BatchStored&stream=flight/${flight.id}`)).length, 2);
});

for (const ending of ["is cut half-way", "ends inside a photo", "stalls"]) {
  test(`an upload that ${ending} leaves nothing, and can be sent again`, async () => {
    if (ending === "stalls") {
      server.options.env.FIELDCAST_BATCH_STALL_SECONDS = "3";
      await server.restart();
    }
    const flight = await createFlight(server, setup);
    const photos = await jpegs(10);
    const whole = Buffer.concat(formOf(numbered(photos), range(1, 10)));
    const half = whole.subarray(0, Math.floor(whole.length * 0.55));
    await storesNothing(flight, async (before) => {
      const socket = createConnection(new URL(server.url).port, "127.0.0.1");
      const isShort = ending === "ends inside a photo";
      socket.write(
        `POST ${flight.path}/images/batch HTTP/1.1\r\nHost: x\r\nX-API-Key: ${server.key}\r\nContent-Type: ${FORM_TYPE}\r\n` +
          `${isShort ? "Connection: close\r\n" : ""}Content-Length: ${(isShort ? half : whole).length}\r\n\r\n`,
      );
      socket.write(half);
      if (ending !== "is cut half-way") {
        return assert.match(
          await text(socket),
          isShort ? /^HTTP\/1.1 400.*broken or cut off/s : /^HTTP\/1.1 400.*sent nothing for 3 s/s,
        );
      }
      await until("photos are staged", () => blobFiles().length > before.length);
      await once(socket.destroy(), "close");
    });
    assert.equal((await flight.upload(photos)).next_expected, 11);
  });
}

test("the rules in force are served", async () => {
  const rules = await server.get("/flights/batch-rules");
  assert.deepEqual(
    [rules.min_photos, rules.max_size, rules.max_batch_bytes],
    [10, { width: 6252, height: 4168 }, 15 * 2 ** 20],
  );
});

test.run();
