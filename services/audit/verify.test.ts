import * as assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { withNotes } from "#harness/audited-log.js";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { program, SEED, temporaryFolder, tests } from "#harness/testing.js";
import { keysFrom } from "#infra/secrets/sealing.js";
import { emptyChain, extend } from "./chain.js";
import { signerFrom } from "./checkpoint.js";
import { closingLine, commitLine, readExport } from "./export-lines.js";
import { verify } from "./verify.js";

const test = tests();
const [signer, forger] = ["the server's", "somebody else's"].map((secret) => signerFrom(keysFrom(secret)));
const holds = (...property) => fc.assert(fc.asyncProperty(...property), { seed: SEED, numRuns: 100 });

/** Numbers the commits and computes their hashes, as the server does and as a careful editor would. */
function exportOf(commits, by = signer, logId = "0123abcd") {
  const chain = emptyChain();
  const lines = commits.map((commit, index) => {
    const numbered = { ...commit, sequence: index + 1 };
    extend(chain, numbered);
    return commitLine(numbered, chain.runningHash);
  });
  const checkpoint = by.sign(logId, chain, "2026-03-02T09:00:00.000Z");
  return { lines, checkpoint, closing: closingLine(checkpoint), text: lines.join("") + closingLine(checkpoint) };
}

async function findingIn(content, { kept, publicKey, chunkBytes = 333 } = {}) {
  const bytes = Buffer.from(Array.isArray(content) ? content.join("") : content);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, n) =>
    bytes.subarray(n * chunkBytes, (n + 1) * chunkBytes),
  );
  const witnesses = kept ? [{ name: "the kept checkpoint", checkpoint: kept }] : [];
  return (await verify({ source: () => readExport(Readable.from(chunks)), isExport: true, witnesses, publicKey }))
    .finding;
}

const named = (finding) => [finding?.kind, finding?.position];
const note = fc.tuple(
  fc.constantFrom("a", "b", 'c "quoted" \\ é', "d.e"),
  fc.record({ text: fc.string({ unit: "binary", maxLength: 6 }) }),
);
const logs = fc.array(note, { minLength: 2, maxLength: 25 }).map((notes) => withNotes([], notes));
const edited = (commit) => ({
  ...commit,
  bytes: Buffer.from(String(commit.bytes).replace('"actor":"test"', '"actor":"else"')),
});

/** One change to a list, and the finding that it must lead to. `edit` changes one item. */
const changes = fc
  .tuple(fc.constantFrom("changed", "removed", "inserted", "moved"), fc.nat(), fc.nat())
  .map(([kind, a, b]) => (list, edit) => {
    const [at, other] = [a % list.length, b % list.length];
    if (kind === "changed") return [list.with(at, edit(list[at])), kind, at + 1];
    if (kind === "removed") return [list.toSpliced(at, 1), kind, at + 1];
    if (kind === "inserted") {
      const place = a % (list.length + 1);
      return [
        list.toSpliced(place, 0, b % 2 ? list[other] : edit(list[other])),
        kind,
        b % 2 && place === other ? place + 2 : place + 1,
      ];
    }
    const partner = other === at ? (at + 1) % list.length : other;
    return [list.with(at, list[partner]).with(partner, list[at]), kind, Math.min(at, partner) + 1];
  });

test("one edit, removal, insertion or swap of lines is named", () =>
  holds(logs, changes, async (log, change) => {
    const { lines, closing, text } = exportOf(log);
    assert.equal(await findingIn(text, { publicKey: signer.publicKey }), undefined);
    const [changed, ...expected] = change(lines, (line) => line.replace('"actor":"test"', '"actor":"else"'));
    assert.deepEqual(named(await findingIn([...changed, closing])), expected);
  }));

test("it is named just the same if the editor renumbers the commits and recomputes the running hashes", () =>
  holds(logs, changes, async (log, change) => {
    const [changed, ...expected] = change(log, edited);
    assert.deepEqual(named(await findingIn([...exportOf(changed).lines, exportOf(log).closing])), expected);
  }));

