import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { historyOf, planImport } from "./tiles.js";

const test = tests();
const plan = (copies, image) => planImport(historyOf(copies), image);

const imported = (sha256, more) => ({ source: "import", sha256, ...more });
const downloaded = (sha256) => ({ source: "url", sha256 });
const image = (sha256, more) => ({ sha256, isBlank: false, isPartial: false, ...more });

test("an import changes nothing if it is blank or repeats the last one, also where that was merged", () => {
  assert.equal(plan([], image("a", { isBlank: true })), undefined);
  assert.equal(plan([imported("a"), downloaded("b")], image("a")), undefined);
  assert.equal(plan([imported("merged", { givenSha256: "a" })], image("a")), undefined);
});

test("any other import is the tile's next copy, even if an older one or a download was the same", () => {
  const copies = [imported("a"), imported("b"), downloaded("a")];
  assert.deepEqual(plan(copies, image("a")), { revision: 4, under: undefined });
});

test("a partly transparent import is laid over the last import, and never over a download", () => {
  const partial = image("c", { isPartial: true });
  assert.deepEqual(plan([imported("a"), downloaded("b")], partial)?.under, imported("a"));
  assert.deepEqual(plan([downloaded("b")], partial), { revision: 2, under: undefined });
});

test.run();
