import * as assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import sharp from "sharp";
import { silent } from "#harness/audited-log.js";
import { uploadMedia } from "#harness/detection.js";
import { createFlight } from "#harness/flights.js";
import { fieldcast } from "#harness/processes.js";
import { MINIO, startS3 } from "#harness/s3.js";
import { TestServer } from "#harness/server.js";
import { SEED, seededRandom, temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "#infra/embedded/nats.js";
import { startRefill } from "#infra/event-log/log/copying.js";
import { openStore } from "#infra/event-log/log/store.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { startAgent } from "../../../agent/index.js";
import { readBackup } from "../../../audit/backup/backup-file.js";
import { SEAL_BYTES } from "../../../audit/backup/format.js";
import { generateFlight } from "../../../flights/placing/generated-flight.js";

const test = tests();
const args = ["--roles", "gateway,dispatcher,projector"];
const [original, restored] = [
  new TestServer({ args, env: { FIELDCAST_BATCH_MIN_PHOTOS: "1" } }),
  new TestServer({ args }),
];
const s3 = await startS3(test);
test.after(() => Promise.all([original.stop(), restored.stop()]));

const folder = temporaryFolder();
const [file, kept] = [join(folder, "backup.tar"), join(folder, "checkpoint.json")];
const restore = (path, dataDir, env) => fieldcast(["restore", path, "--data-dir", dataDir, "--json"], { env }).finished;
const bytesAt = async (server, path) => buffer(await server.open("GET", path));
const photo = (n) =>
  sharp({
    create: {
      width: 640,
      height: 480,
      channels: 3,
      background: { r: (n % 16) * 16, g: ((n >> 4) % 16) * 16, b: (n >> 8) * 16 },
    },
  })
    .jpeg()
    .toBuffer();
const { setup } = generateFlight({ photos: 1 });

const CHANNEL = { dev_stage: "prod", architecture: "arm64" };

/** What the original had or did. */
const was = { ran: [], keys: [], photos: [], reads: {} };
const journalDir = temporaryFolder();
const agentOn = ({ url }, key) =>
  startAgent({
    url,
    key,
    agentId: "krios",
    journalDir,
    maxPauseMs: 100,
    handlers: { test: ({ payload }) => void was.ran.push(payload.n) },
  });
const statusesOf = async (server, id) => (await server.all(`/sessions/${id}/instructions`)).map(({ status }) => status);

test("a backup is taken while instructions, photos and keys pour in", async () => {
  await original.start();
  was.agentKey = await original.makeKey("agent", { agent_id: "krios" });
  const krios = await original.session({ agent_id: "krios", session_id: "grid" });
  for (const n of [1, 2]) await krios.send({ payload: { n } });
  const plain = await original.session({ agent_id: "plain", session_id: "in-flight" });
  await plain.connect();
  was.inFlight = await plain.send();
  await original.session({ session_id: "idle" });
  const quiet = await createFlight(original, setup);
  await quiet.upload([await photo(0)]);
  const media = `/media/${await uploadMedia(original, await photo(4095))}`;
  const { email, password } = await original.post("/devices");
  Object.assign(was, {
    login: { email, password },
    artifact: randomBytes(4096),
    artifactKey: randomBytes(32).toString("hex"),
  });
  const stored = await original.call("POST", "/artifacts", { body: was.artifact });
  await original.post("/internal/resources/publish", {
    ...CHANNEL,
    ...stored,
    resource_name: "app",
    version: "1",
    encryption_key: was.artifactKey,
  });
  for (const path of [media, "/releases", quiet.path, `${quiet.path}/status`, "/sessions/grid/instructions"])
    was.reads[path] = await original.get(path);
  writeFileSync(kept, JSON.stringify(await original.get("/audit/checkpoint")));

  const [busy, flight] = [await original.session({ session_id: "busy" }), await createFlight(original, setup)];
  was.flight = flight.path;
  let isOver = false;
  const load = [
    () => busy.send(),
    async () => was.keys.push(await original.post("/keys", { role: "analyst" })),
    async () => flight.upload([was.photos[was.photos.push(await photo(was.photos.length + 1)) - 1]], was.photos.length),
  ].map(async (step) => {
    while (!isOver) await step();
  });
  await until("the load is on", () => was.photos.length > 2 && was.keys.length > 2);
  const { status, stdout, stderr } = await original.cli("backup", file, "--json");
  isOver = true;
  await Promise.all(load);
  assert.equal(status, 0, stderr);
  was.position = JSON.parse(stdout).position;
  assert.equal(statSync(file).mode & 0o077, 0);

  const agent = await agentOn(original, was.agentKey);
  await until(
    "the queue has run since the backup",
    async () => `${await statusesOf(original, "grid")}` === "processed,processed",
  );
  await agent.stop();
  was.events = await original.all("/events");
  await original.stop();
});

const positionOf = ({ cursor }) => Number(cursor.split("-")[1]);

test("it restores into an empty folder, verifies, and serves the same events, read models, photos and keys", async () => {
  const { status, stdout, stderr } = await restore(file, restored.dataDir);
  assert.deepEqual([status, stderr], [0, ""]);
  assert.deepEqual(JSON.parse(stdout).paused_sessions, ["grid", "in-flight", "busy"]);
  await restored.start();
  assert.equal(restored.key, original.key);
  const verified = await restored.cli("audit", "verify", "--checkpoint", kept);
  assert.equal(verified.status, 0, verified.stdout);

  const saved = was.events.filter((event) => positionOf(event) <= was.position);
  const events = await restored.all("/events");
  assert.deepEqual(events.slice(0, saved.length), saved);
  assert.deepEqual(
    events.slice(saved.length).map(({ stream, type, actor }) => `${stream} ${type} ${actor}`),
    [
      "session/grid SessionPaused",
      "session/in-flight SessionPaused",
      "session/in-flight AgentDisconnected",
      "session/in-flight InstructionAbandoned",
      "session/busy SessionPaused",
      "accounts/all AccountNumbersSkipped",
      "releases/all ReleaseNumbersSkipped",
    ].map((text) => `${text} system:restore`),
  );
  for (const [path, answer] of Object.entries(was.reads)) assert.deepEqual(await restored.get(path), answer, path);

  const { frames_total } = await restored.get(`${was.flight}/status`);
  assert.ok(frames_total >= 2);
  for (let n = 1; n <= frames_total; n++)
    assert.deepEqual(await bytesAt(restored, `${was.flight}/frames/${n}/photo`), was.photos[n - 1]);
  const issued = new Set(saved.map(({ data }) => data.keyId));
  // A key's hash is stored just after its event, and before anybody is told the key.
  const newest = was.keys.findLast(({ key_id }) => issued.has(key_id));
  for (const { key, key_id } of was.keys.filter((one) => one !== newest))
    assert.equal((await restored.ask("GET", "/sessions/idle", { key })).status, issued.has(key_id) ? 200 : 401);
  const { token: key } = await restored.call("POST", "/login", { body: was.login, key: null });
  const [update] = await restored.call("POST", "/get-update", { key, body: { ...CHANNEL, current_versions: {} } });
  assert.deepEqual([update.encryptionKey, await bytesAt(restored, update.storedPath)], [was.artifactKey, was.artifact]);
});

test("nothing is delivered until a person resumes, and the agent then runs nothing twice", async () => {
  const plain = restored.sessionAt("plain", "in-flight");
  const stream = await plain.connect();
  assert.equal((await plain.ack(was.inFlight)).status, 200);
  const agent = await agentOn(restored, was.agentKey);
  await until("the agent is connected", async () => (await restored.get("/sessions/grid")).connected);
  await restored.sessionAt("krios", "grid").send({ payload: { n: 3 } });
  assert.deepEqual(await statusesOf(restored, "grid"), ["queued", "queued", "queued"]);
  await restored.post("/sessions/grid/resume");
  await until(
    "all have an outcome",
    async () => `${await statusesOf(restored, "grid")}` === "processed,processed,processed",
  );
  await agent.stop();
  stream.close();
  assert.deepEqual([was.ran, stream.raw.includes(was.inFlight)], [[1, 2, 3], false]);
});

test("a cursor from before the backup resumes, and a later one is reset, also once the log has grown past it", async () => {
  const later = was.events.findIndex((event) => positionOf(event) > was.position);
  async function firstFrameAfter({ cursor }) {
    const stream = await restored.stream("/events/stream", { headers: { "last-event-id": cursor } });
    return until("a frame comes", () => stream.frames[0]).finally(stream.close);
  }
  assert.equal((await firstFrameAfter(was.events[later - 2])).id, was.events[later - 1].cursor);
  assert.equal((await firstFrameAfter(was.events[later])).data.reason, "diverged");
  assert.equal((await firstFrameAfter(was.events.at(-1))).event, "reset");
});

test("a backup that is cut or changed anywhere is refused", async () => {
  const [bytes, random, damaged] = [readFileSync(file), seededRandom(SEED), join(folder, "damaged")];
  const places = [0, 30, 130, 600, 1023, bytes.length - SEAL_BYTES - 1, bytes.length - 100, bytes.length - 1];
  for (const at of [
    ...places,
    ...Array.from({ length: 15 }, () => Math.floor(random() * (bytes.length - SEAL_BYTES))),
  ]) {
    for (const content of [bytes.subarray(0, at), bytes.with(at, bytes[at] ^ 1)]) {
      writeFileSync(damaged, content);
      await assert.rejects(
        readBackup(damaged, "Checked"),
        /is cut short|was changed|is no Fieldcast backup/,
        `at ${at}`,
      );
    }
  }
});

test("a refused restore leaves nothing, and takes nothing away", async () => {
  const body = readFileSync(file).subarray(0, -SEAL_BYTES);
  body.write("IDLE", body.indexOf("session/idle") + 8);
  const resealed = join(folder, "resealed");
  const digest = createHash("sha256").update(body).digest("hex");
  writeFileSync(resealed, Buffer.concat([body, Buffer.from(`sha256 ${digest} hmac ${digest}\n`)]));
  const [absent, empty, full] = [join(folder, "absent"), temporaryFolder(), temporaryFolder()];
  writeFileSync(join(full, "notes.txt"), "mine");
  const answers = await Promise.all([
    restore(resealed, absent),
    restore(file, empty, { FIELDCAST_SECRET_KEY: "x".repeat(32) }),
    restore(file, full),
  ]);
  for (const [n, cause] of [
    /not made with the server's key/,
    /FIELDCAST_SECRET_KEY is not the key/,
    /not empty: it holds notes.txt/,
  ].entries())
    assert.deepEqual([answers[n].status, cause.test(answers[n].stderr)], [1, true], answers[n].stderr);
  assert.deepEqual([existsSync(absent), readdirSync(empty), readdirSync(full)], [false, [], ["notes.txt"]]);
});

test.needing(
  MINIO,
  "with no keys in it, it restores over a cut-off attempt into an outside NATS and S3, and is taken from there again",
  async () => {
    for (const id of ["grid", "in-flight", "busy"]) await restored.post(`/sessions/${id}/close`);
    // The restore adds commits of its own, which move the checkpoints.
    const rowsOf = async (server) => ({ ...(await server.readModels()), checkpoints: undefined });
    const rows = await rowsOf(restored);
    const [keyless, again] = [join(folder, "keyless.tar"), join(folder, "again.tar")];
    await restored.cli("backup", keyless, "--without-keys");
    await restored.stop();
    const secrets = { FIELDCAST_SECRET_KEY: restored.read("secret.key"), FIELDCAST_ADMIN_KEY: restored.key };
    const holdsSecret = (path) => Object.values(secrets).some((secret) => readFileSync(path).includes(secret));
    assert.deepEqual([holdsSecret(file), holdsSecret(keyless)], [true, false]);

    const nats = await startNats({ folder: temporaryFolder(), logger: silent });
    const env = { ...s3.env, ...secrets, NATS_URL: nats.url };
    const moved = new TestServer({ args, env });
    try {
      const broker = await connectBroker(nats.url, silent);
      await startRefill(broker, "0123abcd", 1);
      await assert.rejects(openStore(broker, 1), /restore into this NATS has not finished/);
      mkdirSync(join(moved.dataDir, "restoring", "blobs"), { recursive: true });
      assert.equal((await restore(keyless, moved.dataDir, env)).status, 0);
      await assert.rejects(startRefill(broker, "0123abcd", 1), /already has the stream FIELDCAST/);
      await assert.rejects(broker.admin.streams.deleteMessage("FIELDCAST", 1), /not permitted/);
      assert.deepEqual(await broker.admin.streams.names().next(), ["FIELDCAST", "KV_fieldcast_secrets"]);
      await broker.close();
      assert.deepEqual(await rowsOf(await moved.start()), rows);
      assert.deepEqual(await bytesAt(moved, `${was.flight}/frames/1/photo`), was.photos[0]);
      await moved.spawn(["backup", again], { env: secrets }).finished;
      const blobsIn = async (path) => (await readBackup(path, "Checked")).summary.blobs;
      assert.deepEqual([await blobsIn(again), holdsSecret(again)], [await blobsIn(keyless), false]);
    } finally {
      await moved.stop();
      await nats.stop();
    }
  },
);

test.run();
