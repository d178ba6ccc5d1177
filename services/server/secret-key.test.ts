import * as assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor, TestServer } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { readBucket } from "#infra/event-log/log/copying.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { unseal } from "#infra/secrets/sealing.js";
import { createLogger } from "#infra/telemetry/logger.js";

const test = tests();
const args = ["--roles", "gateway,projector"];
const others = [];
test.after(() => Promise.all(others.map((one) => one.stop())));
const server = serverFor(test, { args });
const folder = temporaryFolder();
const THIRD = "a-third-secret-key-that-is-only-for-this-test";
const before = {};

const isInForce = (one) =>
  until("the new key is in force", async () => (await one.get("/health")).services.secret_key.status === "ok");

async function assertNothingIsLost(one) {
  assert.equal((await one.ask("GET", "/sessions", { key: before.key })).status, 200);
  assert.equal((await one.ask("POST", "/login", { key: null, body: before.device })).status, 200);
  assert.deepEqual(await one.get("/releases/rel-1/key"), before.releaseKey);
  assert.deepEqual(await one.get("/fleet"), before.fleet);
  assert.equal((await one.get("/audit/checkpoint")).public_key, before.checkpoint.public_key);
}

/** The formats of the entries that NATS holds, and whether this key opens any. */
async function entries(secretKey) {
  const broker = await connectBroker(server.natsUrl, await createLogger("error"));
  const all = [];
  for await (const page of readBucket(broker, "secrets", 0)) all.push(...page.map(({ bytes }) => Buffer.from(bytes)));
  await broker.close();
  return {
    formats: [...new Set(all.map(([format]) => format))].sort(),
    opens: all.some((one) => unseal(secretKey, "", one) ?? unseal(secretKey, "canary", one)),
  };
}

test("a rotated key loses no secret, strands no device, and leaves older checkpoints and backups good", async () => {
  await publishOnPaper(server, "prod", "1");
  Object.assign(before, {
    key: await server.makeKey("analyst"),
    device: await simulateDevice(server, "prod"),
    secretKey: server.read("secret.key"),
  });
  Object.assign(before, {
    releaseKey: await server.get("/releases/rel-1/key"),
    fleet: await server.get("/fleet"),
    checkpoint: await server.get("/audit/checkpoint"),
  });
  const sqlPassword = async () => new URL((await server.get("/sql/url")).url).password;
  const password = await sqlPassword();
  writeFileSync(join(folder, "checkpoint.json"), JSON.stringify(before.checkpoint));
  await server.cli("backup", join(folder, "old.tar"), "--without-keys");

  assert.match((await server.cli("secret-key", "rotate")).stdout, /Restart the server/);
  await server.restart();
  await isInForce(server);
  assert.deepEqual(await entries(before.secretKey), { formats: [2, 3], opens: false });
  rmSync(join(server.dataDir, "secret.key.former"));
  await server.restart();

  await assertNothingIsLost(server);
  assert.equal(await sqlPassword(), password);
  assert.equal(
    (await server.ask("POST", "/tokens", { key: before.device.token })).status,
    401,
    "the old key could forge logins",
  );
  const verified = await server.cli("audit", "verify", "--checkpoint", join(folder, "checkpoint.json"));
  assert.equal(verified.status, 0, verified.stdout + verified.stderr);

  const env = { FIELDCAST_SECRET_KEY: server.read("secret.key") };
  const restored = new TestServer({ args, env: { ...env, FIELDCAST_PREVIOUS_SECRET_KEY: before.secretKey } });
  const restore = (given) =>
    fieldcast(["restore", join(folder, "old.tar"), "--data-dir", restored.dataDir], { env: given }).finished;
  assert.match((await restore(env)).stderr, /give it as FIELDCAST_PREVIOUS_SECRET_KEY/);
  assert.equal((await restore(restored.options.env)).status, 0);
  await restored
    .start()
    .then(assertNothingIsLost)
    .finally(() => restored.stop());
});

test("in a cluster the new key waits until every process has it, and a replaced one is refused", async () => {
  const second = server.read("secret.key");
  const peerWith = (env) => {
    const peer = server.peer(["--roles", "gateway"]);
    Object.assign(peer.options.env, env);
    return others[others.push(peer) - 1];
  };
  await assert.rejects(
    peerWith({ FIELDCAST_SECRET_KEY: before.secretKey, FIELDCAST_PREVIOUS_SECRET_KEY: second }).start(),
    /has been replaced/,
  );

  const keys = { FIELDCAST_SECRET_KEY: THIRD, FIELDCAST_PREVIOUS_SECRET_KEY: second };
  const newer = await peerWith(keys).start();
  const key = await newer.makeKey("analyst");
  assert.equal((await server.ask("GET", "/sessions", { key })).status, 200, "the other can read what it stores");
  assert.match((await newer.get("/health")).errorMessage, /waits until every process has it/);
  await newer.stop();

  server.options.env = keys;
  await server.restart();
  await isInForce(server);
  assert.equal((await entries(second)).opens, false);
  await assertNothingIsLost(await peerWith({ FIELDCAST_SECRET_KEY: THIRD }).start());
});

test.run();
