import * as assert from "node:assert/strict";
import { pino } from "pino";
import { tests, until } from "#harness/testing.js";
import { createRefusalLog } from "./refusal-log.js";

const test = tests();

function recording(periodMs) {
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  return { lines, refusals: createRefusalLog(logger, periodMs) };
}

test("a flood from one address leaves room for others, and one from many is cut short and counted", async () => {
  const { lines, refusals } = recording();
  for (let n = 0; n < 1000; n++) refusals.note("key", { reason: `reason ${n}`, address: "noisy" });
  for (let n = 0; n < 1000; n++) refusals.note("login", { reason: "wrong", address: `address ${n}` });
  assert.deepEqual([lines.length, lines[10].address], [60, "address 0"]);
  await refusals.stop();
  assert.deepEqual([lines[60].count, lines[60].mostFrom], [1940, [{ address: "noisy", count: 990 }]]);
});

test("the same refusal is logged once in a period, and again in the next", async () => {
  const { lines, refusals } = recording(1);
  for (let n = 0; n < 3; n++) refusals.note("key", { reason: "revoked" });
  await until("the period has ended", () => lines.length === 2);
  refusals.note("key", { reason: "revoked" });
  assert.deepEqual(
    lines.map(({ reason, count }) => reason ?? count),
    ["revoked", 2, "revoked"],
  );
});

test("users' text is cut, and holds nothing that a terminal would obey", () => {
  const { lines, refusals } = recording();
  refusals.note("key", { reason: "x".repeat(10_000), address: "a\nb\u009b2J\u202e" });
  assert.deepEqual([lines[0].reason.length, lines[0].address], [400, "a\\u000ab\\u009b2J\\u202e"]);
});

test.run();
