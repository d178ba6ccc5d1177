import * as assert from "node:assert/strict";
import { pino } from "pino";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../embedded/nats.js";
import { connectBroker } from "../event-log/nats/broker.js";
import { openBucket } from "../event-log/nats/buckets.js";
import { pause } from "../process/waiting.js";
import { startRotation } from "./rotation.js";
import { openVault } from "./vault.js";

const test = tests();
const logger = pino({ level: "silent" });
const nats = await startNats({ folder: temporaryFolder(), logger });
const broker = await connectBroker(nats.url, logger);
test.after(() => broker.close().then(nats.stop));

test("processes that are restarted one by one switch together, and what they store meanwhile is kept", async () => {
  const bucket = await openBucket(broker, { name: "secrets", replicas: 1 });
  async function start(wanted, ...previous) {
    const keys = { wanted, previous };
    const vault = await openVault(bucket, keys);
    return { vault, ...(await startRotation({ broker, vault, keys, isAlone: false, logger })) };
  }
  const stored = [];
  const store = ({ vault }) => vault.put(`${stored.push(0)}`, Buffer.from(`secret ${stored.length}`));
  const assertReadsAll = async ({ vault }) => {
    for (let n = 1; n <= stored.length; n++) assert.equal(`${await vault.get(`${n}`)}`, `secret ${n}`);
  };
  let running = [await start("first"), await start("first")];
  for (const [wanted, previous] of [
    ["second", "first"],
    ["third", "second"],
  ]) {
    await running[0].stop();
    running = [await start(wanted, previous), running[1]];
    // Longer than it would wait if nobody had the old key.
    for (let round = 0; round < 15; round++) await Promise.all([store(running[round % 2]), pause(200)]);
    assert.equal(running[0].vault.keyInForce(), previous);
    await assertReadsAll(running[1]);
    await running[1].stop();
    running = [running[0], await start(wanted, previous)];
    await until("both are done", async () => {
      await store(running[stored.length % 2]);
      return running.every((one) => one.health().status === "ok");
    });
    assert.deepEqual(running[0].vault.keyFor("logins"), running[1].vault.keyFor("logins"));
    await assert.rejects(start(previous), /is not the key/);
  }
  const last = await start("third");
  await assertReadsAll(last);
  assert.equal(await last.vault.resealAll(), 0);
  await Promise.all([...running, last].map((one) => one.stop()));
});

test.run();
