import * as assert from "node:assert/strict";
import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { encodeFrame, encodeOnce, HEARTBEAT_COMMENT, typedFrame } from "./frames.js";

const test = tests();

test("a frame is its id, its event and one line of data", () => {
  assert.equal(
    encodeFrame({ id: "c-1", event: "instruction", data: { a: "x\r\ny" } }),
    'id: c-1\nevent: instruction\ndata: {"a":"x\\r\\ny"}\n\n',
  );
});

test("a frame without an id has no id line, which would clear the reader's cursor", () => {
  assert.equal(encodeFrame({ data: null }), "data: null\n\n");
  assert.equal(encodeFrame({ id: "", event: "reset", data: {} }), "event: reset\ndata: {}\n\n");
});

test("a typed frame repeats its event name in its data", () => {
  assert.equal(
    typedFrame("error", { error: "superseded" }),
    'event: error\ndata: {"type":"error","error":"superseded"}\n\n',
  );
  assert.equal(typedFrame("instruction", {}, "c-1"), 'id: c-1\nevent: instruction\ndata: {"type":"instruction"}\n\n');
});

test("a chunk's length is its bytes, in hexadecimal", () => {
  assert.equal(encodeOnce(HEARTBEAT_COMMENT).chunk.toString(), "c\r\n:heartbeat\n\n\r\n");
  const { chunk, plain } = encodeOnce('data: "Å😀"\n\n');
  assert.equal(chunk.toString(), '10\r\ndata: "Å😀"\n\n\r\n');
  assert.equal(plain.toString(), 'data: "Å😀"\n\n');
});

test("no text is no bytes, and not the chunk that ends a response", () => {
  assert.deepEqual(encodeOnce(""), { chunk: Buffer.alloc(0), plain: Buffer.alloc(0) });
});

test("an independent parser reads any data back as one event", () => {
  const awkward = fc.string({ unit: fc.constantFrom("\n", "\r", "\u2028", "\0", "\ud800", "data: ", "id: 1", "😀") });
  const property = fc.property(fc.oneof(awkward, fc.jsonValue({ stringUnit: "binary" })), (data) => {
    const events = [];
    const { plain } = encodeOnce(HEARTBEAT_COMMENT + encodeFrame({ id: "c-1", event: "e", data }));
    createParser({ onEvent: (event) => events.push(event) }).feed(plain.toString());
    assert.deepEqual(events, [{ id: "c-1", event: "e", data: JSON.stringify(data) }]);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test.run();
