import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { replicasBehindIn } from "./replicas.js";

const test = tests();

test("a follower is behind if it is silent, was never heard or lags far, and not for a few commits", () => {
  const replicas = [
    { name: "busy", active: 2e6, lag: 40 },
    { name: "silent", active: 11e9, lag: 0 },
    { name: "unheard", active: 0, lag: 0 },
    { name: "lagging", active: 2e6, lag: 5000 },
  ];
  assert.deepEqual(replicasBehindIn({ cluster: { replicas } }), ["silent", "unheard", "lagging"]);
  assert.deepEqual(replicasBehindIn({}), []);
});

test.run();
