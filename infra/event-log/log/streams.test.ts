import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { isWithin, parseStreamFilter, streamName, streamOfSubject, subjectOf } from "./streams.js";

const test = tests();

const session = (entityId) => ({ kind: "session", entityId });

test("a stream, a kind and the whole log each have a subject", () => {
  assert.deepEqual([session("grid_7-a"), { kind: "session" }, undefined].map(subjectOf), [
    "events.session.grid_7-a",
    "events.session.*",
    "events.>",
  ]);
});

test("an id cannot add a token or a wildcard to a subject", () => {
  assert.equal(subjectOf(session("a.b*>")), "events.session.a%2Eb%2A%3E");
  assert.equal(subjectOf(session("a b/%2E")), "events.session.a%20b%2F%252E");
});

test("a filter that names no kind still has a valid subject", () => {
  assert.equal(subjectOf(parseStreamFilter("/grid-7")), "events.%.grid-7");
  assert.equal(subjectOf(parseStreamFilter("")), "events.%.*");
});

test("any stream has a subject of three plain tokens, from which it reads back", () => {
  const texts = fc.oneof(
    fc.string(),
    fc.string({ unit: "binary" }),
    fc.string({ unit: fc.constantFrom(...".*>%2E \t") }),
  );
  const property = fc.property(texts, texts, (kind, entityId) => {
    const subject = subjectOf({ kind, entityId });
    assert.match(subject, /^events\.[\w%-]+\.[\w%-]+$/);
    assert.deepEqual(streamOfSubject(subject), { kind, entityId });
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("a subject that another program wrote still names a stream", () => {
  assert.deepEqual(streamOfSubject("events.session.50%.x"), session("50%.x"));
  assert.deepEqual(streamOfSubject("events.session"), session(""));
});

test("a stream's name reads back as its filter, slashes and all", () => {
  assert.equal(streamName(session("a/b")), "session/a/b");
  assert.deepEqual(parseStreamFilter("session/a/b"), session("a/b"));
});

test("a filter takes in its whole kind, or one entity", () => {
  const matches = (name) => isWithin(session("grid-7"), parseStreamFilter(name));
  const names = ["session", "session/", "session/grid-7", "session/grid", "session/*", "agent", "agent/grid-7"];
  assert.deepEqual(names.filter(matches), ["session", "session/", "session/grid-7"]);
  assert.equal(isWithin(session("grid-7"), undefined), true);
});

test.run();
