import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { AwsClient } from "aws4fetch";
import { MINIO, startS3 } from "#harness/s3.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { createReader } from "../settings/setting.js";
import { openS3Backend } from "./s3-backend.js";
import { s3Objects } from "./s3-objects.js";
import { presign } from "./s3-requests.js";
import { openBlobs, readBlobSettings } from "./settings.js";
import { stagingFor } from "./staging.js";

const test = tests();
const s3 = await startS3(test);
const PHOTO = Buffer.from("photo");
const failure = (status, code) => [status, `\n <?xml version="1.0"?><Error><Code>${code}</Code></Error>`];

/** A store that gives these answers to the requests with one method, in turn, and the last for good. */
async function storeAnswering(method, ...answers) {
  const store = createServer(async (request, response) => {
    await buffer(request);
    const other = [request.method === "HEAD" && request.url.includes("blobs") ? 404 : 200];
    const [status, body] = request.method === method ? (answers.length > 1 ? answers.shift() : answers[0]) : other;
    response.writeHead(status, { connection: "close" }).end(body);
  }).unref();
  await once(store.listen(0, "127.0.0.1"), "listening");
  const backend = await openS3Backend({ ...s3, endpoint: `http://127.0.0.1:${store.address().port}` });
  return { blobs: await stagingFor(backend, temporaryFolder()), answers };
}

test("a 200 whose body is an error or a proxy's page counts as a failure, and is tried again", async () => {
  const failing = async (method, answer) => (await storeAnswering(method, answer)).blobs;
  const error = failure(200, "InternalError");
  await assert.rejects((await failing("PUT", error)).put(PHOTO), /answered 200 \(InternalError\)\.$/);
  await assert.rejects((await failing("PUT", [200, "<html>Please log in</html>"])).put(PHOTO), /not S3's/);
  await assert.rejects((await failing("DELETE", error)).delete("a".repeat(64)), /InternalError/);
  const { blobs, answers } = await storeAnswering("PUT", error, error, [200]);
  await blobs.put(PHOTO);
  assert.deepEqual(answers, [[200]]);
});

test("SlowDown is waited out for longer than other failures", async () => {
  const four = (code) => [...Array(4).fill(failure(503, code)), [200]];
  const [busy, away] = [await storeAnswering("PUT", ...four("SlowDown")), await storeAnswering("PUT", ...four("Down"))];
  await Promise.all([busy.blobs.put(PHOTO), assert.rejects(away.blobs.put(PHOTO), /answered 503/)]);
  assert.deepEqual([busy.answers.length, away.answers.length], [1, 2]);
});

test("an expired token is named, with the way on", async () => {
  const { blobs } = await storeAnswering("PUT", failure(400, "ExpiredToken"));
  await assert.rejects(blobs.put(PHOTO), /ExpiredToken.*new S3_ACCESS_KEY, S3_SECRET_KEY and S3_SESSION_TOKEN/);
});

test.needing(MINIO, "a temporary key works with its session token, also in a signed URL, and not without", async () => {
  const sts = new AwsClient({ accessKeyId: s3.accessKey, secretAccessKey: s3.secretKey, service: "sts" });
  const granted = await sts.fetch(s3.endpoint, {
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: "Action=AssumeRole&Version=2011-06-15&DurationSeconds=900",
    aws: { allHeaders: true },
  });
  const text = await granted.text();
  const field = (name) => new RegExp(`<${name}>(.*?)<`).exec(text)[1];
  const env = { ...s3.env, S3_ACCESS_KEY: field("AccessKeyId"), S3_SECRET_KEY: field("SecretAccessKey") };
  await assert.rejects(openBlobs(readBlobSettings(createReader(env)), temporaryFolder()), /S3_SESSION_TOKEN/);

  const settings = readBlobSettings(createReader({ ...env, S3_SESSION_TOKEN: field("SessionToken") }));
  const blobs = await openBlobs(settings, temporaryFolder());
  assert.deepEqual(await blobs.read((await blobs.put(PHOTO)).sha256), PHOTO);
  await s3Objects(settings.s3).create("release", Readable.from([PHOTO]), PHOTO.length);
  assert.equal(await (await fetch(await presign(settings.s3, "release", 60))).text(), "photo");
});

test.run();
