import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { SaxesParser } from "saxes";
import { program, SEED, temporaryFolder, tests } from "#harness/testing.js";
import { EXPORTERS } from "./exports.js";

const test = tests();
const gps = { lat: -33.5, lon: 151.25 };
const measures = { altitude: 100, heading: 90, confidence: 0.5, accuracy_meters: 2 };
const placed = (name) => ({ frame_id: 1, name, placed: true, gps, center_gps: gps, footprint: [], ...measures });
const UNPLACED = {
  ...Object.fromEntries(Object.keys(placed("")).map((key) => [key, null])),
  frame_id: 2,
  name: "b.jpg",
  placed: false,
};
const write = (format, name) => EXPORTERS[format].write(name, [placed(name), UNPLACED]);

function forAnyName(check) {
  const piece = fc.constantFrom(..."=+-@#\"',;<>& a\u00a0\u2028é😀", "]]>", "&amp;", "<![CDATA[");
  fc.assert(fc.property(fc.string({ unit: piece, minLength: 1 }), check), { seed: SEED, numRuns: 300 });
}

test("in CSV a name stays one cell, and is never a formula", () => {
  forAnyName((name) => {
    const [first, second] = parse(write("csv", name), { columns: true });
    assert.ok([name, `'${name}`].includes(first.name) && !/^\s*[-=+@]/.test(first.name));
    assert.deepEqual([first.lat, second.placed, second.lat], ["-33.50000000", "false", ""]);
  });
  assert.equal(parse(write("csv", "DJI_0042.JPG"))[1][1], "DJI_0042.JPG");
});

test("in KML a name stays text", () => {
  const textsOf = (name) => {
    const [parser, texts] = [new SaxesParser(), []];
    parser.on("text", (text) => texts.push(text));
    parser.write(write("kml", name)).close();
    return texts.filter((text) => text !== "\n");
  };
  forAnyName((name) => {
    assert.deepEqual(textsOf(name), [
      name,
      name,
      "1",
      "90.00",
      "0.50",
      "2.00",
      "relativeToGround",
      "151.25000000,-33.50000000,100.00",
    ]);
  });
  assert.equal(textsOf("a\u0001\uffffb")[0], "a  b");
});

test("in geo.txt a name has no folder, unless two would then be the same", () => {
  const namesIn = (...names) => EXPORTERS["geo.txt"].write("", names.map(placed)).match(/^\S+jpg/gm);
  assert.deepEqual(namesIn("DCIM/100/a.jpg", "DCIM/101/b.jpg"), ["a.jpg", "b.jpg"]);
  assert.deepEqual(namesIn("100/a.jpg", "101/a.jpg"), ["100/a.jpg", "101/a.jpg"]);
});

test("in geo.txt a name stays one word, and is never a comment", () => {
  forAnyName((name) => {
    const [system, line, ...rest] = write("geo.txt", name).split("\n");
    assert.deepEqual(
      [system, line.split(/\s+/).slice(1), rest],
      ["EPSG:4326", ["151.25000000", "-33.50000000", "100.00"], [""]],
    );
    assert.ok(!line.startsWith("#"));
  });
});

test.needing(program("ogr2ogr"), "GDAL reads the same place from GeoJSON and KML", () => {
  for (const format of ["geojson", "kml"]) {
    const path = join(temporaryFolder(), EXPORTERS[format].fileName);
    writeFileSync(path, write(format, "a <b>.jpg"));
    const csv = execFileSync("ogr2ogr", ["-f", "CSV", "-lco", "GEOMETRY=AS_XY", "/vsistdout/", path], {
      encoding: "utf8",
    });
    const [{ X, Y, name, Name = name }] = parse(csv, { columns: true, relax_column_count: true });
    assert.deepEqual([Number(X), Number(Y), Name], [gps.lon, gps.lat, "a <b>.jpg"]);
  }
});

test.run();
