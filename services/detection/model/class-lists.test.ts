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

test("a data.yaml, numbered lines, a table and JSON of names all read as the plain list", () => {
  for (const text of [
    "# Herd\npath: ../herd\ntrain: images\nnames:\n  0: roe deer\n  1: boar # wild\n",
    "nc: 2\r\nNames: ['roe deer', \"boar\"]\r\n",
    "names:\r- roe deer\r- boar",
    "0: roe deer\n1: boar",
    "0 roe deer\r\n\r\n1\tboar",
    "1. roe deer\n2. boar",
    "1) roe deer\n2) boar",
    "0: 'roe deer',\n1: 'boar',",
    '# spring count\nID;Name\n0;"roe deer"\n1;boar',
    "// exported\nroe deer\nboar",
    "Spring count\n\nName,Colour,Class ID,\nroe deer,red,0.0,\n,,,\nboar,,1.0,",
    '```json\n["roe deer", "boar"]\n```',
    '{"names": {"0": "roe deer", "1": "boar"}}',
  ]) {
    assert.deepEqual(parsed(text), DEER_AND_BOAR, text);
  }
});

test("names that only look like numbers or switches stay as they are", () => {
  for (const names of [
    ["20 km/h", "30 km/h", "stop"],
    ["1 euro", "2 euro"],
    ["0", "1", "2"],
    ["1.5 litre", "can"],
  ])
    assert.deepEqual(
      parsed(names.join("\n")).map(({ name }) => name),
      names,
    );
  assert.deepEqual(
    parsed("names: [no, 007, null]").map(({ name }) => name),
    ["no", "007", "null"],
  );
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
    ["ID;Colour\n0;red", /line 1 looks like the header of a table/],
    ["id,name\n0,deer\n,boar", /row 2.id/],
    ["Spring count\n0 deer\n1 boar", /line 1 has no number/],
    ["1 person\n2 bicycle\n13 stop sign", /has no class 0, and its numbers skip some/],
    ["nc: 3\nnames: [deer, boar]", /says nc: 3, but names 2/],
    ["names: [deer, boar", /not valid YAML/],
    ["path: ../herd\nnc: 2", /line 1.*data.yaml that has no names/],
    ["item {\n  id: 1\n}", /TensorFlow label map/],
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
