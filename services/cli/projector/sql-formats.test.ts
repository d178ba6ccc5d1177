import * as assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { asCsv, asJson, asTable } from "./sql-formats.js";

const test = tests();
const whole = (make, columns, rows) => {
  const format = make(Object.entries(columns).map(([name, type]) => ({ name, type })));
  return format.rows([]) + rows.map((row) => format.rows([row])).join("") + format.end(rows.length);
};
const anyText = fc.oneof(fc.string({ unit: "grapheme" }), fc.string({ unit: fc.constantFrom(...'=+-@",;\t\r\n a1') }));

test("any text survives CSV and JSON, and no cell of the CSV is a formula", () => {
  const property = fc.property(anyText, fc.array(anyText, { maxLength: 4 }), (name, texts) => {
    const columns = [
      { name, type: "text" },
      { name: "n", type: "integer" },
    ];
    const rows = texts.map((text) => [text, "-1"]);
    const [csv, json] = [asCsv(columns), asJson(columns)].map((format) => format.rows(rows) + format.end(rows.length));
    const cells = parse(csv, { record_delimiter: "\r\n" });
    assert.equal(cells.length, texts.length + 1);
    for (const [index, text] of [name, ...texts].entries()) {
      assert.ok([text, `'${text}`].includes(cells[index][0]) && !/^\s*[-=+@]/.test(cells[index][0]));
      assert.equal(cells[index][1], index === 0 ? "n" : "-1");
    }
    assert.deepEqual(
      JSON.parse(json).map((row) => row[name]),
      texts,
    );
  });
  fc.assert(property, { seed: SEED });
});

test("values keep their digits and their kinds", () => {
  const columns = {
    n: "numeric",
    f: "real",
    b: "boolean",
    t: "timestamp with time zone",
    j: "jsonb",
    e: "text",
    z: "text",
  };
  const row = ["9007199254740993.10", "-Infinity", "t", "2026-03-02 09:00:00.5+00", '{"a": 1}', "", null];
  assert.equal(
    whole(asJson, columns, [row]),
    '[\n  {"n": 9007199254740993.10, "f": "-Infinity", "b": true, "t": "2026-03-02T09:00:00.5Z", "j": {"a": 1}, "e": "", "z": null}\n]\n',
  );
  assert.equal(
    whole(asCsv, columns, [row]),
    `n,f,b,t,j,e,z\r\n9007199254740993.10,'-Infinity,true,2026-03-02T09:00:00.5Z,"{""a"": 1}","",\r\n`,
  );
  assert.deepEqual([whole(asJson, columns, []), whole(asCsv, { a: "text" }, [])], ["[]\n", "a\r\n"]);
});

test("a repeated column name loses no value in JSON", () => {
  const format = asJson(["a", "a", "a_2"].map((name) => ({ name, type: "integer" })));
  assert.deepEqual(JSON.parse(format.rows([["1", "2", "3"]]) + format.end(1)), [{ a: 1, a_2: 2, a_2_2: 3 }]);
});

test("a table lines up, escapes what a terminal would obey, and holds back only its first rows", () => {
  assert.equal(
    whole(asTable, { name: "text", count: "bigint" }, [
      ["\x1b[2J", "7"],
      [null, "1234567"],
    ]),
    "name         count\n\\u001b[2J        7\n-          1234567\n(2 rows)\n",
  );
  const format = asTable([{ name: "n", type: "text" }]);
  assert.equal(format.rows(Array(2000).fill(["a"])).split("\n").length, 2002);
  assert.equal(format.rows([["b"]]), "b\n");
});

test.run();
