import * as assert from "node:assert/strict";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "#harness/checkout.js";
import { fieldsFor, noise } from "#harness/device.js";
import { tests, until } from "#harness/testing.js";
import { withDefaults } from "./settings.js";
import { Waits } from "./waits.js";

const test = tests();
const field = fieldsFor(test);
const MODEL = "detection_model";
const [OLD, NEW] = [noise(50_000, 1), noise(500_000, 2)];
const loaders = [];
test.after.each(() => Promise.all(loaders.splice(0).map((loader) => loader.stop())));

async function lasting(device, options) {
  loaders.push(await device.start(options));
  return loaders.at(-1);
}
const installs = (fleet, version) =>
  until(`${version} is installed`, () => fleet.outcomes.at(-1) === `${MODEL} ${version} installed`);

test("kill -9 in every state leaves the old model or the new, and the next start finishes with no byte twice", async () => {
  const { fleet, proxy, device } = await field();
  fleet.publish(MODEL, "0", OLD);
  await device.once();
  const hook = pathToFileURL(join(ROOT, "dist/scripts/harness/killed-at-rename.js"));
  const states = new Set();
  // Every change of state is a rename, so this stops the loader after each in turn.
  for (let renames = 1, status = null; status === null; renames++) {
    const version = String(renames);
    const file = noise(100_000, renames);
    const before = device.modelFiles.filter((name) => !name.startsWith("."));
    const release = fleet.publish(MODEL, version, file);
    Object.assign(proxy, { faults: [{ cutAfter: 30_000 }], sentBytes: 0 });
    ({ status } = await device.spawn(["--once"], { NODE_OPTIONS: `--import=${hook}?after=${renames}` }).finished);
    states.add(device.download.state);
    const isNew = device.modelFiles.includes(`${MODEL}-${version}.onnx`);
    assert.ok(isNew ? device.model(version).equals(file) : before.every((name) => device.modelFiles.includes(name)));
    assert.deepEqual((await device.once()).versions, { [MODEL]: version });
    assert.ok(device.model(version).equals(file));
    assert.equal(fleet.outcomes.at(-1), `${MODEL} ${version} installed`);
    assert.equal(proxy.sentBytes, release.object.length);
    assert.deepEqual(device.modelFiles, [`${MODEL}-${renames - 1}.onnx`, `${MODEL}-${version}.onnx`].sort());
  }
  assert.deepEqual([...states], ["pending", "downloading", "verifying", "decrypting", "complete"]);
});

test("kill -9 in the middle of a body and while paused, and SIGTERM, lose no byte", async () => {
  const { fleet, proxy, device } = await field();
  const release = fleet.publish(MODEL, "1", NEW);
  const holds = (bytes) =>
    statSync(join(device.downloadDir, `${MODEL}.part`), { throwIfNoEntry: false })?.size === bytes;
  for (const [bytes, signal, status] of [
    [100_000, "SIGKILL", null],
    [200_000, "SIGTERM", 0],
  ]) {
    proxy.faults = [{ stallAfter: 100_000 }];
    const loader = device.spawn();
    await until("the bytes are written", () => holds(bytes));
    assert.equal((await loader.end(signal)).status, status);
  }
  Object.assign(proxy, { faults: [{ cutAfter: 100_000 }], always: { status: 503 } });
  const paused = device.spawn();
  await until("it waits", () => /is tried again in \d+ min/.test(paused.output.stderr));
  await paused.end("SIGKILL");
  proxy.always = {};
  const { status, stdout } = await device.spawn(["--once"]).finished;
  assert.deepEqual([status, stdout.slice(9)], [0, `${MODEL} 1 installed\n`]);
  assert.ok(device.model("1").equals(NEW));
  assert.equal(proxy.sentBytes, release.object.length);
});

