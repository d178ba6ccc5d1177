// Each file here is a generated log as a release stored it, with what that release answered. Never edit one:
// add another with `recordLog`, and it is tested here.
import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { fieldcast } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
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
      assert.equal((await server.get("/health")).services.entities.status, "ok");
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

// Its keys and its password were made for this file, and open nothing else.
test("a backup of format 1 is restored whole, with its vault and its blob", async () => {
  const { key, login, reads } = JSON.parse(readFileSync(`${FOLDER}/backup-1.json`, "utf8"));
  const server = new TestServer({ args: ["--roles", "gateway,projector"] });
  const restored = await fieldcast(["restore", `${FOLDER}/backup-1.tar`, "--data-dir", server.dataDir]).finished;
  assert.equal(restored.status, 0, restored.stderr);
  await (await server.start()).caughtUp();
  for (const [path, stored] of Object.entries(reads))
    assert.deepEqual(narrowed(await server.get(path), stored), stored);
  assert.equal((await server.ask("GET", "/sessions", { key })).status, 200);
  assert.equal((await server.ask("POST", "/login", { body: login })).status, 200);
  const [{ frameUrl, sha256 }] = reads["/media"].items;
  const blob = readFileSync(`${server.dataDir}/blobs/${sha256.slice(0, 2)}/${sha256}`);
  assert.equal(createHash("sha256").update(blob).digest("hex"), sha256);
  assert.ok((await buffer(await server.open("GET", frameUrl))).length > 0);
  assert.equal((await server.cli("audit", "verify")).status, 0);
  await server.stop();
});

test.run();
