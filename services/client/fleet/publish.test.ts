import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { simulateDevice } from "#harness/devices.js";
import { FleetModel } from "#harness/fleet-model.js";
import { MINIO, startS3 } from "#harness/s3.js";
import { serverFor } from "#harness/server.js";
import { allOf, program, temporaryFolder, tests, until } from "#harness/testing.js";
import { s3Objects } from "#infra/blobs/s3-objects.js";
import { presign } from "#infra/blobs/s3-requests.js";
import { createArtifacts } from "../../fleet/artifacts.js";
import { createNewestModels } from "../../fleet/own-model.js";

const test = tests();
const s3 = await startS3(test);
const server = serverFor(test, {
  env: { FIELDCAST_MAX_ARTIFACT_BYTES: "2000000" },
  args: ["--roles", "gateway,projector"],
});
const OPENSSL = program("openssl", "version");

function fileOf(...parts) {
  const path = join(temporaryFolder(), "artifact");
  writeFileSync(path, Buffer.concat(parts));
  return path;
}
const small = fileOf(randomBytes(300_000), Buffer.alloc(700_000, "weights "));
/** Four parts, so that a buffer is used again. */
const large = fileOf(randomBytes(16 * 2 ** 20), Buffer.alloc(2 ** 20));

function publish(file, [name, stage, architecture, version], env, ...more) {
  const names = ["--resource-name", name, "--dev-stage", stage, "--architecture", architecture, "--version", version];
  return server.spawn(["publish", "--file", file, ...names, ...more], { env }).finished;
}
const inBucket = async (key) => fetch(await presign(s3, key, 600));
const bytesOf = async (response) => Buffer.from(await (await response).arrayBuffer());

function assertOpens(stored, { sha256, sizeBytes, encryptionKey }, original) {
  assert.deepEqual([createHash("sha256").update(stored).digest("hex"), stored.length], [sha256, sizeBytes]);
  const script = `openssl enc -d -aes-256-cbc -K ${encryptionKey} -iv ${stored.toString("hex", 0, 16)} | gunzip`;
  const opened = execFileSync("sh", ["-c", script], { input: stored.subarray(16), maxBuffer: 2 ** 26 });
  assert.ok(opened.equals(readFileSync(original)));
}

