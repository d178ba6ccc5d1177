import * as assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder, tests } from "#harness/testing.js";
import { openJournal } from "./journal.js";

const test = tests();

async function reopened(text, agentId = "krios") {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "journal.jsonl"), text);
  const journal = await openJournal(folder, agentId);
  journal.close();
  return [...journal.entries.values()];
}

test("a journal that is cut at any byte opens with the changes that were whole", async () => {
  const folder = temporaryFolder();
  const journal = await openJournal(folder, "krios");
  journal.add({ id: "é", sessionId: "s" });
  journal.update("é", { started: true });
  journal.close();
  const bytes = readFileSync(join(folder, "journal.jsonl"));
  const states = [[], [], [{ id: "é", sessionId: "s" }], [{ id: "é", sessionId: "s", started: true }]];
  for (let length = 0; length <= bytes.length; length++) {
    const cut = bytes.subarray(0, length);
    assert.deepEqual(await reopened(cut), states[cut.filter((byte) => byte === 10).length]);
  }
});

test("a damaged journal, another agent's or a newer one is refused by name", async () => {
  const header = '{"format":1,"agentId":"krios"}\n';
  await assert.rejects(reopened(`${header}oops\n{"id":"a"}\n`), /Line 2 of .* is damaged/);
  await assert.rejects(reopened(header, "glacios"), /journal of agent krios/);
  await assert.rejects(reopened(header.replace("1", "2")), /newer agent/);
});

test("the file stays small, and never drops what the server does not have", async () => {
  const folder = temporaryFolder();
  const journal = await openJournal(folder, "krios");
  journal.add({ id: "unreported", sessionId: "s", outcome: { status: "processed" } });
  for (let n = 0; n < 1500; n++)
    journal.add({ id: `${n}`, sessionId: "s", instruction: { payload: "x".repeat(10_000) }, reported: true });
  journal.close();
  assert.ok(statSync(join(folder, "journal.jsonl")).size < 5 * 2 ** 20);
  const ids = (await reopened(readFileSync(join(folder, "journal.jsonl")))).map(({ id }) => id);
  assert.deepEqual([ids.length, ids[0], ids[1], ids.at(-1)], [1001, "unreported", "500", "1499"]);
});

test.run();
