import * as assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { tests, until } from "#harness/testing.js";
import { createLogger } from "../../telemetry/logger.js";
import { driveEntities } from "./entity-drivers.js";

const test = tests();

test("with no saved list every entity gets a driver, and only a few are loaded at a time", async () => {
  const ids = Array.from({ length: 300 }, (_, index) => `flight-${index}`);
  const log = {
    position: ids.length,
    listen: () => () => {},
    async *read() {
      yield ids.map((entityId) => ({ stream: { kind: "flight", entityId } }));
    },
  };
  const [loaded, driven] = [new Set(), new Set()];
  let [loading, most] = [0, 0];
  async function read(_, entityId) {
    if (loaded.has(entityId)) return;
    most = Math.max(most, ++loading);
    await setImmediate();
    loading -= 1;
    loaded.add(entityId);
    if (entityId === ids[3]) throw new Error("This one cannot be loaded.");
  }
  const aggregate = { kind: "flight" };
  const sources = {
    store: { log, entities: { read } },
    bucket: { async get() {} },
    logger: await createLogger("error"),
  };
  const drivers = driveEntities({ ...sources, aggregate, what: "flights" }, (entityId) => ({
    async run(onIdle) {
      await read(aggregate, entityId);
      driven.add(entityId);
      onIdle();
    },
  }));
  await until("each has been driven", () => driven.size === ids.length).finally(drivers.stop);
  assert.ok(most <= 8, `${most} were loaded at once`);
});

test.run();
