import * as assert from "node:assert/strict";
import fc from "fast-check";
import * as v from "valibot";
import { SEED, tests } from "#harness/testing.js";
import { DEFAULT_LIMITS } from "./limits.js";
import {
  AnyObject,
  between,
  check,
  idSchema,
  looseIdSchema,
  numeral,
  optional,
  Time,
  text,
  wholeBetween,
} from "./schema.js";

const test = tests();

const Id = idSchema(DEFAULT_LIMITS);
const Request = v.strictObject({
  id: Id,
  name: optional(text(5)),
  priority: optional(v.picklist(["high", "low"])),
  count: optional(wholeBetween(1, 10)),
  seconds: optional(v.pipe(v.number(), v.gtValue(0))),
  urgent: optional(v.boolean()),
  secret: optional(v.pipe(v.string(), v.minLength(32))),
  at: optional(Time),
  payload: optional(AnyObject),
  options: optional(v.object({ depth: optional(v.number()) })),
  holes: optional(v.pipe(v.array(v.object({ score: between(0, 1) })), v.maxLength(2))),
});

const refuses = (schema, value, message, at) =>
  assert.throws(() => check(schema, value, at), { name: "Refusal", kind: "invalid", message });

for (const [fields, message] of [
  [{ id: undefined }, "id is missing."],
  [{ id: null }, "id must be text, not null."],
  [{ id: 7 }, "id must be text, not 7."],
  [{ id: {} }, "id must be text, not an object."],
  [{ id: [] }, "id must be text, not a list."],
  [{ id: "" }, "id must not be empty."],
  [{ id: "x".repeat(201) }, "id has 201 characters; the most is 200."],
  [{ id: "a\nb" }, "id has a control character."],
  [{ id: ".." }, 'id cannot be "." or "..", which URLs drop.'],
  [{ name: "a\0" }, "name has a NUL character."],
  [{ name: "\ud800" }, "name has a lone surrogate."],
  [{ priority: "urgent" }, 'priority must be "high" or "low", not "urgent".'],
  [{ count: "3" }, 'count must be a number, not "3".'],
  [{ count: 1.5 }, "count must be a whole number, not 1.5."],
  [{ count: 0 }, "count must be at least 1, not 0."],
  [{ count: 11 }, "count must be at most 10, not 11."],
  [{ seconds: 0 }, "seconds must be more than 0, not 0."],
  [{ urgent: "yes" }, 'urgent must be true or false, not "yes".'],
  [{ secret: "short" }, "secret has 5 characters; the least is 32."],
  [{ at: "today" }, "at must be an ISO 8601 time such as 2025-03-01T14:30:00Z."],
  [{ payload: [] }, "payload must be an object."],
  [{ options: [] }, "options must be an object, not a list."],
  [{ holes: {} }, "holes must be a list, not an object."],
  [{ holes: [{ score: 1 }, {}] }, "holes[1].score is missing."],
  [{ holes: [{ score: 1 }, [1]] }, "holes[1] must be an object, not a list."],
  [{ holes: Array(3).fill({ score: 1 }) }, "holes has 3 items; the most is 2."],
  [{ colour: "red" }, "colour is not a known field."],
  [{ constructor: [] }, "constructor is not a known field."],
]) {
  test(`a refusal says: ${message}`, () => refuses(Request, { id: "a", ...fields }, message));
}

test("a body that is no object is refused as a whole, or by its place in a batch", () => {
  refuses(Request, [], "The body must be an object, not a list.");
  refuses(Request, null, "The body must be an object, not null.");
  refuses(Request, undefined, "The body is missing.");
  refuses(Request, {}, "[3].id is missing.", [3]);
});

test("an optional field may be left out or null", () => {
  assert.deepEqual(check(Request, { id: "a", name: null }), { id: "a", name: undefined });
});

test("the user's own fields pass untouched, whatever their names", () => {
  const json = '{"constructor":1,"__proto__":[],"prototype":{}}';
  assert.equal(JSON.stringify(check(Request, { id: "a", payload: JSON.parse(json) }).payload), json);
});

test("an id is opaque", () => {
  for (const id of ["a.b*>", "Grid 7/α", "...", "x".repeat(200)]) assert.equal(check(Id, id), id);
});

test("an instrument's id may be a whole number", () => {
  const Loose = looseIdSchema(DEFAULT_LIMITS);
  assert.deepEqual(
    [0, 8999138, "007"].map((id) => check(Loose, id)),
    ["0", "8999138", "007"],
  );
  refuses(Loose, 1.5, "id must be text, not 1.5.", ["id"]);
});

test("a numeral is decimal digits and nothing else", () => {
  const Limit = numeral(between(-5, 1000));
  assert.deepEqual(
    ["10", " 2.5 ", "-1"].map((digits) => check(Limit, digits)),
    [10, 2.5, -1],
  );
  for (const digits of ["", "0x10", "1e2", "ten", "Infinity"])
    refuses(Limit, digits, `limit must be a number, not "${digits}".`, ["limit"]);
});

test("a time comes out in UTC", () => {
  assert.equal(check(Time, "2025-03-01T14:30:00.123456+01:00"), "2025-03-01T13:30:00.123Z");
});

test("any wrong value gets a short refusal that names its field and can be stored", () => {
  const values = fc.oneof(fc.jsonValue({ stringUnit: "binary" }), fc.constantFrom("\0", "😀".repeat(500)));
  const property = fc.property(fc.constantFrom(...Object.keys(Request.entries)), values, (name, value) => {
    const request = { id: "a", [name]: value };
    fc.pre(!v.is(Request, request));
    refuses(Request, request, new RegExp(`^${name}[^\\0\\p{Cs}]{1,200}$`, "u"));
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test.run();
