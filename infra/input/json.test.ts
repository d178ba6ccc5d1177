import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { formatPath, parseJson, requireSize } from "./json.js";

const test = tests();

const parse = (text, maxDepth = 64) => parseJson(text, "The body", maxDepth);
const refuses = (text, message) => assert.throws(() => parse(text), { name: "Refusal", kind: "invalid", message });
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

test("text that is not JSON is refused in words that can be stored", () => {
  for (const text of ["", "{", "{'a':1}", "NaN", "[1,]", "\0", "\ud800"])
    refuses(text, /^The body is not valid JSON: [^\0\p{Cs}]+$/u);
});

test("NUL is refused by name and place, in a value or a field's name", () => {
  refuses('{"payload":{"holes":[1,{"id":"a\\u0000"}]}}', "The body has a NUL character at payload.holes[1].id.");
  refuses('{"a\\u0000":1}', "The body has a NUL character at a\ufffd.");
  refuses('"\\u0000"', "The body has a NUL character.");
});

test("a lone surrogate is refused, and a pair is not", () => {
  refuses('{"a":"\\ud83d"}', "The body has a lone surrogate at a.");
  refuses('{"\\ude00\\ud83d":1}', /a lone surrogate/);
  assert.equal(parse('"\\ud83d\\ude00"'), "😀");
});

test("64 levels are taken, and any more are refused", () => {
  assert.equal(JSON.stringify(parse(nested(64))), nested(64));
  for (const text of [nested(65), nested(500_000), `${'{"a":'.repeat(65)}1${"}".repeat(65)}`])
    refuses(text, /more than 64 levels of nesting/);
});

test("a number that would be stored as null is refused", () => {
  refuses('{"a":1e999}', "The body has a number too large to store at a.");
  refuses(`-${"9".repeat(400)}`, /too large to store/);
});

test("an integer that would be rounded is refused", () => {
  refuses(
    '{"id":9007199254740993}',
    "The body has the integer 9007199254740993, which would be rounded; send it as a string.",
  );
  refuses('["\\\\",-638765432109876543]', /the integer -638765432109876543,/);
});

test("large numbers that read back unchanged are taken, and digits in text are no number", () => {
  const text = '[9007199254740992,1e300,0.12345678901234567890,"9007199254740993","\\" 9007199254740993"]';
  assert.deepEqual(parse(text), JSON.parse(text));
});

test("a batch that holds a large number and millions of escapes is read", () => {
  assert.equal(parse(`[1e20,"${"\\n".repeat(4_000_000)}"]`)[1].length, 4_000_000);
});

test("a field named __proto__ is an ordinary field", () => {
  assert.equal(JSON.stringify(parse('{"__proto__":{"a":1}}')), '{"__proto__":{"a":1}}');
  refuses('{"__proto__":"\\u0000"}', /NUL character at __proto__/);
});

test("any JSON is either returned unchanged or, if it holds NUL, refused", () => {
  const property = fc.property(fc.json({ stringUnit: "binary", maxDepth: 5 }), (text) => {
    if (text.replaceAll("\\\\", "").includes("\\u0000")) refuses(text, /NUL/);
    else assert.deepEqual(parse(text), JSON.parse(text));
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("an integer is taken exactly when it would be written back with the same digits", () => {
  const integers = fc.tuple(fc.bigInt(-(10n ** 17n), 10n ** 17n), fc.constantFrom(1n, 10n, 1000n));
  const property = fc.property(integers, ([integer, scale]) => {
    const text = `[${integer * scale}]`;
    if (JSON.stringify(JSON.parse(text)) === text) assert.equal(JSON.stringify(parse(text)), text);
    else refuses(text, /would be rounded/);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("a path is written as in JavaScript, and a long one is cut", () => {
  assert.equal(formatPath([2, "payload", "holes", 3]), "[2].payload.holes[3]");
  assert.equal(formatPath(Array(13).fill("a")), "a.a.a.a.a.a.a.a.a.a.a.a...");
  assert.equal(formatPath(["x".repeat(999)]).length, 80);
});

test("size is counted in bytes of JSON", () => {
  assert.equal(requireSize("é", "The payload", 4), 4);
  assert.throws(() => requireSize("é", "The payload", 3), {
    kind: "too_large",
    message: "The payload is 4 bytes; the most is 3.",
  });
});

test.run();
