import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { newEventId } from "./event-ids.js";

const test = tests();

test("event ids are UUIDs that differ in their first eight digits, and share few endings", () => {
  const ids = Array.from({ length: 150_000 }, newEventId);
  assert.ok(ids.every((id) => /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(id)));
  assert.equal(new Set(ids.map((id) => id.slice(0, 8))).size, ids.length);
  assert.equal(new Set(ids.map((id) => id.slice(8))).size, 3);
});

test.run();
