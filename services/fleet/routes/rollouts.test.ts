import * as assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash, createPublicKey, verify } from "node:crypto";
import { publishOnPaper, releaseOnPaper, simulateDevice } from "#harness/devices.js";
import { serverFor } from "#harness/server.js";
import { program, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,projector,fleet"] });
let devices = [];
test.before(async () => {
  devices = await Promise.all(Array.from({ length: 100 }, () => simulateDevice(server, "prod")));
  await askAll();
});

/** The devices that are offered something. */
async function askAll() {
  const offers = await Promise.all(devices.map(async (device) => ({ device, update: (await device.ask())[0] })));
  return offers.filter(({ update }) => update);
}
const reportAll = (offers, step) => Promise.all(offers.map(({ device, update }) => device.report(update, step)));
const inWaves = async (version, more) =>
  `/releases/${(await publishOnPaper(server, "prod", version, { rollout: { waves: [5, 25, 100], ...more } })).release_id}`;

test("100 devices are told of a release at once, and a first wave that fails stops it", async () => {
  const path = "/updates/stream?dev_stage=prod&architecture=arm64";
  const streams = await Promise.all(devices.map(({ token }) => server.stream(path, { key: token })));
  await publishOnPaper(server, "other", "0");
  const release = await inWaves("1");
  const frames = await Promise.all(streams.map((stream) => stream.next("release")));
  for (const { data } of frames) assert.deepEqual(data, { resource_name: "camera", version: "1" });
  for (const stream of streams) stream.close();
  const first = await askAll();
  assert.equal(first.length, 5);
  await reportAll(first.slice(1), "installed");
  await first[0].device.report(first[0].update, "rolled_back", "It was not healthy.");
  const { status, reason, devices: counts } = await server.get(release);
  assert.deepEqual([status, counts.installed, counts.rolled_back, await askAll()], ["stopped", 4, 1, []]);
  assert.match(reason, /wave 1, 1 failed/);
  const shown = await server.cli("releases", "show", release.split("/")[2]);
  assert.match(shown.stdout, new RegExp(`is stopped.*the limit is 10%.*${first[0].device.serial} +rolled_back`, "s"));
  const resumed = await server.stream(path, { headers: { "last-event-id": frames[0].id } });
  assert.notEqual((await resumed.next("release")).id, frames[0].id, "the stop is told too");
  resumed.close();
});

test("a first wave that falls silent stops it, also across a kill of the server", async () => {
  const release = await inWaves("2", { silence_seconds: 8 });
  const [update] = await devices[0].ask();
  await devices[0].report(update, "downloading");
  await server.restart("SIGKILL");
  await until("it stops", async () => (await server.ask("GET", release)).body.status === "stopped");
  assert.match((await server.get(release)).reason, /0 failed and 1 fell silent, of 5/);
  assert.deepEqual(await askAll(), []);
});

test("a healthy release goes to 5, 20 and 75 devices, and to none while it is paused", async () => {
  const release = await inWaves("3");
  await server.post(`${release}/pause`, { reason: "Not during the survey." });
  assert.deepEqual([await askAll(), (await server.get(release)).reason], [[], "Not during the survey."]);
  assert.match((await server.cli("rollouts", "resume", release.split("/")[2])).stdout, /is running/);
  for (const size of [5, 20, 75]) {
    const wave = await askAll();
    assert.equal(wave.length, size);
    await reportAll(wave, "installed");
  }
  const listed = await server.all("/releases?dev_stage=prod&order=newest&limit=2");
  assert.deepEqual(
    listed.map(({ status, devices }) => [status, devices.installed]),
    [
      ["completed", 100],
      ["superseded", 0],
      ["superseded", 4],
    ],
  );
  assert.deepEqual([...new Set((await server.all("/devices")).map(({ versions }) => versions.camera))], ["3"]);
  assert.equal((await server.all(`${release}/devices?outcome=installed&limit=60`)).length, 100);
  assert.equal((await server.ask("POST", `/releases/${listed[1].release_id}/resume`)).status, 409);
});

test("a manifest is signed afresh, binds the key, and going back raises its counter", async () => {
  const device = await simulateDevice(server, "back");
  const spki = Buffer.from((await server.get("/fleet")).signing_key, "base64");
  const publicKey = createPublicKey({ key: spki, format: "der", type: "spki" });
  const offered = async (nonce) => {
    const [update] = await device.ask({ nonce });
    const { signed, signature } = update.manifest;
    assert.ok(verify(null, Buffer.from(signed), publicKey, Buffer.from(signature, "base64")));
    await device.report(update, "installed");
    return JSON.parse(signed);
  };
  const body = releaseOnPaper("back", "good", { unpacked_bytes: 9 });
  const good = await server.post("/internal/resources/publish", body);
  const askedAtMs = Date.now();
  const { issuedAt, expiresAt, ...first } = await offered("n".repeat(16));
  assert.deepEqual(first, {
    ...{
      type: "fieldcast-release-1",
      resourceName: "camera",
      devStage: "back",
      architecture: "arm64",
      version: "good",
    },
    ...{ counter: 1, sizeBytes: 4096, sha256: body.sha256, unpackedBytes: 9, nonce: "n".repeat(16) },
    keySha256: createHash("sha256").update(body.encryption_key, "hex").digest("hex"),
  });
  assert.ok(Date.parse(issuedAt) >= askedAtMs && Date.parse(expiresAt) === Date.parse(issuedAt) + 86_400_000);
  const bad = await publishOnPaper(server, "back", "bad");
  const second = await offered();
  await server.post(`/releases/${bad.release_id}/withdraw`);
  assert.deepEqual(await device.ask(), []);
  await server.post(`/releases/${good.release_id}/reissue`);
  const third = await offered();
  assert.deepEqual([third.version, third.sha256, third.counter > second.counter], ["good", body.sha256, true]);
});

test("polling moves the last contact and adds nothing to the log, and as_of gives the device as it was", async () => {
  const device = await simulateDevice(server, "past");
  const path = `/devices/${device.serial}`;
  await device.report({ resourceName: "constructor", version: "1" }, "installed");
  await device.report({ resourceName: "../x", version: "--rm" }, "refused", "A bad name.");
  await device.ask();
  const [before, position] = [await server.get(path), await server.metric("fieldcast_log_position")];
  await until(
    "it has polled later",
    async () => (await device.ask()) && (await server.get(path)).last_contact_at > before.last_contact_at,
  );
  assert.equal(await server.metric("fieldcast_log_position"), position);
  const { cursor } = (await server.all(`/events?stream=device/${device.serial}`)).at(-1);
  await device.report({ resourceName: "constructor", version: "2" }, "installed");
  await server.call("DELETE", path);
  const then = await server.get(`${path}?as_of=${cursor}`);
  assert.deepEqual(
    [then.status, then.versions, then.last_report.detail],
    ["enabled", { constructor: "1" }, "A bad name."],
  );
  assert.equal((await server.get(`${path}?as_of=9999-01-01`)).status, "disabled");
  assert.equal((await server.ask("GET", `${path}?as_of=2001-01-01`)).status, 404);
  assert.deepEqual(
    (await server.all(`${path}/reports`)).map(({ step }) => step),
    ["installed", "refused", "installed"],
  );
});

test("a bad release is refused by name, without its key, and stores nothing", async () => {
  const position = await server.metric("fieldcast_log_position");
  for (const [fields, status, detail] of [
    [{ resource_name: "../x" }, 400, /^resource_name must be/],
    [{ version: "--rm" }, 400, /^version must be/],
    [{ version: "v".repeat(128), resource_name: "r".repeat(64) }, 400, /file name of 203 characters/],
    [{ encryption_key: "abc123" }, 400, /^encryption_key must be 64 hex digits.$/],
    [{ cdn_url: "https://user:password@cdn.invalid/x" }, 400, /^cdn_url must be/],
    [{ cdn_url: null }, 400, /nothing with this sha256 was sent/],
    [{ rollout: { waves: [25, 5, 100] } }, 400, /^rollout.waves must rise/],
    [{ version: "1" }, 409, /cannot be changed/],
  ]) {
    const answer = await server.ask("POST", "/internal/resources/publish", {
      body: releaseOnPaper("prod", "9", fields),
    });
    assert.match(answer.body.detail, detail);
    assert.equal(answer.status, status);
  }
  assert.equal(await server.metric("fieldcast_log_position"), position);
});

test.needing(program("promtool"), "the metrics count the fleet, and pass promtool", async () => {
  // A scrape gives the last counts if the database is slow to give new ones.
  for (const [series, count] of [
    ['fieldcast_devices{status="enabled"}', 101],
    ['fieldcast_releases{status="superseded"}', 2],
  ])
    await until(`${series} is ${count}`, async () => (await server.metric(series)) === count);
  assert.ok((await server.metric('fieldcast_device_reports_total{step="installed"}')) >= 100);
  const { status, stderr } = spawnSync("promtool", ["check", "metrics"], { input: await server.get("/metrics") });
  assert.equal(status, 0, `${stderr}`);
});

test("the log alone gives the same read models", async () => {
  const before = await server.readModels();
  assert.deepEqual([await server.rebuild(), before.skipped_events], [before, []]);
});

test.run();
