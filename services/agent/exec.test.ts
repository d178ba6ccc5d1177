import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { splitCommand } from "#infra/process/command-line.js";
import { execHandler } from "./exec.js";

const test = tests();
const runNode = (source, options, instruction = {}) =>
  execHandler(`"${process.execPath}" -e '${source}'`, options)(instruction, { noteProcess() {} });

test("a command is split at spaces outside quotes, and backslashes stay", () => {
  assert.deepEqual(splitCommand(String.raw`"C:\Program Files\py.exe"  C:\act.py --name='a b' ""`), [
    String.raw`C:\Program Files\py.exe`,
    String.raw`C:\act.py`,
    "--name=a b",
    "",
  ]);
  assert.throws(() => splitCommand('say "hello'), /never closed/);
});

test("any words come back from being quoted", () => {
  const word = fc.string().filter((text) => !text.includes('"'));
  fc.assert(
    fc.property(fc.array(word), (words) =>
      assert.deepEqual(splitCommand(words.map((one) => `"${one}"`).join(" ")), words),
    ),
    { seed: SEED },
  );
});

test("a program that is not there is refused before any instruction is taken", () => {
  for (const command of ["no-such-program", "", "./package.json"])
    assert.throws(() => execHandler(command), /There is no program/);
});

test("the end of the output is the result, and a program need not read its input", async () => {
  assert.equal(await runNode("process.stdin.pipe(process.stdout)", {}, { a: "é" }), '{"a":"é"}');
  const result = await runNode('console.log("x".repeat(1e6) + "end")', {}, { large: "x".repeat(250_000) });
  assert.ok(result.endsWith("end") && result.length <= 4000);
});

test("any other exit, a signal or overrunning is a failure that says so", async () => {
  await assert.rejects(runNode('console.error("jammed"); process.exit(3)'), /exited with 3: jammed$/);
  await assert.rejects(runNode("process.kill(process.pid)"), /was ended by SIGTERM$/);
  await assert.rejects(runNode("setInterval(() => {}, 99)", { timeoutMs: 50 }), /was stopped after 0.05 s$/);
});

test.run();
