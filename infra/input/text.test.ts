import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { decodeText, flawIn, storable } from "./text.js";

const test = tests();

const ENCODERS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
};

for (const [name, encode] of Object.entries(ENCODERS)) {
  test(`${name} is read with or without a byte-order mark`, () => {
    const property = fc.property(fc.string({ unit: "binary" }), fc.constantFrom("", "\ufeff"), (rest, mark) => {
      assert.equal(decodeText(encode(`${mark}{"Å😀${rest}`), "The file"), `{"Å😀${rest}`);
    });
    fc.assert(property, { seed: SEED });
  });
}

test("no bytes, or only a byte-order mark, is empty text", () => {
  for (const bytes of [[], [0xef, 0xbb, 0xbf], [0xff, 0xfe]])
    assert.equal(decodeText(Uint8Array.from(bytes), "The file"), "");
});

test("a code page is refused with the line of its first bad byte", () => {
  assert.throws(() => decodeText(Buffer.from("id\r\n1\r\n4 Å\r\n", "latin1"), "a.csv"), {
    kind: "invalid",
    message: "a.csv is not valid UTF-8 on line 3; save it as UTF-8.",
  });
});

test("UTF-16 that is cut short or has a lone surrogate is refused", () => {
  for (const bytes of [
    Buffer.from("\ufeffa\nb", "utf16le").subarray(0, -1),
    Buffer.from("\ufeffa\n\ud800b", "utf16le"),
  ]) {
    assert.throws(() => decodeText(bytes, "a.csv"), { kind: "invalid", message: /not valid UTF-16LE on line 2/ });
  }
});

test("NUL and lone surrogates are the flaws that text can have", () => {
  assert.deepEqual(["a\0", "a\udc00", "Å😀\n\uffff"].map(flawIn), ["a NUL character", "a lone surrogate", undefined]);
});

test("storable text has no flaw, wherever it is cut", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "\0", "😀", "\ud800", "\udc00") });
  const property = fc.property(texts, fc.nat(12), (text, maxLength) => {
    assert.equal(flawIn(storable(text, maxLength)), undefined);
    assert.equal(storable(text, maxLength).length, Math.min(text.length, maxLength));
  });
  fc.assert(property, { seed: SEED });
});

test.run();
