import * as assert from "node:assert/strict";
import { pino } from "pino";
import { startProxy } from "#harness/proxy.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../../embedded/nats.js";
import { pause } from "../../process/waiting.js";
import { connectBroker } from "./broker.js";

const test = tests();
const logger = pino({ level: "silent" });
const nats = await startNats({ folder: temporaryFolder(), logger });
// To a client, three ways to one server are three nodes.
const nodes = await Promise.all([1, 2, 3].map(() => startProxy(nats.url)));
const hostOf = ({ url }) => new URL(url).host;
const url = nodes.map((node) => nats.url.replace(hostOf(nats), hostOf(node))).join(",");
test.after(async () => {
  for (const node of nodes) node.close();
  await nats.stop();
});

test("the first move of a connection takes it to another node", async () => {
  const { connection, close } = await connectBroker(url, logger);
  try {
    const [node, id] = [connection.getServer(), connection.info.client_id];
    // A node that was dialled a moment ago is passed over anyway.
    await pause(200);
    await connection.reconnect();
    await until("it is connected again", () => connection.info?.client_id > id);
    assert.notEqual(connection.getServer(), node);
  } finally {
    await close();
  }
});

test("a node that was down at the start is used later", async () => {
  // The client tries them in a random order, and only one that it has tried could be forgotten.
  for (let round = 0; round < 9; round++) {
    const [early, late] = [nodes[round % 3], nodes[(round + 1) % 3]];
    for (const node of nodes) node.cut(node !== early);
    const { connection, close } = await connectBroker(url, logger);
    try {
      const id = connection.info.client_id;
      for (const node of nodes) node.cut(node !== late);
      await until("it is connected again", () => connection.info?.client_id > id, 10_000);
      assert.equal(connection.getServer(), hostOf(late));
    } finally {
      await close();
    }
  }
});

test.run();
