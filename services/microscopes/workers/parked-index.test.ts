import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { ParkedIndex } from "./parked-index.js";

const test = tests();
const NAME = "FoilHole_7_Data_8_9_20250301_101500";

function dueAfter(...heard) {
  const index = new ParkedIndex();
  const park = (parkedId, sessionId, micrographId) =>
    index.hear({ type: "ResultParked", parkedId, sessionId, result: { kind: "micrograph", micrographId } }, "results");
  park("for a", "a", `Movies/${NAME}_EER.mrc`);
  park("for b", "b", "uuid-2");
  park("for nobody", undefined, "uuid-3");
  assert.equal(index.due.size, 3);
  index.due.clear();
  for (const [event, entityId] of heard) index.hear(event, entityId);
  return [...index.due];
}

const recorded = (uuid, fields = {}) => [{ type: "ItemsRecorded", items: [{ kind: "micrograph", uuid, fields }] }];

test("an item makes due only the results that name it, by uuid or by name", () => {
  assert.deepEqual(dueAfter(recorded("other")), []);
  assert.deepEqual(dueAfter(recorded("uuid-2")), ["for b"]);
  assert.deepEqual(dueAfter(recorded("uuid-1", { name: `${NAME}.jpg` })), ["for a"]);
});

test("a session's start, end or new acquisition makes due those that name it or none", () => {
  assert.deepEqual(dueAfter([{ type: "SessionOpened", sessionId: "a" }, "a"]), ["for a", "for nobody"]);
  assert.deepEqual(dueAfter([{ type: "SessionClosed" }, "b"]), ["for b", "for nobody"]);
  assert.deepEqual(dueAfter([{ type: "AcquisitionJoined", sessionId: "c" }, "a"]), ["for nobody"]);
});

test("one that was applied or discarded is forgotten", () => {
  for (const type of ["ParkedResultApplied", "ParkedResultDiscarded"])
    assert.deepEqual(dueAfter([{ type, parkedId: "for b" }], recorded("uuid-2")), []);
});

test.run();
