import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { findUnstorable, storable } from "./text.js";

const test = tests();

test("NUL and lone surrogates are the flaws that text can have", () => {
  assert.deepEqual(["a\0", "a\udc00", "Å😀\n\uffff"].map(findUnstorable), [
    "a NUL character",
    "a lone surrogate",
    undefined,
  ]);
});

test("storable text has no flaw, wherever it is cut", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "\0", "😀", "\ud800", "\udc00") });
  const property = fc.property(texts, fc.nat(12), (text, maxLength) => {
    assert.equal(findUnstorable(storable(text, maxLength)), undefined);
    assert.equal(storable(text, maxLength).length, Math.min(text.length, maxLength));
  });
  fc.assert(property, { seed: SEED });
});

test.run();
