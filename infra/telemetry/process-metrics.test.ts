import * as assert from "node:assert/strict";
import { Registry } from "prom-client";
import { tests } from "#harness/testing.js";
import { pause } from "../process/waiting.js";
import { collectProcessMetrics } from "./process-metrics.js";

const test = tests();

test("the event loop's lag shows a block, without the time between samples, and only until the next scrape", async () => {
  const registry = new Registry();
  collectProcessMetrics(registry);
  const lagIn = (text, which) => Number(new RegExp(`^nodejs_eventloop_lag_${which}_seconds (.*)`, "m").exec(text)[1]);
  await pause(650);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  await pause(150);
  const blocked = await registry.metrics();
  assert.ok(lagIn(blocked, "p99") >= 0.39 && lagIn(blocked, "min") < 0.09, blocked);
  assert.ok(lagIn(await registry.metrics(), "max") < lagIn(blocked, "max"));
  assert.match(blocked, /^process_cpu_seconds_total /m);
});

test.run();
