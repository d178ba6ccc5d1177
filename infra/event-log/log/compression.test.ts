import * as assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { connectBroker } from "../nats/broker.js";
import { STREAM } from "./store.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway"] });
const blockOf = (number) => join(server.dataDir, "nats/jetstream/$G/streams", STREAM, "msgs", `${number}.blk`);
const MB = 2 ** 20;

async function fillBlock() {
  const session = await server.session();
  for (let count = 0; count < 44; count++)
    await server.post(`${session.path}/logs`, {
      logs: [{ timestamp: new Date(), level: "INFO", message: "Centring the beam. ".repeat(11_000) }],
    });
}

test("a log that an earlier release left uncompressed is compressed from the next start on, and reads whole", async () => {
  const broker = await connectBroker(server.natsUrl, pino({ level: "silent" }));
  await broker.admin.streams.update(STREAM, { compression: "none" }).finally(broker.close);
  server.signal("nats", "SIGINT");
  await until("NATS is back", () => server.process.output.stderr.includes("Connected to NATS again"));
  await fillBlock();
  await server.restart();
  await fillBlock();
  await until("the second block is compressed", () => statSync(blockOf(2)).size < MB);
  assert.ok(statSync(blockOf(1)).size > 7 * MB);
  assert.equal((await server.cli("audit", "verify")).status, 0);
});

test("a flipped bit in a compressed block is noticed", async () => {
  await server.stop();
  const bytes = readFileSync(blockOf(2));
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(blockOf(2), bytes);
  await server.start();
  const { status, stdout } = await server.cli("audit", "verify");
  assert.equal(status, 1);
  assert.match(stdout, /The event log lacks commit \d+/);
  assert.equal((await server.ask("POST", "/sessions", { body: { agent_id: "next" } })).status, 503);
});

test.run();
