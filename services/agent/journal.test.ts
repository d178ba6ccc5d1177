import * as assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { temporaryFolder, tests } from "#harness/testing.js";
import { openJournal } from "./journal.js";
import { decodeJournal, encodeLine, FORMAT } from "./journal-format.js";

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

test("a flipped bit costs at most the lines that it touches, and never gives a change that was not written", () => {
  const changes = [
    { id: "é", sessionId: "s" },
    { id: "é", started: true },
    { id: "é", outcome: { status: "failed" } },
  ];
  const bytes = Buffer.from([{ format: FORMAT, agentId: "krios" }, ...changes].map(encodeLine).join(""));
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = Buffer.from(bytes);
    flipped[bit >> 3] ^= 1 << (bit % 8);
    const decoded = decodeJournal(String(flipped), "journal.jsonl", "krios");
    const kept = changes.filter((one) => decoded.changes.some((read) => isDeepStrictEqual(read, one)));
    assert.deepEqual(decoded.changes, kept);
    assert.ok(kept.length > 0 && (decoded.damagedLines.length > 0 || bit >> 3 === bytes.length - 1), `bit ${bit}`);
  }
});

test("a damaged line is named, and the file is kept", async () => {
  const folder = temporaryFolder();
  const text = `${encodeLine({ format: FORMAT, agentId: "krios" })}oops\n${encodeLine({ id: "a", started: true })}`;
  writeFileSync(join(folder, "journal.jsonl"), text);
  const journal = await openJournal(folder, "krios");
  journal.close();
  assert.match(journal.damage, /^Line 2 of .* is damaged/);
  assert.deepEqual([journal.entries.size, readFileSync(join(folder, "journal.jsonl.damaged"), "utf8")], [0, text]);
});

// Each was written by an agent that was killed in its third instruction. Instruments have such files, so never edit one.
for (const format of [1, 2]) {
  test(`a stored journal of format ${format} opens whole`, async () => {
    const entries = await reopened(readFileSync(`services/agent/stored-journals/format-${format}.jsonl`), "krios-1");
    assert.deepEqual(
      entries.map(({ outcome, reported, started }) => [outcome?.result ?? outcome?.status, started, reported]),
      [
        ["moved é", true, true],
        ["failed", true, true],
        [undefined, true, undefined],
      ],
    );
    const { instruction, sessionId, cursor, process } = entries[2];
    assert.deepEqual([instruction.payload, sessionId], [{ act: "hang" }, "grid-7"]);
    assert.ok(cursor && process.pid > 0);
  });
}

test("a damaged journal of format 1, another agent's or a newer one is refused by name", async () => {
  const header = '{"format":1,"agentId":"krios"}\n';
  await assert.rejects(reopened(`${header}oops\n{"id":"a"}\n`), /Line 2 of .* is damaged/);
  await assert.rejects(reopened(header, "glacios"), /journal of agent krios/);
  await assert.rejects(reopened(header.replace("1", "3")), /newer agent/);
  await assert.rejects(reopened(encodeLine({ format: 3, agentId: "krios" })), /newer agent/);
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
