import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { tests } from "#harness/testing.js";
import { freePorts } from "./ports.js";

const test = tests();

test("free ports differ, and the system gives none of them to other sockets", async () => {
  const ports = new Set(await freePorts(300));
  assert.equal(ports.size, 300);
  const others = Array.from({ length: 500 }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(others.map((server) => once(server, "listening")));
  const taken = others.map((server) => server.address().port).filter((port) => ports.has(port));
  for (const server of others) server.close();
  assert.deepEqual(taken, []);
});

test.run();
