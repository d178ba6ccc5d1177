import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { findUnstorable } from "../../input/text.js";
import { decodeCommit, encodeCommit, encodeData, encodeEvent, hashOf } from "./commit.js";
import { subjectOf } from "./streams.js";

const test = tests();

const LOG_ID = "0a1b2c3d";
const STREAM = { kind: "session", entityId: "a.b" };
const RECEIPT = { commandId: "request/0", requestId: "request", fingerprint: "f", answer: { id: 1 } };

function newEvent(body, version = 1) {
  const stamp = { eventId: "e1", timeMs: Date.UTC(2025, 2, 1), correlationId: "story", traceparent: undefined };
  return { stamp, version, actor: "admin", commandId: "request/0", causationId: "e0", body };
}

function encode(events, receipts = []) {
  return encodeCommit(
    STREAM,
    null,
    events.map((event) => encodeEvent(event, encodeData(event.body))),
    receipts,
  );
}

const decode = (bytes, upcastsOf = () => []) =>
  decodeCommit(LOG_ID, { sequence: 7, subject: subjectOf(STREAM), bytes }, upcastsOf);

/** A good commit with some of its own fields, or its event's, replaced. */
function altered(commitFields, eventFields = {}) {
  const stored = JSON.parse(encode([newEvent({ type: "Moved", x: 1 })], [RECEIPT]));
  return Buffer.from(JSON.stringify({ ...stored, events: [{ ...stored.events[0], ...eventFields }], ...commitFields }));
}

function assertUnreadable(bytes, newer) {
  const { events, receipts, unreadable, sequence, stream } = decode(bytes);
  assert.deepEqual([events, receipts, unreadable?.newer, sequence, stream], [[], [], newer, 7, STREAM], String(bytes));
  assert.equal(findUnstorable(unreadable.reason), undefined);
}

test("a commit of format 1 has exactly these bytes", () => {
  assert.equal(
    encode([newEvent({ type: "Moved", x: 1 })]).toString(),
    '{"format":1,"stream":"session/a.b","previous":null,"events":[{"id":"e1","type":"Moved","version":1,' +
      '"time":"2025-03-01T00:00:00.000Z","actor":"admin","commandId":"request/0","correlationId":"story",' +
      '"causationId":"e0","data":{"x":1}}]}',
  );
});

test("any events read back with their metadata, their places and the receipts", () => {
  const payloads = fc.array(fc.json({ stringUnit: "binary" }), { minLength: 1, maxLength: 4 });
  const property = fc.property(payloads, (texts) => {
    const events = texts.map((text) => newEvent({ type: "Moved", payload: JSON.parse(text) }));
    const bytes = encode(events, [RECEIPT]);
    const hash = hashOf(bytes);
    const placed = events.map((event, offset) => ({
      ...event,
      stream: STREAM,
      sequence: 7,
      offset,
      cursor: `${LOG_ID}-7-${offset}-${hash.slice(0, 12)}`,
    }));
    assert.deepEqual(decode(bytes), {
      sequence: 7,
      hash,
      stream: STREAM,
      previous: JSON.parse(bytes).previous,
      events: placed,
      receipts: [RECEIPT],
      sizeBytes: bytes.length,
    });
  });
  fc.assert(property, { seed: SEED });
});

test("a message is read from the middle of a larger buffer", () => {
  const padded = Uint8Array.from(Buffer.concat([Buffer.from("xx"), altered({}), Buffer.from("yy")]));
  assert.deepEqual(decode(padded.subarray(2, -2)), decode(altered({})));
});

test("an older event goes through the upcasts that it has missed, in order", () => {
  const upcasts = [({ steps }) => ({ steps: `${steps} to 2` }), ({ steps }) => ({ steps: `${steps} to 3` })];
  const bytes = encode([1, 2, 3].map((version) => newEvent({ type: "Moved", steps: `${version}` }, version)));
  const { events } = decode(bytes, (kind, type) => (kind === "session" && type === "Moved" ? upcasts : []));
  assert.deepEqual(
    events.map(({ version, body }) => [version, body.steps]),
    [
      [3, "1 to 2 to 3"],
      [3, "2 to 3"],
      [3, "3"],
    ],
  );
});

test("an event's data cannot change its type", () => {
  assert.equal(decode(altered({}, { data: { type: "Other" } })).events[0].body.type, "Moved");
});

test("a newer format or event version is told apart from garbage", () => {
  assertUnreadable(Buffer.from('{"format":2}'), true);
  assertUnreadable(altered({}, { version: 2 }), true);
  assert.equal(decode(altered({}, { version: 2 })).unreadable.reason, "it has version 2 of Moved");
});

test("garbage is unreadable, for a reason that Postgres can store", () => {
  for (const text of ["", "null", "[]", "{}", "\0\0", "😀".repeat(40), '{"format":1', '{"format":1}'])
    assertUnreadable(Buffer.from(text), false);
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => assertUnreadable(bytes, false)),
    { seed: SEED, numRuns: 300 },
  );
});

test("a commit with a damaged part is unreadable as a whole", () => {
  for (const fields of [
    { format: "2" },
    { format: 0 },
    { events: [null] },
    { receipts: "abc" },
    { receipts: [null] },
    { receipts: [{}] },
  ]) {
    assertUnreadable(altered(fields), false);
  }
  for (const name of ["id", "type", "version", "time", "actor", "commandId", "correlationId", "data"]) {
    assertUnreadable(altered({}, { [name]: undefined }), false);
  }
  for (const fields of [{ version: 0 }, { version: "2" }, { time: "soon" }, { data: [] }])
    assertUnreadable(altered({}, fields), false);
});

test.run();
