import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { serverFor } from "#harness/server.js";
import { SEED, temporaryFolder, tests } from "#harness/testing.js";
import { readMessages } from "./messages-file.js";

const test = tests();
const server = serverFor(test);
const OPTICS =
  "\n# version 30001\n\ndata_optics\n\nloop_ \n_rlnOpticsGroupName #1 \n_rlnVoltage #2 \nopticsGroup1   300.0 \n \n";

const table = (columns, rows, block = `${OPTICS}data_micrographs`) =>
  [
    block,
    "",
    "loop_ ",
    ...columns.map((column, index) => `_rln${column} #${index + 1} `),
    ...rows.map((row) => row.join("   ")),
    "",
  ].join("\n");
const ctf = (...paths) =>
  table(
    ["MicrographName", "CtfMaxResolution"],
    paths.map((path) => [path, 3.5]),
  );
const read = (text, options = {}, warn?) =>
  readMessages(text, { name: "a.star", ...options }, warn).map(({ message }) => message);
const ids = (text) => read(text).map((message) => [message.gridsquare_id, message.foilhole_id, message.micrograph_id]);
const stem = (hole) => `FoilHole_${hole}_Data_9001_6_20300101_120000`;

test("the order of columns, the optics block and line ends make no difference", () => {
  const row = {
    MicrographName: '"Movies/a b.mrc"',
    CtfMaxResolution: "4.8e0",
    DefocusU: 10_000,
    OpticsGroup: 1,
    AccumMotionTotal: 12,
  };
  const text = (columns, block?) => table(columns, [columns.map((column) => row[column])], block);
  const expected = read(text(Object.keys(row)), { frames: 24 });
  assert.deepEqual(
    expected.map((one) => [one.event_type, one.micrograph_id, one.average_motion, one.ctf_max_resolution_estimate]),
    [
      ["motion_correction.completed", "a b", 0.5, 4.8],
      ["ctf.completed", "a b", 0.5, 4.8],
    ],
  );
  fc.assert(
    fc.property(
      fc.shuffledSubarray(Object.keys(row), { minLength: 5 }),
      fc.constantFrom(undefined, "data_", "DATA_micrographs # old"),
      fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
      (columns, block, end) =>
        assert.deepEqual(read(text(columns, block).replaceAll("\n", end), { frames: 24 }), expected),
    ),
    { seed: SEED },
  );
});

test("a path gives the square, the hole and the name that EPU gave the micrograph", () => {
  assert.deepEqual(
    ids(
      ctf(
        `MotionCorr/job002/GridSquare_12/Data/${stem(7)}_fractions.mrc`,
        `D:\\GridSquare_13\\Data\\${stem(8)}_EER.eer`,
        `GridSquare_14_Data_${stem(9)}.mrc`,
        "GridSquare_20300101_120000/m.1_noDW.mrc",
      ),
    ),
    [
      ["12", "7", stem(7)],
      ["13", "8", stem(8)],
      ["14", "9", stem(9)],
      [undefined, undefined, "m.1"],
    ],
  );
  const squares = read(ctf("GridSquare_12/a.mrc", "b.mrc"), { gridsquareId: "GS_1" }).map((one) => one.gridsquare_id);
  assert.deepEqual(squares, ["12", "GS_1"]);
});

test("two micrographs with one base name stay two", () => {
  const named = ids(ctf("MotionCorr/job002/day1/m1.mrc", "MotionCorr/job002/day2/m1.mrc")).map(([, , id]) => id);
  assert.deepEqual(named, ["day1/m1", "day2/m1"]);
});

test("what cannot count towards a skip is pointed out", () => {
  const warnings = [];
  read(table(["MicrographName", "CtfMaxResolution", "AccumMotionTotal"], [["a.mrc", 3, 9]]), {}, (one) =>
    warnings.push(one),
  );
  assert.match(warnings.join("\n"), /without --frames.*\n.*no square for 1 micrograph/);
});

test("a file that cannot be used says why, and where", () => {
  for (const [text, cause] of [
    [`${ctf("a.mrc")}b.mrc\nc.mrc 3\n`, /a.star line 17 has 1 values, but there are 2 columns/],
    [ctf("a.mrc").replace("3.5", "many"), /line 16: _rlnCtfMaxResolution must be a number, not "many"/],
    [table(["MicrographName", "AccumMotionTotal"], [["a.mrc", 9]]), /needs --frames/],
    [table(["MicrographName", "CoordinateX"], [["a.mrc", 9]]), /lists particles/],
    [table(["MicrographName"], [["a.mrc"]]), /has neither/],
    [table(["MicrographName", "MicrographName"], []), /a second time/],
    [ctf("a".repeat(20_000)), /longer than 20000/],
    [OPTICS, /no table with the column _rlnMicrographName/],
    [ctf(), /no message/],
  ])
    assert.throws(() => read(text), cause);
});

test("fed files skip the bad square, and feeding them again changes nothing", async () => {
  const { sessionId } = await server.session();
  const paths = [41, 42].flatMap((square) =>
    [1, 2, 3, 4, 5].map((hole) => `GridSquare_${square}/Data/${stem(`${square}${hole}`)}`),
  );
  const feed = async (contents) => {
    const file = join(temporaryFolder(), "micrographs.star");
    writeFileSync(file, contents);
    return JSON.parse((await server.cli("feed", file, "--session", sessionId, "--frames", "24", "--json")).stdout);
  };
  const motion = table(
    ["AccumMotionTotal", "MicrographName"],
    paths.map((path) => [14, `${path}_fractions.mrc`]),
  );
  const sharpness = table(
    ["MicrographName", "CtfMaxResolution"],
    paths.map((path, index) => [`${path}_fractions_noDW.mrc`, index < 5 ? 3 : 9]),
  );
  assert.equal((await feed(motion)).accepted, 10);
  assert.equal((await feed(Buffer.from(`\ufeff${sharpness}`, "utf16le"))).accepted, 10);
  assert.equal((await feed(sharpness)).duplicates, 10);
  const instructions = await server.all(`/sessions/${sessionId}/instructions`);
  assert.deepEqual(
    instructions.map(({ payload }) => payload.gridsquares_to_skip[0].gridsquare_id),
    ["42"],
  );
});

test.run();
