import * as assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { ROOT } from "#harness/checkout.js";
import { tests } from "#harness/testing.js";
import { judgeRun } from "./verdict.js";

const test = tests();

function judgeFile(body, env = {}) {
  const source = `import { tests } from "#harness/testing.js"; const test = tests(); ${body}`;
  const options = { cwd: ROOT, encoding: "utf8", env: { PATH: process.env.PATH, ...env } };
  const { stdout, stderr, status } = spawnSync(process.execPath, ["--input-type=module", "-e", source], options);
  return judgeRun({ output: stdout + stderr, exitCode: status, timedOut: false });
}

test("passed and skipped tests are counted", () => {
  const body = `test("a", () => {}); test.needing({ missing: "no tool" }, "b", () => {}); test.run();`;
  assert.deepEqual(judgeFile(body), { passed: 1, failed: 0, skipped: 1 });
  assert.deepEqual(judgeFile(body, { FIELDCAST_TEST_NO_SKIPS: "1" }), { passed: 1, failed: 1, skipped: 0 });
});

test("a need of the whole file skips each of its tests", () => {
  const body = `const all = tests({ missing: "no tool" }); all("a", () => {}); all.needing({}, "b", () => {}); all.run();`;
  assert.deepEqual(judgeFile(body), { passed: 0, failed: 0, skipped: 2 });
  assert.deepEqual(judgeFile(body, { FIELDCAST_TEST_NO_SKIPS: "1" }), { passed: 0, failed: 2, skipped: 0 });
});

for (const [name, body] of Object.entries({
  "a test that throws": `test("a", () => { throw new Error("no"); }); test.run();`,
  "a test that rejects with a string": `test("a", () => Promise.reject("no")); test.run();`,
  "a test that never settles": `test("a", () => new Promise(() => {})); test.run();`,
  "a before hook that throws": `test.before(() => { throw new Error("no"); }); test("a", () => {}); test.run();`,
  "an after.each hook that throws": `test.after.each(() => { throw new Error("no"); }); test("a", () => {}); test.run();`,
  "an after hook that throws": `test.after(() => { throw new Error("no"); }); test("a", () => {}); test.run();`,
  "a file that does not call run": `test("a", () => {});`,
})) {
  test(`${name} fails its file`, () => assert.equal(judgeFile(body).failed, 1));
}

test.run();
