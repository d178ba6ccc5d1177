import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { createReader, listSettings, setting, withFlag } from "./setting.js";
import { Text, whole } from "./values.js";

const test = tests();
const size = withFlag("--max-size <bytes>", setting("MAX_SIZE", whole(1, 99), "the most", 10));
const table = { size, inner: { name: setting("NAME", Text, "a name") } };

test("a flag comes before its variable, and that before the default", () => {
  assert.equal(createReader({ MAX_SIZE: "20" }, { maxSize: "30" })(size), 30);
  assert.equal(createReader({ MAX_SIZE: " 20 " })(size), 20);
  assert.equal(createReader({ MAX_SIZE: " " })(size), 10);
});

test("a wrong value is refused by the name under which it was given", () => {
  assert.throws(() => createReader({ MAX_SIZE: "100" })(size), /MAX_SIZE .*99/);
  assert.throws(() => createReader({ MAX_SIZE: "20" }, { maxSize: "big" })(size), /--max-size /);
});

test("a table is read whole, and listed flat", () => {
  assert.deepEqual(createReader({ NAME: "a" })(table), { size: 10, inner: { name: "a" } });
  assert.deepEqual(listSettings(table), [size, table.inner.name]);
});

test.run();
