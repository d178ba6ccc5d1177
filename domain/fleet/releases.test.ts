import * as assert from "node:assert/strict";
import fc from "fast-check";
import { FleetModel } from "#harness/fleet-model.js";
import { SEED, tests } from "#harness/testing.js";
import { isName, isVersion, tagOf } from "../names.js";
import { pin, pinsOf, setGroups, unpin } from "./assignments.js";
import { formatDeviceConf, parseDeviceConf } from "./device-conf.js";
import { DEMO_PLATFORM, leave, modelsFor } from "./offers.js";
import { checkUpload, publish, reissue, skipLostNumbers, withdraw } from "./releases.js";
import { pause, promote, resume, retry } from "./rollouts.js";
import { NO_COUNTS, objectKeyOf } from "./state.js";

const test = tests();

test("the newest version is the one last published, however it is spelt", () => {
  const fleet = new FleetModel();
  for (const version of ["9", "2027-01-01", "0a1b"]) fleet.publish(version);
  assert.deepEqual(
    [undefined, "9", "2027-01-01", "made-by-hand", "0a1b"].map((running) => fleet.ask("d", running)?.version),
    ["0a1b", "0a1b", "0a1b", "0a1b", undefined],
  );
});

test("no two releases share a version, an object's key or a URL", () => {
  const fleet = new FleetModel();
  const first = fleet.publish("1", undefined, { resourceName: "a-b", architecture: "c" }, "https://cdn/x");
  fleet.apply(withdraw(fleet.catalog, first.releaseId));
  assert.throws(() => fleet.publish("1", undefined, { resourceName: "a-b", architecture: "c" }), /cannot be changed/);
  assert.throws(() => fleet.publish("1", undefined, { resourceName: "a", architecture: "b-c" }), /a-b-c-1.enc already/);
  assert.throws(() => fleet.publish("2", undefined, {}, "https://cdn/x"), /https:..cdn.x already holds/);
});

test("after a restore a release keeps its counter, and new ones are above any that was lost", () => {
  const fleet = new FleetModel();
  const kept = fleet.publish("1");
  fleet.apply(skipLostNumbers(fleet.catalog, Date.UTC(2020, 0, 2)));
  assert.deepEqual([fleet.ask("has a lost one", "2"), kept.counter], [kept, 1]);
  assert.deepEqual(
    [fleet.publish("3"), fleet.publish("1", undefined, { resourceName: "new" })].map((one) => [
      one.releaseId,
      one.counter,
    ]),
    [
      ["rel-86401", 86_401],
      ["rel-86402", 86_401],
    ],
  );
});

test("a device keeps a withdrawn release until an admin goes back", () => {
  const fleet = new FleetModel();
  const [good, bad] = [fleet.publish("1"), fleet.publish("2")];
  fleet.apply(withdraw(fleet.catalog, bad.releaseId));
  assert.deepEqual([fleet.ask("has it", "2"), fleet.ask("lost it")], [undefined, good]);
  fleet.apply(reissue(fleet.catalog, good.releaseId));
  const { version, counter } = fleet.ask("has it", "2");
  assert.deepEqual([version, counter > bad.counter, fleet.ask("stayed", "1")], ["1", true, undefined]);
});

test("the server's own model has gone to all, is never withdrawn, and is the demo's only if there is no other", () => {
  const fleet = new FleetModel();
  const chosen = (wanted = {}) => modelsFor(fleet.catalog, wanted, 1)[0]?.version;
  fleet.publish("image", undefined, { resourceName: "camera" });
  assert.equal(chosen(), undefined);
  const real = fleet.publish("real", undefined, { devStage: "demo" });
  fleet.publish("generated", undefined, DEMO_PLATFORM);
  fleet.publish("on-trial", {});
  assert.equal(chosen(), "real");
  fleet.apply(withdraw(fleet.catalog, real.releaseId));
  assert.equal(chosen(), "generated");
  fleet.publish("proven");
  fleet.publish("later", undefined, { devStage: "dev", architecture: "amd64" });
  assert.deepEqual(
    [chosen(), chosen({ devStage: "dev" }), chosen({ architecture: "amd64" })],
    ["proven", "later", "later"],
  );
  const [, second] = ["1", "2", "3", "4"].map((version) => fleet.publish(version));
  fleet.apply(withdraw(fleet.catalog, second.releaseId));
  assert.deepEqual(
    modelsFor(fleet.catalog, {}, 3).map(({ version }) => version),
    ["4", "3", "1"],
  );
});

test("a device that was pinned to an unfinished release, and has lost it, can install the one under it", () => {
  const fleet = new FleetModel(1);
  fleet.publish("1");
  const { resourceName } = fleet.publish("2", { groups: ["canary"] });
  fleet.apply(pin(fleet.catalog, { serial: "d0", resourceName, version: "2" }));
  const installed = fleet.ask("d0").counter;
  fleet.apply(unpin(fleet.catalog, "d0", resourceName));
  const { version, counter } = fleet.ask("d0");
  assert.deepEqual([fleet.ask("d0", "2"), version, counter > installed], [undefined, "1", true]);
});

const ACTIONS = ["publish", "waves", "withdraw", "reissue", "pause", "resume", "wait", "leave", "lose", "hang", "fail"];
const ASSIGNMENTS = ["staged", "promote", "retry", "label", "pin", "unpin"];