test("an earlier checkpoint names it in a log that has grown since, and was signed anew by the key's holder", () =>
  holds(logs, changes, async (log, change) => {
    const later = withNotes(log, [
      ["a", {}],
      ["z", {}],
    ]).slice(log.length);
    const [changed, , position] = change(log, edited);
    fc.pre(position <= log.length);
    const finding = await findingIn(exportOf([...changed, ...later]).text, { kept: exportOf(log).checkpoint });
    assert.equal(finding.position, position);
  }));

test("any one character of a commit's line that is changed names that commit, and one of the checkpoint fails", () =>
  holds(logs, fc.nat(), fc.nat(), fc.constantFrom(...'07ax"}\\ é\n'), async (log, a, b, character) => {
    const { lines, closing } = exportOf(log);
    const all = [...lines, closing];
    const at = a % all.length;
    const line = [...all[at].trimEnd()];
    fc.pre(line[b % line.length] !== character);
    const finding = await findingIn(all.with(at, `${line.with(b % line.length, character).join("")}\n`));
    if (at < lines.length) assert.equal(finding.position, at + 1);
    else assert.ok(finding);
  }));

test("a tail that is cut at any byte is noticed, with the first commit that is missing", () =>
  holds(logs, fc.nat(), async (log, a) => {
    const { lines, text } = exportOf(log);
    const bytes = Buffer.from(text);
    const length = a % (bytes.length - 1);
    const whole = lines.filter((_, n) => Buffer.byteLength(lines.slice(0, n + 1).join("")) - 1 <= length).length;
    assert.deepEqual(named(await findingIn(bytes.subarray(0, length))), ["cut", whole + 1]);
  }));

const LOG = withNotes(
  [],
  [..."abababcc"].map((entityId, n) => [entityId, { n, text: "Å 顕微鏡 \u2028 🔬" }]),
);
const GOOD = exportOf(LOG);

test("commits that are cut from before the checkpoint, or that it does not cover, are noticed", async () => {
  const earlier = exportOf(LOG.slice(0, 5));
  assert.deepEqual(named(await findingIn([...earlier.lines, GOOD.closing])), ["cut", 6]);
  assert.deepEqual(named(await findingIn(earlier.text, { kept: GOOD.checkpoint })), ["cut", 6]);
  assert.equal((await findingIn([...GOOD.lines, earlier.closing], { kept: earlier.checkpoint })).kind, "inserted");
  assert.deepEqual(named(await findingIn([earlier.text, ...GOOD.lines.slice(5)])), ["inserted", 6]);
  assert.deepEqual(named(await findingIn([...GOOD.lines.slice(0, 7), GOOD.closing, GOOD.lines[7]])), ["moved", 8]);
  assert.equal((await findingIn([GOOD.text, GOOD.closing])).kind, "inserted");
});

test("a rewrite of the whole chain passes by itself, and fails against an earlier checkpoint or the right key", async () => {
  const rewritten = withNotes(
    LOG.slice(0, 2),
    [..."ababccab"].map((entityId) => [entityId, {}]),
  );
  const [byHolder, byForger] = [exportOf(rewritten).text, exportOf(rewritten, forger).text];
  assert.deepEqual(
    [await findingIn(byHolder, { publicKey: signer.publicKey }), await findingIn(byForger)],
    [undefined, undefined],
  );
  assert.match((await findingIn(byHolder, { kept: GOOD.checkpoint })).message, /rewritten: commits 1 to 8 /);
  assert.equal((await findingIn(byForger, { kept: GOOD.checkpoint })).kind, "signature");
  assert.equal((await findingIn(byForger, { publicKey: signer.publicKey })).kind, "signature");
  assert.equal((await findingIn(exportOf(LOG, signer, "99999999").text, { kept: GOOD.checkpoint })).kind, "other_log");
});

