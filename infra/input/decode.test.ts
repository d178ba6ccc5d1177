import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { decodeText } from "./decode.js";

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

test("a NUL inside UTF-8 does not make it UTF-16", () => {
  for (const text of ["id\0,score\n", "id,\0score\n"]) assert.equal(decodeText(Buffer.from(text), "a.csv"), text);
});

test("a byte-order mark decides, whatever character follows it", () => {
  for (const encode of Object.values(ENCODERS))
    for (const text of ["一", "\0", "A"]) assert.equal(decodeText(encode(`\ufeff${text}`), "a.txt"), text);
});

test.run();
