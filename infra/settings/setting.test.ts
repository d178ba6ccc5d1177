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

test("a service link in a port's variable counts as unset, and no other value does", () => {
  const port = setting("APP_PORT", whole(0, 65_535), "a port", 8080);
  for (const link of ["tcp://10.96.0.7:80", "udp://10.96.0.7:53", "sctp://10.96.0.7:9", "tcp://[fd00::7]:80"])
    assert.equal(createReader({ APP_PORT: link })(port), 8080);
  assert.throws(() => createReader({ APP_PORT: "http://10.96.0.7:80" })(port), /APP_PORT /);
  assert.equal(createReader({ NAME: "tcp://127.0.0.1:5555" })(table.inner.name), "tcp://127.0.0.1:5555");
});

test("a table is read whole, and listed flat", () => {
  assert.deepEqual(createReader({ NAME: "a" })(table), { size: 10, inner: { name: "a" } });
  assert.deepEqual(listSettings(table), [size, table.inner.name]);
});

test.run();
