// Each file here is a generated log as a release stored it, with what that release answered. Never edit one:
// add another with `recordLog`, and it is tested here.
import * as assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { openStoredLog } from "#harness/stored-log.js";
import { tests } from "#harness/testing.js";
import { FORMAT } from "#infra/event-log/log/commit.js";

const test = tests();
const FOLDER = "services/server/stored-logs";
const files = readdirSync(FOLDER).filter((name) => name.endsWith(".jsonl"));

/** A later release may add fields, so only the stored ones are compared. */
function narrowed(actual, stored) {
  if (!actual || !stored || typeof stored !== "object") return actual;
  if (Array.isArray(actual)) return actual.map((item, index) => narrowed(item, stored[index]));
  return Object.fromEntries(Object.keys(stored).map((name) => [name, narrowed(actual[name], stored[name])]));
}

test("every format has a stored log", () => {
  for (let format = 1; format <= FORMAT; format++) assert.ok(files.includes(`format-${format}.jsonl`));
});

for (const file of files) {
  test(`${file} opens whole: its answers, keys, cursors and idempotency keys still hold`, async () => {
    const { server, reads, key, repeat, events, cursor, stop } = await openStoredLog(`${FOLDER}/${file}`);
    try {
      assert.deepEqual((await server.readModels()).skipped_events, []);
      for (const { path, answer } of reads) assert.deepEqual(narrowed(await server.get(path), answer), answer, path);
      assert.deepEqual(
        [(await server.all("/events")).length, (await server.get(`/events?after=${cursor}`)).items.length],
        [events, 1],
      );
      assert.equal((await server.ask("GET", "/sessions", { key })).status, 200);
      assert.deepEqual(narrowed(await server.call("POST", repeat.path, repeat), repeat.answer), repeat.answer);
      assert.notDeepEqual(await server.post(repeat.path, repeat.body), repeat.answer, "it takes new commands");
    } finally {
      await stop();
    }
  });
}

test.run();