/** Passes requests on to `target`, unless `intercept` has dealt with one. */
async function relayTo(target, intercept) {
  const relay = createServer((incoming, outgoing) => {
    const forward = (onAnswer) =>
      incoming.pipe(request(target + incoming.url, { method: incoming.method, headers: incoming.headers }, onAnswer));
    if (!intercept(incoming, outgoing, forward))
      forward((answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)));
  }).unref();
  relay.on("connection", (socket) => socket.unref());
  await once(relay.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${relay.address().port}`;
}

test.needing(OPENSSL, "the server stores what openssl and gunzip open, and serves it by ranges", async () => {
  const { stdout, stderr } = await publish(small, ["detection_model", "own", "arm64", "1"]);
  assert.match(stdout, /^Published detection_model 1 as rel-\d+, to all/, stderr);
  const device = await simulateDevice(server, "own");
  const [update] = await device.ask();
  assert.equal(update.cdnUrl, `${server.url}/artifacts/own/detection_model-arm64-1.enc`);
  assert.ok(!(stdout + stderr).includes(update.encryptionKey));
  const get = (headers, method = "GET") => server.open(method, update.storedPath, { key: device.token, headers });
  const stored = await buffer(await get());
  assertOpens(stored, update, small);

  const [size, etag] = [stored.length, `"${update.sha256}"`];
  const head = (await get({}, "HEAD")).resume().headers;
  assert.deepEqual([head.etag, head["content-length"], head["accept-ranges"]], [etag, `${size}`, "bytes"]);
  for (const [headers, status, start, end] of [
    [{ range: "bytes=100-" }, 206, 100, size - 1],
    [{ range: "bytes=5-5", "if-range": etag }, 206, 5, 5],
    [{ range: "bytes=-16" }, 206, size - 16, size - 1],
    [{ range: `bytes=0-${"9".repeat(400)}` }, 206, 0, size - 1],
    [{ range: "bytes=100-", "if-range": `W/${etag}` }, 200],
    [{ range: "bytes=9-3" }, 200],
    [{ range: "bytes=0-1,5-6" }, 200],
    [{ range: `bytes=${size}-` }, 416],
    [{ range: "bytes=-0" }, 416],
  ]) {
    const response = await get(headers);
    const range = { 206: `bytes ${start}-${end}/${size}`, 416: `bytes */${size}` }[status];
    assert.deepEqual([response.statusCode, response.headers["content-range"]], [status, range], headers.range);
    assert.equal((await buffer(response)).equals(stored.subarray(start, (end ?? size) + 1)), status !== 416);
  }
});

test("an upload that is too large or is cut off leaves nothing on the server", async () => {
  const { status, stderr } = await publish(large, ["big", "own", "arm64", "1"]);
  assert.match(stderr, /larger than 2000000 bytes/);
  const staged = () => readdirSync(join(server.dataDir, "staging")).length;
  const cut = request(`${server.url}/artifacts`, { method: "POST", headers: { "x-api-key": server.key } }).on(
    "error",
    () => {},
  );
  cut.write(Buffer.alloc(64));
  await until("it is being staged", staged);
  cut.destroy();
  await until("it is gone", () => staged() === 0);
  assert.deepEqual([status, await server.all("/releases?resource_name=big")], [1, []]);
});

test.needing(
  allOf(MINIO, OPENSSL),
  "S3 gets it in parts, though answers are lost and it knows no If-None-Match",
  async () => {
    let conditions = 0;
    const faults = new Set([/partNumber=2/, /^POST.*uploadId/]);
    const endpoint = await relayTo(s3.endpoint, (incoming, outgoing, forward) => {
      const { method, url, headers, socket } = incoming;
      if (headers["if-none-match"]) {
        conditions += 1;
        incoming.resume();
        return outgoing.writeHead(501).end();
      }
      const fault = [...faults].find((pattern) => pattern.test(`${method} ${url}`));
      if (fault) forward((answer) => answer.resume().on("end", () => socket.destroy()));
      return faults.delete(fault);
    });
    const env = { ...s3.env, S3_ENDPOINT: endpoint, CDN_PUBLIC_BASE_URL: `${s3.endpoint}/${s3.bucket}/` };
    const { status, stderr } = await publish(large, ["camera", "parts", "arm64", "1"], env);
    assert.deepEqual([status, faults.size, conditions > 0], [0, 0, true], stderr);
    const [update] = await (await simulateDevice(server, "parts")).ask();
    assert.deepEqual(
      [update.cdnUrl, update.storedPath],
      [`${s3.endpoint}/${s3.bucket}/parts/camera-arm64-1.enc`, undefined],
    );
    assertOpens(await bytesOf(inBucket("parts/camera-arm64-1.enc")), update, large);
  },
);

test.needing(MINIO, "a second publish, or one whose key collides, leaves the stored object as it is", async () => {
  const first = JSON.parse((await publish(small, ["a-b", "twice", "c", "1"], s3.env, "--json")).stdout);
  assert.equal(first.cdn_url, `${s3.endpoint}/${s3.bucket}/twice/a-b-c-1.enc`);
  for (const [name, architecture, complaint] of [
    ["a-b", "c", /cannot be changed/],
    ["a", "b-c", /already holds a-b 1/],
  ]) {
    const { status, stderr } = await publish(
      small,
      [name, "twice", architecture, "1"],
      s3.env,
      "--replace-unregistered",
    );
    assert.deepEqual([status, complaint.test(stderr)], [1, true], stderr);
  }
  await assert.rejects(s3Objects(s3).create("twice/a-b-c-1.enc", [Buffer.alloc(32)], 32), /already holds/);
  assert.equal(
    createHash("sha256")
      .update(await bytesOf(inBucket("twice/a-b-c-1.enc")))
      .digest("hex"),
    first.sha256,
  );
});

test.needing(
  MINIO,
  "an object that no release has is replaced only on request, and one that is refused is taken away",
  async () => {
    const [names, key] = [["camera", "left", "arm64", "1"], "left/camera-arm64-1.enc"];
    await s3Objects(s3).create(key, [Buffer.alloc(32)], 32);
    assert.match((await publish(small, names, s3.env)).stderr, /add --replace-unregistered/);
    const admin = { ADMIN_API_URL: await relayTo(server.url, () => false), ADMIN_API_TOKEN: server.key };
    const refused = await publish(
      small,
      names,
      { ...s3.env, ...admin, ADMIN_API_PUBLISH_PATH: "nowhere" },
      "--replace-unregistered",
    );
    assert.deepEqual([/no route \/nowhere/.test(refused.stderr), (await inBucket(key)).status], [true, 404]);
    assert.match(
      (await publish(small, names, { ...s3.env, ...admin }, "--waves", "5%,100%")).stdout,
      /waves of 5, 100%/,
    );
  },
);

test.needing(MINIO, "a publisher that loses a race deletes nothing, since the object may be the winner's", async () => {
  const ADMIN_API_URL = await relayTo(
    server.url,
    ({ method }, outgoing) => method === "POST" && outgoing.writeHead(409).end(),
  );
  const { status } = await publish(small, ["camera", "race", "arm64", "1"], {
    ...s3.env,
    ADMIN_API_URL,
    ADMIN_API_TOKEN: server.key,
  });
  assert.deepEqual([status, await s3Objects(s3).has("race/camera-arm64-1.enc")], [1, true]);
});

test.needing(MINIO, "the server's own model is checked before it is unpacked", async () => {
  const { stdout } = await publish(small, ["detection_model", "model", "arm64", "1"], s3.env, "--json");
  const { release_id, cdn_url: cdnUrl, sha256, size_bytes: sizeBytes } = JSON.parse(stdout);
  const key = Buffer.from((await server.get(`/releases/${release_id}/key`)).encryption_key, "hex");
  const fleet = new FleetModel();
  const release = fleet.publish("1", undefined, { devStage: "model", architecture: "arm64" });
  const newestModels = createNewestModels(
    {
      entities: { read: async () => fleet.catalog },
      releases: { keyOf: async () => key },
      artifacts: createArtifacts(undefined, s3),
    },
    {},
  );
  const folder = temporaryFolder();
  const save = async (changed) => {
    release.artifact = { cdnUrl, sha256, sizeBytes, ...changed };
    await (await newestModels(1))[0].saveTo(join(folder, "model"), new AbortController().signal);
  };
  await assert.rejects(save({ sha256: "0".repeat(64) }), /SHA-256 is not/);
  const elsewhere = (name) => presign(s3, `model/${name}-arm64-1.enc`, 600);
  await assert.rejects(save({ cdnUrl: await elsewhere("detection_model"), sizeBytes: sizeBytes - 1 }), /longer than/);
  await assert.rejects(save({ cdnUrl: await elsewhere("none") }), /answered 404/);
  assert.deepEqual(readdirSync(folder), []);
  await save();
  assert.deepEqual(
    [readdirSync(folder), readFileSync(join(folder, "model")).equals(readFileSync(small))],
    [["model"], true],
  );
});

test("a slip in the command is named before anything is sent", async () => {
  const names = ["camera", "slip", "arm64", "1"];
  for (const [running, status, complaint] of [
    [publish(fileOf(), names), 1, /is empty/],
    [publish(small, ["camera", "slip", "arm64", "1/2"]), 2, /^--version must be/],
    [publish(small, names, {}, "--waves", "5,25"), 2, /end at 100/],
  ]) {
    const finished = await running;
    assert.deepEqual([finished.status, complaint.test(finished.stderr)], [status, true], finished.stderr);
  }
});

test.run();
