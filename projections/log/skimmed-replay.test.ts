import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { decodeCommit, encodeCommit, encodeData, encodeEvent } from "#infra/event-log/log/commit.js";
import { skimCommit } from "#infra/event-log/log/skimming.js";
import { subjectOf } from "#infra/event-log/log/streams.js";
import { eventsFeed } from "./events-feed.js";

const test = tests();

const LOG_ID = "0a1b2c3d";
const STREAM = { kind: "session", entityId: 'é/"a".b' };
const RECEIPT = { commandId: "request/0", requestId: "request", fingerprint: "f", answer: { id: [1] } };
const { frameOf } = eventsFeed({});

function encode(payloads, { actor = "admin", causationId, traceparent, receipts = [] } = {}) {
  const stamp = { eventId: "e1", timeMs: Date.UTC(2025, 2, 1), correlationId: "story", traceparent };
  const events = payloads.map((payload) => {
    const body = { type: "Moved", payload };
    return encodeEvent({ stamp, version: 1, actor, commandId: "request/0", causationId, body }, encodeData(body));
  });
  return encodeCommit(STREAM, null, events, receipts);
}

function bothWays(bytes, upcastsOf = () => []) {
  const message = { sequence: 7, subject: subjectOf(STREAM), bytes };
  return { skimmed: skimCommit(LOG_ID, message, upcastsOf), decoded: decodeCommit(LOG_ID, message, upcastsOf).events };
}

function assertSameEvents(skimmed, decoded) {
  assert.equal(skimmed.length, decoded.length);
  for (const [offset, event] of decoded.entries())
    for (const field in event) assert.deepEqual(skimmed[offset][field], event[field], field);
}

const metadata = fc.record(
  { causationId: fc.uuid(), traceparent: fc.uuid(), receipts: fc.constant([RECEIPT, RECEIPT]) },
  { requiredKeys: [] },
);
const payloadsOf = (maxDepth) =>
  fc.array(fc.jsonValue({ maxDepth, stringUnit: "binary" }), { minLength: 1, maxLength: 4 });

test("an ordinary commit is skimmed, to the same events and the same frames as when it is decoded", () => {
  const property = fc.property(payloadsOf(4), metadata, (payloads, fields) => {
    const { skimmed, decoded } = bothWays(encode(payloads, fields));
    assert.deepEqual(skimmed.map(frameOf), decoded.map(frameOf));
    assertSameEvents(skimmed, decoded);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test("deep data, escapes in the metadata and an older version are left to the decoder", () => {
  for (const { skimmed, decoded } of [
    bothWays(encode([1, [[[[[1]]]]]])),
    bothWays(encode([1], { actor: 'a"b' })),
    bothWays(encode([1]), () => [(data) => data]),
  ]) {
    assert.equal(skimmed, undefined);
    assert.ok(decoded.length > 0);
  }
});

test("a damaged commit is skimmed only if the decoder reads the same from it", () => {
  const sound = encode([{ a: [1.5, -2e21, "x\n"], b: {} }, [null, true, []]], { receipts: [RECEIPT] });
  let skims = 0;
  for (let at = 0; at <= sound.length; at++) {
    for (const put of ["", ...'{}[]",:\\\n0-.e ', "\xff"]) {
      for (const cut of [0, 1]) {
        const bytes = Buffer.concat([sound.subarray(0, at), Buffer.from(put, "latin1"), sound.subarray(at + cut)]);
        const { skimmed, decoded } = bothWays(bytes);
        if (!skimmed) continue;
        skims += 1;
        assertSameEvents(skimmed, decoded);
        for (const event of skimmed) assert.match(frameOf(event), /^id: [^\n\r]+\ndata: [^\n\r]+\n\n$/);
      }
    }
    if (at < sound.length) assert.equal(bothWays(sound.subarray(0, at)).skimmed, undefined);
  }
  assert.ok(skims > 1000);
});

test("a megabyte of small values, whole or cut off, does not overflow the pattern", () => {
  for (const payload of [Array(500_000).fill(1), Array(200_000).fill([[]]), "\n".repeat(500_000)]) {
    const bytes = encode([payload]);
    assert.equal(bothWays(bytes).skimmed[0].body.payload.length, payload.length);
    assert.equal(bothWays(bytes.subarray(0, -5)).skimmed, undefined);
  }
});

test.run();
