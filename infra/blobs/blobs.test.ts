import * as assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { MINIO, startS3 } from "#harness/s3.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { openFolderBackend } from "./folder-backend.js";
import { openS3Backend } from "./s3-backend.js";
import { stagingFor } from "./staging.js";

const test = tests();
const s3 = await startS3(test);
const hashOf = (bytes) => createHash("sha256").update(bytes).digest("hex");

for (const [kind, backend, need = {}] of [
  ["a folder", openFolderBackend(temporaryFolder())],
  ["S3", await openS3Backend(s3), MINIO],
]) {
  const staging = temporaryFolder();
  const blobs = await stagingFor(backend, staging);

  test.needing(need, `${kind} gives back what was put, whole or in part, until it is deleted`, async () => {
    const chunks = Array.from({ length: 20 }, () => randomBytes(100_000));
    const bytes = Buffer.concat(chunks);
    const { sha256, sizeBytes } = await blobs.put(
      (async function* () {
        yield* chunks;
      })(),
    );
    assert.deepEqual([sha256, sizeBytes], [hashOf(bytes), bytes.length]);
    assert.deepEqual(await blobs.put(bytes), { sha256, sizeBytes });
    assert.ok(bytes.equals(await blobs.read(sha256)));
    assert.deepEqual(
      await buffer(await blobs.open(sha256, { start: 99_990, end: 100_009 })),
      bytes.subarray(99_990, 100_010),
    );
    await blobs.delete(sha256);
    await blobs.delete(sha256);
    assert.deepEqual([await blobs.open(sha256), readdirSync(staging)], [undefined, []]);
    assert.equal((await blobs.read((await blobs.put(Buffer.alloc(0))).sha256)).length, 0);
  });

  test.needing(need, `${kind} holds nothing that was only staged, or whose source broke`, async () => {
    const staged = await blobs.stage(Buffer.from("draft"));
    assert.deepEqual([readFileSync(staged.path, "utf8"), await blobs.read(staged.sha256)], ["draft", undefined]);
    await staged.discard();
    async function* broken() {
      yield Buffer.from("half");
      throw new Error("cut off");
    }
    await assert.rejects(blobs.put(broken()), /cut off/);
    assert.deepEqual([await blobs.read(hashOf("half")), readdirSync(staging)], [undefined, []]);
  });

  test.needing(need, `${kind} takes no name but a SHA-256`, async () => {
    for (const use of [blobs.open, blobs.delete]) await assert.rejects(use("../other"), /no SHA-256/);
  });
}

test("what a killed process left staged is removed", async () => {
  const staging = temporaryFolder();
  writeFileSync(join(staging, "left"), "over");
  await stagingFor(openFolderBackend(temporaryFolder()), staging);
  assert.deepEqual(readdirSync(staging), []);
});

test.needing(MINIO, "a wrong bucket or key is refused at the start", async () => {
  await assert.rejects(openS3Backend({ ...s3, bucket: "absent" }), /answered 404.*Check S3_BUCKET/);
  await assert.rejects(openS3Backend({ ...s3, accessKey: "unknown" }), /answered 403.*S3_ACCESS_KEY/);
});

test("a failing store is tried again, an outage is no miss, and a blob that is cut off is no blob", async () => {
  const puts = [];
  const store = createServer(async (request, response) => {
    const body = await buffer(request);
    if (request.method === "PUT")
      puts.push([
        body.toString(),
        request.headers["x-amz-content-sha256"],
        request.headers.authorization.split("/")[2],
      ]);
    if (request.method === "GET")
      response.writeHead(200, { "content-length": 100 }).write("part", () => response.destroy());
    else if (puts.length === 1) response.destroy();
    else response.writeHead(puts.length === 2 ? 503 : 200).end();
  });
  await once(store.listen(0, "127.0.0.1"), "listening");
  const settings = { ...s3, endpoint: `http://127.0.0.1:${store.address().port}`, region: "eu-west-2" };
  const blobs = await stagingFor(await openS3Backend(settings), temporaryFolder());
  const { sha256 } = await blobs.put(Buffer.from("photo"));
  assert.deepEqual(puts, Array(3).fill(["photo", sha256, "eu-west-2"]));
  await assert.rejects(blobs.read(sha256), { kind: "unavailable" });
  store.removeAllListeners("request").on("request", (_, response) => response.destroy());
  await assert.rejects((await openS3Backend(settings)).open(sha256), { kind: "unavailable", message: /unreachable/ });
  store.close().closeAllConnections();
});

test.run();
