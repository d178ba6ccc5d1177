// Each file here is a generated log as a release stored it, with what that release answered. Never edit one: add another.
import * as assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { pino } from "pino";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { startNats } from "#infra/embedded/nats.js";
import { connectBroker } from "#infra/event-log/broker.js";
import { FORMAT } from "#infra/event-log/commit.js";

const test = tests();
const FOLDER = "services/stored-logs";
const files = readdirSync(FOLDER).filter((name) => name.endsWith(".jsonl"));
const logger = pino({ level: "silent" });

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
    const lines = readFileSync(`${FOLDER}/${file}`, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const nats = await startNats({ folder: temporaryFolder(), logger });
    const broker = await connectBroker(nats.url, logger);
    for (const { stream, subject, text, base64 } of lines) {
      if (stream) await broker.admin.streams.add(stream);
      if (subject) await broker.jetstream.publish(subject, text ?? Buffer.from(base64, "base64"));
    }
    await broker.close();
    const { env, key, repeat, events, cursor } = lines.find((line) => line.env);
    // With no workers, the time that has passed since changes nothing.
    const server = new TestServer({ env: { ...env, NATS_URL: nats.url }, args: ["--roles", "gateway,projector"] });
    try {
      await server.start();
      assert.deepEqual((await server.readModels()).skipped_events, []);
      for (const { path, answer } of lines.filter((line) => line.path))
        assert.deepEqual(narrowed(await server.get(path), answer), answer, path);
      assert.deepEqual(
        [(await server.all("/events")).length, (await server.get(`/events?after=${cursor}`)).items.length],
        [events, 1],
      );
      assert.equal((await server.ask("GET", "/sessions", { key })).status, 200);
      assert.deepEqual(narrowed(await server.call("POST", repeat.path, repeat), repeat.answer), repeat.answer);
      assert.notDeepEqual(await server.post(repeat.path, repeat.body), repeat.answer, "it takes new commands");
    } finally {
      await server.stop();
      await nats.stop();
    }
  });
}

test.run();