test("the command exits 1 with the cause if an update is left, and 2 for a bad setting", async () => {
  const { fleet, device } = await field();
  fleet.publish("--rm\u001b[2J", "1", OLD);
  const [refused, usage] = await Promise.all(
    [{}, { SECURITY_PROVIDER: "vault" }].map((env) => device.spawn(["--once"], env).finished),
  );
  assert.deepEqual([refused.status, usage.status], [1, 2]);
  assert.match(refused.stderr, /--rm\\u001b\[2J 1 refused: update.resourceName may have only/);
  assert.match(usage.stderr, /SECURITY_PROVIDER must be "tpm" or "legacy"/);
});

test("the stream brings a release at once, and after a long time offline all is renewed and made good", async () => {
  const { fleet, proxy, device } = await field();
  const loader = await lasting(device);
  await until("the stream is open", () => fleet.streams.size > 0);
  fleet.publish(MODEL, "1", OLD);
  await installs(fleet, "1");
  await assert.rejects(device.start(), /Another loader is using/);

  Object.assign(proxy, { faults: [{ cutAfter: 100_000 }], always: { status: 503 }, sentBytes: 0 });
  const release = fleet.publish(MODEL, "2", NEW);
  await until("it is paused", () => loader.status.updates[0].next_try_at);
  fleet.tokens.clear();
  fleet.urlEpoch++;
  proxy.always = {};
  for (const stream of fleet.streams) stream.destroy();
  await installs(fleet, "2");
  assert.equal(proxy.sentBytes, release.object.length);
});

test("a loader that starts offline catches up, and polls for a model that is lost or cut short", async () => {
  const { fleet, proxy, device } = await field();
  fleet.publish(MODEL, "1", OLD);
  fleet.isDown = true;
  const loader = await lasting(device, { intervalMs: 50 });
  await until("it has failed", () => /No answer from Fieldcast/.test(loader.status.error));
  fleet.isDown = false;
  await installs(fleet, "1");
  for (const [index, lose] of [rmSync, truncateSync].entries()) {
    lose(join(device.modelDir, `${MODEL}-1.onnx`));
    await until("it is back", () => fleet.outcomes.length === index + 2);
    assert.ok(device.model("1").equals(OLD));
  }
  assert.equal(proxy.downloads.length, 3);
});

test("an answer, an error or a frame that never ends is dropped, and the loader goes on", async () => {
  const { fleet, device } = await field();
  fleet.endless = { path: "/get-update", status: 200 };
  assert.match((await device.once()).error, /more than 4194304 bytes came/);
  fleet.endless = { path: "/login", status: 403 };
  assert.match((await device.once()).error, /answered 403/);
  fleet.endless = { path: "/updates/stream", status: 200 };
  const loader = await lasting(device);
  await until("it has asked", () => loader.status.last_check_at);
  fleet.endless = undefined;
  await until("it has opened another stream", () => fleet.streams.size > 0);
});

test("an outcome that could not be delivered outlasts a restart", async () => {
  const { fleet, device } = await field();
  fleet.publish(MODEL, "1", OLD);
  const goDown = ({ step }) => step === "installing" && Object.assign(fleet, { isDown: true });
  assert.equal((await device.once({ onEvent: goDown })).status, "degraded");
  assert.deepEqual(fleet.outcomes, []);
  fleet.isDown = false;
  for (const _ of ["delivers", "has none left"]) await device.once();
  assert.deepEqual(fleet.outcomes, [`${MODEL} 1 installed`]);
});

test("a running loader whose password is refused takes the new one from device.conf", async () => {
  const { fleet, device } = await field();
  fleet.password = "e".repeat(32);
  fleet.publish(MODEL, "1", OLD);
  const loader = await lasting(device, { intervalMs: 50 });
  await until("it is refused", () => /refuses the login of azj-0000/.test(loader.status.error));
  device.provision(fleet.conf);
  await installs(fleet, "1");
  await until("the stream is open", () => fleet.streams.size > 0);
  assert.ok(!readFileSync(device.deviceConf, "utf8").includes(fleet.password));
});

test("a model from the factory is found, a new one is the newest whatever the clock says, and two are kept", async () => {
  const { fleet, device } = await field();
  const path = (name) => join(device.modelDir, name);
  const year2099 = 4_070_908_800;
  mkdirSync(device.modelDir);
  for (const [index, name] of ["det-2024-12-31.onnx", "det-2025-01-02.trt", "mine.onnx"].entries()) {
    writeFileSync(path(name), name);
    utimesSync(path(name), year2099 + index, year2099 + index);
  }
  const versionNow = async () => (await device.once({ modelPrefix: "det" })).versions[MODEL];
  assert.equal(await versionNow(), "2025-01-02");
  fleet.publish(MODEL, "a", OLD);
  await versionNow();
  assert.ok(statSync(path("det-a.onnx")).mtimeMs > statSync(path("mine.onnx")).mtimeMs);
  writeFileSync(path("det-a.trt"), "built on the device");
  fleet.publish(MODEL, "b", Buffer.from("ftrt, a generated engine"));
  await versionNow();
  fleet.publish(MODEL, "c", OLD);
  await versionNow();
  assert.deepEqual(device.modelFiles, [
    "det-2024-12-31.onnx",
    "det-2025-01-02.trt",
    "det-b.trt",
    "det-c.onnx",
    "mine.onnx",
  ]);

  writeFileSync(join(device.downloadDir, "state.json"), "\0\0\0");
  assert.equal(await versionNow(), "c");
  assert.ok(existsSync(join(device.downloadDir, "state.json.damaged")));
});

test("a failing release is tried again by itself, and only progress starts its waits afresh", async () => {
  const { fleet, proxy, device } = await field();
  const nothing = Array(4).fill({ status: 503 });
  proxy.faults = [...nothing, ...nothing, { cutAfter: 9000 }, ...nothing, { changeByte: 0 }, { changeByte: 0 }];
  fleet.publish(MODEL, "1", OLD);
  await lasting(device, { waitsMs: [10, 20, 30] });
  await installs(fleet, "1");
  assert.deepEqual(
    device.events.flatMap(({ waitMs }) => waitMs ?? []),
    [10, 20, 10, 20],
  );
});

test("waits are 1, 5, 15, 60 and 240 minutes, and a new version is not held up", () => {
  let nowMs = 0;
  const waits = new Waits(withDefaults({}).waitsMs, () => nowMs);
  const minutes = Array.from({ length: 6 }, () => waits.begin("web", "1", "refused") / 60_000);
  assert.deepEqual(minutes, [1, 5, 15, 60, 240, 240]);
  waits.cutShort();
  assert.deepEqual([waits.holds("web", "1"), waits.holds("web", "2")], [true, false]);
  nowMs = 240 * 60_000;
  assert.deepEqual([waits.holds("web", "1"), waits.nextInMs(nowMs)], [false, Number.POSITIVE_INFINITY]);
  assert.equal(waits.begin("web", "2", "failed"), 60_000);
  waits.cutShort("web");
  assert.equal(waits.holds("web", "2"), false);
});

test.run();