test("whatever happens, no device is offered what it would refuse as a replay, or a withdrawn version", () => {
  const action = fc.oneof(fc.constantFrom(...ACTIONS), fc.constantFrom(...ASSIGNMENTS), fc.constant("install"));
  const property = fc.property(fc.array(fc.tuple(action, fc.nat(11)), { maxLength: 80, size: "max" }), (steps) => {
    const fleet = new FleetModel(3);
    const { catalog } = fleet;
    const devices = fleet.serials.map((serial) => ({ serial, running: undefined, counter: 0, sha256: "" }));
    const withdrawn = new Set();
    const update = (device, step) => {
      const offer = fleet.ask(device.serial, device.running);
      if (!offer) return;
      const { version, counter, artifact } = offer;
      assert.ok(counter > device.counter || (counter === device.counter && artifact.sha256 === device.sha256));
      assert.ok(!withdrawn.has(version) && version !== device.running);
      assert.equal(version, device.pinned ?? version);
      if (step) fleet.report([device.serial], version, step);
      if (step === "installed") Object.assign(device, { running: version, counter, sha256: artifact.sha256 });
    };
    const lift = (device) => {
      for (const name of Object.keys(pinsOf(catalog, device.serial))) fleet.apply(unpin(catalog, device.serial, name));
      device.pinned = undefined;
    };
    for (const [index, [name, pick]] of steps.entries()) {
      const device = devices[pick % devices.length];
      const release = catalog.releases.get(`rel-${catalog.releases.size - (pick % 3)}`);
      const plan = { waves: [30, 100], maxFailurePercent: 40, soakSeconds: pick % 2 };
      if (name === "publish" || name === "waves") fleet.publish(`v${index}`, name === "waves" ? plan : undefined);
      const { serial, running } = device;
      const groups = pick % 2 ? ["canary"] : [];
      if (name === "staged") fleet.publish(`v${index}`, { ...plan, groups: ["canary"] });
      if (name === "label") fleet.apply(setGroups(catalog, serial, groups));
      if (name === "unpin") lift(device);
      if (name === "pin" && release) {
        const pinning = pin(catalog, { serial, running, resourceName: release.resourceName, version: release.version });
        if (pinning.events) fleet.apply(pinning);
        if (pinning.events) device.pinned = release.version;
      }
      if (name === "wait") fleet.wait(4000);
      if (name === "leave") fleet.apply(leave(catalog, device.serial));
      if (name === "lose") device.running = undefined;
      if (name === "hang") update(device);
      if (name === "fail") update(device, pick < 6 ? "failed" : "rolled_back");
      if (name === "install") update(device, "installed");
      const decision =
        release && { withdraw, reissue, pause, resume, promote, retry }[name]?.(catalog, release.releaseId);
      if (decision?.events) fleet.apply(decision);
      if (decision && name === "withdraw" && decision.events.length > 0) withdrawn.add(release.version);
      if (decision && name === "reissue") withdrawn.delete(release.version);
      for (const { devices: places, counts, status } of catalog.releases.values()) {
        if (status !== "running") continue;
        const counted = { ...NO_COUNTS };
        for (const { outcome } of places.values()) counted[outcome] += 1;
        assert.deepEqual(counts, counted);
      }
    }
    devices.forEach(lift);
    const last = fleet.publish("last");
    for (const device of devices) update(device, "installed");
    assert.equal(last.counts.installed, devices.length);
  });
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});

test("a name or a version is no path and no option", () => {
  for (const bad of ["", "..", "../x", "a/b", "a\\b", "--rm", ".x", "a..b", "a b", "a\n", "é", "x".repeat(129)])
    assert.ok(!isVersion(bad) && !isName(bad), bad);
  for (const good of ["detection_model", "2026-03-02", "v1.2.3-rc.1", "0a1b2c3"]) assert.ok(isName(good), good);
});

test("a version may have a +, which neither an object's key nor an image's tag may", () => {
  const version = "1.2.0+build.7";
  assert.deepEqual(
    [isVersion(version), isName(version), isVersion("+1"), tagOf(version)],
    [true, false, false, "1.2.0_build.7"],
  );
  const fleet = new FleetModel(1);
  const { artifact, ...release } = fleet.publish(version);
  assert.match(objectKeyOf(release), /-1\.2\.0_build\.7\.enc$/);
  assert.equal(publish(fleet.catalog, { ...release, artifact, version: tagOf(version) }).refusal.kind, "conflict");
});

test("device.conf reads the same after an editor has had it", () => {
  const conf = { server: "https://a.example/b", email: "a@b", password: "p=q#r", signingKey: "MCow+/==" };
  const text = formatDeviceConf(conf);
  const quoted = text.replace(/^(\w+)=(.*)$/gm, 'export $1 = "$2"  ');
  for (const edited of [text, `\ufeff${text.replaceAll("\n", "\r\n\r\n")}`, `# FIELDCAST_URL=x\nOTHER=1\n${quoted}`])
    assert.deepEqual(parseDeviceConf(edited), conf);
});

test("an artifact with no URL must have been uploaded, with the size that is stated", () => {
  assert.equal(checkUpload(5, 5), undefined);
  assert.match(checkUpload(5, undefined).refusal.detail, /nothing with this sha256 was sent/);
  assert.match(checkUpload(5, 0).refusal.detail, /size_bytes is 5, but the object with this sha256 has 0/);
});

test.run();
