import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { createMetrics } from "../../telemetry/metrics.js";
import { createEntities } from "./entities.js";

const test = tests();

test("an entity that nobody uses is dropped as the log goes on, and one in use is kept", async () => {
  const [listeners, loads] = [[], []];
  const log = {
    position: 1,
    listen: (listener) => listeners.push(listener),
    lastOf: async () => 1,
    async *read({ stream }) {
      loads.push(stream.entityId);
      yield [{ stream, sequence: 1, hash: "a", previous: null, events: [], sizeBytes: 0 }];
    },
  };
  const entities = createEntities({
    log,
    snapshots: { load: async () => undefined },
    unreadable: { inspect() {} },
    metrics: createMetrics(),
  });
  const aggregate = { kind: "note", stateVersion: 1, eventTypes: {}, initialState: () => ({}), evolve() {} };
  const read = (id) => entities.read(aggregate, id);
  await read("finished");
  while (log.position < 22_000) {
    if (log.position++ % 5000 === 1) await read("busy");
    for (const hear of listeners) hear({ stream: { kind: "other", entityId: "x" }, sequence: log.position });
  }
  await read("finished");
  assert.deepEqual(loads, ["finished", "busy", "finished"]);
});

test.run();
