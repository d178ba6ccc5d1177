import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { MINIO, startS3 } from "#harness/s3.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { openFolderBackend } from "./folder-backend.js";
import { openS3Backend } from "./s3-backend.js";
import { stagingFor } from "./staging.js";

const test = tests();
const s3 = await startS3(test);
const listOf = async (backend) =>
  (await Readable.from(backend.list()).toArray()).sort((a, b) => a.sizeBytes - b.sizeBytes);

for (const [kind, backend, need = {}] of [
  ["a folder", openFolderBackend(join(temporaryFolder(), "blobs"))],
  ["S3", await openS3Backend(s3), MINIO],
]) {
  test.needing(need, `${kind} lists and measures what it holds`, async () => {
    const blobs = await stagingFor(backend, temporaryFolder());
    assert.deepEqual(await listOf(blobs), []);
    const [empty, gone, kept] = await Promise.all([0, 5, 9].map((size) => blobs.put(Buffer.alloc(size))));
    await blobs.delete(gone.sha256);
    assert.deepEqual(await listOf(blobs), [empty, kept]);
    assert.deepEqual(await Promise.all([empty, gone, kept].map(({ sha256 }) => blobs.sizeOf(sha256))), [
      0,
      undefined,
      9,
    ]);
  });
}

test("a bucket is listed page by page, and an answer that is no listing is not taken for an empty one", async () => {
  const all = [..."abc"].map((digit, sizeBytes) => ({ sha256: digit.repeat(64), sizeBytes }));
  const keyOf = ({ sha256 }) => `blobs/${sha256.slice(0, 2)}/${sha256}`;
  let isBehindProxy = false;
  const store = createServer(({ url }, response) => {
    if (isBehindProxy) return response.end("<html>Please log in</html>");
    const [next, more] = all.filter((blob) => keyOf(blob) > new URL(url, "http://s3").searchParams.get("marker"));
    const contents = next ? `<Contents><Key>${keyOf(next)}</Key><Size>${next.sizeBytes}</Size></Contents>` : "";
    response.end(`<ListBucketResult><IsTruncated>${Boolean(more)}</IsTruncated>${contents}</ListBucketResult>`);
  });
  await once(store.listen(0, "127.0.0.1"), "listening");
  const backend = await openS3Backend({ ...s3, endpoint: `http://127.0.0.1:${store.address().port}` });
  assert.deepEqual(await listOf(backend), all);
  isBehindProxy = true;
  await assert.rejects(listOf(backend), /did not list its bucket/);
  store.close().closeAllConnections();
});

test.run();
