import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { formatCursor, parseCursor } from "./cursor.js";

const test = tests();

const CURSOR = "0a1b2c3d-42-0-0123456789ab";
const hex = (length) =>
  fc.string({ unit: fc.constantFrom(..."0123456789abcdef"), minLength: length, maxLength: length });

test("a cursor is the log, the commit, the event and the start of the commit's hash", () => {
  assert.equal(
    formatCursor({ logId: "0a1b2c3d", sequence: 42, offset: 0, hash: "0123456789abcdef".repeat(4) }),
    CURSOR,
  );
});

test("any cursor reads back", () => {
  const cursors = fc.record({
    logId: hex(8),
    sequence: fc.integer({ min: 1, max: 10 ** 15 - 1 }),
    offset: fc.nat(999_999),
    hash: hex(64),
  });
  const property = fc.property(cursors, (cursor) => {
    assert.deepEqual(parseCursor(formatCursor(cursor)), { ...cursor, hash: cursor.hash.slice(0, 12) });
  });
  fc.assert(property, { seed: SEED });
});

test("malformed text is no cursor", () => {
  const sequences = ["0", "042", "-42", "4.2", "1e3", "9".repeat(16)].map((sequence) => CURSOR.replace("42", sequence));
  for (const text of [
    "",
    "42",
    ` ${CURSOR}`,
    `${CURSOR}\n`,
    `${CURSOR}0`,
    CURSOR.slice(0, -1),
    CURSOR.toUpperCase(),
    ...sequences,
  ]) {
    assert.equal(parseCursor(text), undefined, text);
  }
});

test("a place has one spelling, so a damaged cursor never reads as the original", () => {
  const property = fc.property(
    fc.nat(CURSOR.length),
    fc.nat(2),
    fc.constantFrom(..."019af-+. ", ""),
    (at, cut, added) => {
      const text = CURSOR.slice(0, at) + added + CURSOR.slice(at + cut);
      const cursor = parseCursor(text);
      fc.pre(cursor !== undefined);
      assert.equal(formatCursor(cursor), text);
    },
  );
  fc.assert(property, { seed: SEED });
});

test.run();
