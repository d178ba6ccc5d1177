import * as assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { noise, TestDevice } from "#harness/device.js";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const MODEL = "detection_model";
const loaders = [];
test.after(() => Promise.all(loaders.map((loader) => loader.stop())));
const server = serverFor(test, {
  args: ["--roles", "gateway,projector,fleet"],
  env: { FIELDCAST_UNPUBLISHED_SECONDS: "3", FIELDCAST_MODEL_STAGE: "none" },
});

async function cli(...args) {
  const { status, stdout, stderr } = await server.cli(...args);
  assert.equal(status, 0, stderr);
  return stdout;
}

const bytesOf = (version) => Buffer.concat([Buffer.from([8, 7]), noise(2000, version.length), Buffer.from(version)]);

function publish(version, ...flags) {
  const file = join(temporaryFolder(), "model");
  writeFileSync(file, bytesOf(version));
  return cli(
    "publish",
    "--file",
    file,
    "--resource-name",
    MODEL,
    "--dev-stage",
    "main",
    "--architecture",
    "arm64",
    "--version",
    version,
    ...flags,
  );
}

/** A real loader, which keeps running and hears of each change. */
async function startDevice() {
  const { serial, email, password } = await server.post("/devices");
  const { signing_key } = await server.get("/fleet");
  const device = new TestDevice({ email, password, server: server.url, signingKey: signing_key });
  loaders.push(await device.start({ devStage: "main", architecture: "arm64" }));
  return Object.assign(device, { serial, checks: () => device.events.filter(({ type }) => type === "checked").length });
}

const versionsOf = async (devices) =>
  Promise.all(devices.map(async ({ serial }) => (await server.get(`/devices/${serial}`)).versions[MODEL]));

/** Does something that every loader hears of, and waits until each has asked and they stand as expected. */
async function leadsTo(devices, act, expected) {
  const before = devices.map((device) => device.checks());
  const answer = await act();
  await until("all have asked", () => devices.every((device, index) => device.checks() > before[index]));
  await until(`they run ${expected}`, async () => `${await versionsOf(devices)}` === `${expected}`);
  for (const [index, device] of devices.entries())
    assert.ok(device.model(expected[index]).equals(bytesOf(expected[index])));
  return answer;
}

test("loaders in two groups get a release one group after the other, and a pinned one stays", async () => {
  const devices = [await startDevice(), await startDevice(), await startDevice(), await startDevice()];
  const [canary, north, pinned] = devices.map(({ serial }) => serial);
  const NEW = "2.0.0+build.7";
  await leadsTo(devices, () => publish("1"), ["1", "1", "1", "1"]);
  assert.equal(
    await cli("devices", "label", canary.toUpperCase(), "Canary"),
    `${canary} is in canary, and pinned to nothing.\n`,
  );
  for (const serial of [north, pinned])
    await server.call("PUT", `/devices/${serial}/groups`, { body: { groups: ["north"] } });
  const beforePin = new Date().toISOString();
  assert.match(await cli("devices", "pin", pinned, MODEL), /pinned to detection_model=1\./);

  assert.match(
    await leadsTo(devices, () => publish(NEW, "--groups", "canary"), [NEW, "1", "1", "1"]),
    /as rel-2, to canary until/,
  );
  await leadsTo(devices, () => cli("releases", "promote", "rel-2", "--groups", "north"), [NEW, NEW, "1", "1"]);
  const staged = await server.get("/releases/rel-2");
  assert.deepEqual([staged.status, staged.groups], ["running", ["canary", "north"]]);
  await leadsTo(devices, () => server.post("/releases/rel-2/promote"), [NEW, NEW, "1", NEW]);
  await until(
    "it does not wait for the pinned one",
    async () => (await server.get("/releases/rel-2")).status === "completed",
  );

  await leadsTo(devices, () => server.call("PUT", `/devices/${canary}/pins/${MODEL}`, { body: { version: "1" } }), [
    "1",
    NEW,
    "1",
    NEW,
  ]);
  await leadsTo(devices, () => cli("devices", "unpin", canary, MODEL), [NEW, NEW, "1", NEW]);
  assert.deepEqual(
    (await server.all("/devices?group=North")).map(({ serial, pins }) => [serial, pins]),
    [
      [north, {}],
      [pinned, { [MODEL]: "1" }],
    ],
  );
  const past = await server.get(`/devices/${pinned}?as_of=${beforePin}`);
  assert.deepEqual([past.groups, past.pins], [["north"], {}]);
  assert.match(
    (await server.cli("devices", "pin", north, MODEL, "9")).stderr,
    /does not run detection_model 9, and no release/,
  );
  assert.match(
    (
      await server.ask(
        "GET",
        `/internal/resources/check?resource_name=${MODEL}&dev_stage=main&architecture=arm64&version=2.0.0_build.7`,
      )
    ).body.detail,
    /already holds/,
  );
});

test("a device that rolled a completed release back gets it again after a retry", async () => {
  const device = await simulateDevice(server, "prod");
  const { release_id } = await publishOnPaper(server, "prod", "1");
  await device.report((await device.ask())[0], "rolled_back");
  await publishOnPaper(server, "prod", "2", { rollout: { groups: ["nobody"] } });
  assert.deepEqual(await device.ask(), []);
  await cli("releases", "retry", release_id);
  assert.deepEqual(
    (await device.ask()).map(({ version }) => version),
    ["1"],
  );
});

test("an artifact that is never published is deleted, and those of releases stay", async () => {
  const { sha256 } = await server.call("POST", "/artifacts", { body: noise(64) });
  const isStored = (hash) => existsSync(join(server.dataDir, "blobs", hash.slice(0, 2), hash));
  assert.ok(isStored(sha256));
  await until("it is gone", () => !isStored(sha256));
  assert.deepEqual(
    (await server.all("/releases?dev_stage=main")).map((release) => isStored(release.sha256)),
    [true, true],
  );
});

test.run();
