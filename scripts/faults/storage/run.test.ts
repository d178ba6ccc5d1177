import * as assert from "node:assert/strict";
import { SEED, tests } from "#harness/testing.js";
import { runStorageFaults, STORAGE } from "./run.js";

const test = tests();

test.needing(
  STORAGE,
  "a full disk ends whole and a cut log stops, and the server's own metrics set off the alerts",
  async () => {
    const outcomes = await runStorageFaults("embedded", { seed: SEED, faults: ["fill-disk", "cut-tail"] });
    const byFault = outcomes.map(({ fault, ending, alerts, violations }) => [fault, { ending, alerts, violations }]);
    assert.deepEqual(Object.fromEntries(byFault), {
      "fill-disk": { ending: "whole", alerts: ["FieldcastDiskFilling", "FieldcastDiskFull"], violations: [] },
      "cut-tail": { ending: "stopped", alerts: ["FieldcastLogDamaged"], violations: [] },
    });
  },
);

test.run();