test("with several changes the first is named by its line, or else by its entity's next commit", async () => {
  const twice = LOG.with(2, edited(LOG[2])).with(5, edited(LOG[5]));
  const lines = GOOD.lines.map((line, n) => ([2, 5].includes(n) ? line.replace('"test"', '"else"') : line));
  assert.deepEqual(named(await findingIn([...lines, GOOD.closing])), ["changed", 3]);
  assert.deepEqual(named(await findingIn([...exportOf(twice).lines, GOOD.closing])), ["changed", 3]);
  assert.deepEqual(named(await findingIn(exportOf(twice).text)), ["changed", 3], "even under a signature that fits");
  for (const subject of ["events.note.a", "events.note.new"]) {
    const refiled = exportOf(LOG.with(7, { ...LOG[7], subject }));
    assert.deepEqual(named(await findingIn([...refiled.lines, GOOD.closing])), ["changed", 8]);
  }
});

test("an export as people save it gives the same verdict", async () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const forms = [
    (text) => `\ufeff${text}`,
    (text) => text.replaceAll("\n", "\r\n"),
    (text) => text.replaceAll("\n", "\r"),
    (text) => `\n${text.replaceAll("\n", " \t\n\n")}`,
    (text) => text.trimEnd(),
    (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    (text) => utf16(`\ufeff${text}`).swap16(),
    utf16,
  ];
  for (const saved of forms) {
    for (const chunkBytes of [5, 4096])
      assert.equal(await findingIn(saved(GOOD.text), { chunkBytes }), undefined, String(saved));
    assert.deepEqual(named(await findingIn(saved(GOOD.text.replace('"n":4', '"n":5')))), ["changed", 5], String(saved));
  }
});

const ODD = [
  "",
  "not JSON",
  '{"a":\n1}',
  '{"a":1},"position":9,"b":{}',
  '{ "commit": 1.0 } ',
  Buffer.of(0x7b, 0xff, 0x7d),
].map((bytes, n) => ({ subject: `events.odd.${"long".repeat(20 * n)}"é`, bytes: Buffer.from(bytes) }));

test("a message that is no commit is exported as a line of JSON too, and verifies", async () => {
  const { lines, text } = exportOf([...LOG, ...ODD]);
  assert.deepEqual(
    lines.map((line) => JSON.parse(line).position),
    lines.map((_, n) => n + 1),
  );
  assert.equal(await findingIn(text), undefined);
  assert.equal(await findingIn(exportOf([]).text), undefined);
});

const python = program("python3").missing ? program("python3") : program("openssl", "version");
test.needing(python, "a program that has only the documented format comes to the same verdicts", async () => {
  const file = join(temporaryFolder(), "log.jsonl");
  async function verdictOn(text, key = signer.publicKey) {
    writeFileSync(file, text);
    const { status, stdout, stderr } = await run("python3", [join(ROOT, "examples", "verify_export.py"), file, key])
      .finished;
    return [status, (stdout + stderr).trim()];
  }
  assert.deepEqual(await verdictOn(exportOf([...LOG, ...ODD]).text), [0, "14 commits verified"]);
  assert.deepEqual(await verdictOn(GOOD.text.replace('"n":4', '"n":5')), [1, "commit 5 is not as it was"]);
  assert.deepEqual(await verdictOn(GOOD.text, forger.publicKey), [1, "the checkpoint is not signed with that key"]);
});

test("a stand-in for a lost commit passes only if the log records that loss, and never against a kept checkpoint", async () => {
  const log = withNotes(
    [],
    [..."aaab"].map((id, n) => [id, { n }]),
  );
  const holed = log.with(1, { subject: "events.gap", bytes: Buffer.of() });
  const recording = (missing) => {
    const [{ bytes }] = withNotes([], [["x", { type: "LossAccepted", description: "Gone.", missing }]]);
    const record = { subject: "events.log.losses", bytes: Buffer.from(String(bytes).replace("note/x", "log/losses")) };
    return exportOf([...holed, record]).text;
  };
  assert.equal(await findingIn(recording([[2, 2]])), undefined);
  for (const text of [exportOf(holed).text, recording([[3, 3]]), recording("all")])
    assert.deepEqual(named(await findingIn(text)), ["removed", 2]);
  assert.deepEqual(named(await findingIn(recording([[2, 2]]), { kept: exportOf(log).checkpoint })), ["changed", 2]);
});

test.run();
