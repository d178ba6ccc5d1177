import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { parseClassList, parseModelNames } from "./class-lists.js";
import { parseSidecar } from "./sidecar.js";

const test = tests();
const parsed = (text) => parseClassList(text, "herd.names");
const DEER_AND_BOAR = [
  { id: 0, name: "roe deer" },
  { id: 1, name: "boar" },
];

test("a name a line reads the same with any line ending, spaces around it and blank lines", () => {
  for (const text of ["roe deer\nboar", "roe deer\r\nboar\r\n", "roe deer\rboar", "\n roe deer \n\n\tboar\n\n"]) {
    assert.deepEqual(parsed(text), DEER_AND_BOAR, text);
  }
});

test("JSON gives ids, colours and sizes, with its fields in any letter case", () => {
  assert.deepEqual(parsed('[{"Id": 7, "Name": "boar", "Color": "#F80", "MaxSizeM": 2}]'), [
    { id: 7, name: "boar", color: "#ff8800", maxSizeM: 2 },
  ]);
});

test("a list that is wrong is refused with the place and the cause", () => {
  for (const [text, cause] of [
    [" \n", /herd.names names no class/],
    [`deer\n${"x".repeat(101)}`, /line 2 is longer than 100 bytes/],
    ['[{"id": 1, "name": "a"}, {"id": 1, "name": "b"}]', /the id 1 twice/],
    ['[{"id": 1, "name": "a", "color": "\\"/><script>"}]', /color must be a colour/],
    ['[{"id": 1, "name": "a", "maxSize": 2}]', /maxSize/],
    ['[{"id": 1,', /herd.names.*JSON/],
    ['// exported\n[{"id": 0, "name": "deer"}]', /herd.names.*JSON/],
    ["# spring count\ndeer", /line 1 looks like a comment/],
    ["ID;Name\n0;deer", /line 1 looks like the header of a table/],
    ["names:\n  0: deer\n  1: boar\n", /line 1.*YAML/],
    ["path: ../herd\nnc: 2\nnames: [deer, boar]\n", /line 3.*YAML/],
  ]) {
    assert.throws(() => parsed(text), cause);
  }
});

test("a model's names are read as Python prints a dict or a list", () => {
  assert.deepEqual(parseModelNames("{0: 'roe deer', 1: 'boar'}"), DEER_AND_BOAR);
  assert.deepEqual(parseModelNames("['roe deer', 'boar']"), DEER_AND_BOAR);
  assert.deepEqual(parseModelNames(`{3: "Steller's jay, 2: 'x'", 5: 'g\\xe4ms'}`), [
    { id: 3, name: "Steller's jay, 2: 'x'" },
    { id: 5, name: "gäms" },
  ]);
});

test("a name that begins like a key is a name", () => {
  assert.deepEqual(parseModelNames('["0:","boar"]'), [
    { id: 0, name: "0:" },
    { id: 1, name: "boar" },
  ]);
});

test("and as JSON, whatever they hold", () => {
  const name = fc.string({ minLength: 1, maxLength: 20 }).filter((text) => text === text.trim());
  const property = fc.property(fc.array(name), (names) => {
    const classes = names.map((name, id) => ({ id, name }));
    for (const form of [names, { ...names }]) assert.deepEqual(parseModelNames(JSON.stringify(form)), classes);
  });
  fc.assert(property, { seed: SEED });
});

test("the file beside a model may be UTF-16 and in any letter case, and a misspelt field is refused", () => {
  assert.deepEqual(parseSidecar(Buffer.from('\ufeff{"layout": "YOLOX", "inputWidth": 416}', "utf16le"), "m.json"), {
    layout: "yolox",
    input: { width: 416, height: 416 },
  });
  assert.throws(() => parseSidecar(Buffer.from('{"layuot": "yolox"}'), "m.json"), /layuot/);
});

test.run();
