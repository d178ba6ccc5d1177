import assert from "node:assert/strict";
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { sessionXml } from "#harness/epu-templates.js";
import { generateVisit, writeVisit, writeVisitFile } from "#harness/epu-visit.js";
import { fieldcast } from "#harness/processes.js";
import { SEED, temporaryFolder, testData, tests } from "#harness/testing.js";
import { classifyPath } from "./layout.js";
import { parseEpuFolder } from "./parse.js";
import { Visit } from "./visit.js";

const test = tests();
const real = testData("microscope", "epu");
const SESSION = "Generated_grid1_EPU/EpuSession.dm";

const counts = ({ grids, gridsquares, foilholes, micrographs }) =>
  [grids, gridsquares, foilholes, micrographs].map(({ length }) => length);
const has = (row, fields) => assert.deepEqual(row, { ...row, ...fields });
const edit = (path, change) => writeFileSync(path, change(readFileSync(path, "utf8")));
const parseByCommand = async (folder) =>
  JSON.parse((await fieldcast(["epu", "parse", folder, "--json"]).finished).stdout);

function given(shape?) {
  const folder = temporaryFolder();
  return { folder, visit: writeVisit(folder, shape) };
}

test.needing(real, "a real atlas and square are read, with the atlas path in another letter case", async () => {
  const parsed = await parseByCommand(join(real.path, "visit-2024"));
  assert.deepEqual([counts(parsed), parsed.warnings], [[1, 222, 570, 0], []]);
  assert.equal(parsed.foilholes.filter((hole) => hole.is_near_grid_bar).length, 291);
  assert.equal(parsed.grids[0].atlas.tiles.length, 35);
  has(
    parsed.gridsquares.find((square) => square.gridsquare_id === "4590776"),
    { state: "InProgress", order: 5, magnification: 470, center_x: 1894.62585 },
  );
  has(parsed.foilholes[0], { foilhole_id: "5665438", state: "Completed", x_location: 1396, diameter: 51.28809 });
  assert.deepEqual(counts(await parseEpuFolder(join(real.path, "visit-2024", "EPU_session"))), [1, 222, 570, 0]);
});

test.needing(real, "real images whose parents have no file get them from their names", async () => {
  const parsed = await parseByCommand(join(real.path, "visit-2025"));
  assert.deepEqual(counts(parsed), [1, 2, 4, 4]);
  assert.match(parsed.warnings.join(), /names an atlas that is not near it/);
  has(
    parsed.foilholes.find((hole) => hole.foilhole_id === "9015889"),
    { center_x: 1414.76611, size_width: 770.145 },
  );
  has(parsed.micrographs[0], { unique_id: "f28ad4e7-6966-450c-ad23-a43a2131ebd0", image_size_x: 2880, binning_y: 2 });
});

test("each kind of file gives its fields", async () => {
  const { folder, visit } = given();
  const parsed = await parseEpuFolder(folder);
  assert.deepEqual([counts(parsed), parsed.warnings], [[1, 4, 10, 12], []]);
  const [grid] = parsed.grids;
  has(grid, {
    name: "Generated_grid1_EPU",
    epu_session_id: "1000",
    clustering_radius: "0",
    computer_name: "GENERATED-PC",
  });
  has(grid.atlas, { atlas_id: "400", acquisition_date: "2030-01-01T08:00:00.123Z" });
  has(grid.atlas.tiles[0], { tile_id: "500", size_x: 800, size_y: 600, base_filename: "Tile_500_0_400" });
  const square = parsed.gridsquares.find((one) => one.gridsquare_id === "100002");
  has(grid.atlas.tiles[0].gridsquare_positions[1], { gridsquare_uuid: square.uuid, center_x: 400, size_width: 360 });
  has(square, {
    state: "InProgress",
    rotation: -0.5,
    atlas_rotation: 0.25,
    physical_x: 1e5,
    stage_position_z: 3e-5,
    applied_defocus: -5e-5,
    pixel_size: 1e-10,
    unusable: false,
  });
  const hole = parsed.foilholes.find((one) => one.foilhole_id === "5000001");
  has(hole, {
    quality: 0.75,
    rotation: 1.5,
    diameter: 50,
    y_stage_position: 2e-6,
    acquisition_datetime: "2030-01-01T12:00:03.000Z",
  });
  const { name, uniqueId } = visit.squares[0].micrographs[0];
  has(
    parsed.micrographs.find((one) => one.name === name),
    {
      foilhole_uuid: hole.uuid,
      unique_id: uniqueId,
      location_id: "9001",
      defocus: -1.5e-6,
      energy_filter: true,
      phase_plate: false,
      image_size_y: 4000,
      binning_x: 1,
    },
  );
});

test("the items are the same in whatever order the files are read", async () => {
  const { folder, visit } = given({ grids: 2, squares: 2, holes: 2, micrographs: 4 });
  const files = visit.files.flatMap(({ path }) => classifyPath(path) ?? []);
  async function merged(order) {
    const reading = new Visit(folder, "krios");
    const stored = new Map();
    for (const file of order) {
      await reading.read(file);
      for (const { kind, uuid, parent_uuid, fields } of reading.take()) {
        assert.ok(kind === "grid" || stored.has(parent_uuid), `${kind} came before its parent`);
        stored.set(uuid, { ...stored.get(uuid), ...fields, parent_uuid });
      }
    }
    return [stored, reading.acquisition()];
  }
  const expected = await merged(files);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(files, { minLength: files.length }), async (order) =>
      assert.deepEqual(await merged(order), expected),
    ),
    { seed: SEED, numRuns: 25 },
  );
});

test("files read the same in UTF-16, with a byte-order mark, indented, or with other prefixes", async () => {
  const { folder, visit } = given({ isFullSize: true, holes: 40 });
  const expected = await parseEpuFolder(folder);
  for (const resave of [
    (text) => `\ufeff${text}`,
    (text) => Buffer.from(`\ufeff<?xml version="1.0" encoding="utf-16"?>${text}`, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
    (text) => `\r\n<?xml version="1.0" encoding="utf-16"?>${text.replaceAll("><", ">\r\n  <")}\r\n`,
    (text) => text.replace(/(<\/?)d:/g, "$1other:").replace("xmlns:d=", "xmlns:other="),
  ]) {
    for (const file of visit.files) writeVisitFile(folder, file, resave(file.text()));
    assert.deepEqual(await parseEpuFolder(folder), expected);
  }
});

test("a declared code page and a back-reference are followed", async () => {
  const { folder } = given();
  edit(join(folder, SESSION), (text) => {
    const referring = text.replace(
      /<Name>.*?<\/Name>/,
      '<Label z:Id="7">Müller &amp; Co</Label><Name z:Ref="7" i:nil="true"/>',
    );
    return Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${referring}`, "latin1");
  });
  assert.equal((await parseEpuFolder(folder)).grids[0].name, "Müller & Co");
});

test("a broken file is named, with its cause, and the rest is read", async () => {
  const { folder, visit } = given();
  const { path } = visit.squares[0].micrographs[0];
  const whole = readFileSync(join(folder, path), "utf8");
  const wrapped = (inner) => `<MicroscopeImage>${inner}</MicroscopeImage>`;
  async function expectWarning(cause) {
    const parsed = await parseEpuFolder(folder);
    assert.deepEqual([counts(parsed), parsed.warnings.length], [[1, 4, 10, 11], 1]);
    assert.ok(parsed.warnings[0].startsWith(path));
    assert.match(parsed.warnings[0], cause);
  }
  for (const [contents, cause] of [
    ["", /no whole element/],
    [whole.slice(0, -1), /cut short/],
    [whole.slice(0, 900).padEnd(whole.length, "\0"), /not well-formed/],
    [whole + whole, /not well-formed/],
    ["<html></html>", /holds no MicroscopeImage/],
    [Buffer.from(wrapped("\xe9x"), "latin1"), /not valid UTF-8/],
    [wrapped("<a>".repeat(200) + "</a>".repeat(200)), /more than 100 elements deep/],
    [wrapped("<x>1</x>".repeat(500_001)), /more than 500000 values/],
    [`<!DOCTYPE a [<!ENTITY e "text">]>${wrapped("<uniqueID>&e;</uniqueID>")}`, /undefined entity/],
    [`<!DOCTYPE a [<!ENTITY e SYSTEM "${join(folder, SESSION)}">]>${wrapped("&e;")}`, /undefined entity/],
  ]) {
    writeFileSync(join(folder, path), contents);
    await expectWarning(cause);
  }
  truncateSync(join(folder, path), 64 * 2 ** 20 + 1);
  await expectWarning(/larger than 64 MiB/);
});

test("an atlas path leads only to an Atlas.dm near the session", async () => {
  const top = temporaryFolder();
  const folder = join(top, "a", "b", "visit");
  const [atlas] = writeVisit(folder).files;
  const far = writeVisitFile(top, atlas);
  writeVisitFile(folder, { ...atlas, path: "other/Secret.dm" });
  symlinkSync(join(top, "atlas"), join(folder, "linked"));
  const finds = async (path) => {
    writeFileSync(join(folder, SESSION), sessionXml("grid", path, "2030-01-01T00:00:00Z"));
    return (await parseEpuFolder(folder)).grids[0].atlas !== null;
  };
  assert.ok(await finds("z:\\GENERATED\\Visit\\ATLAS\\generated_atlas\\sample1\\atlas\\ATLAS.DM"));
  assert.ok(await finds("\\\\server\\share\\atlas\\Generated_atlas\\Sample1\\Atlas\\Atlas.dm"));
  rmSync(join(folder, "atlas"), { recursive: true });
  for (const path of [
    far,
    `Z:\\Generated\\visit\\..\\..\\..\\${atlas.path}`,
    "Z:\\Generated\\visit\\linked\\Generated_atlas\\Sample1\\Atlas\\Atlas.dm",
    "Z:\\Generated\\visit\\other\\Secret.dm",
  ])
    assert.equal(await finds(path), false, path);
});

test("a session with no EpuSession.dm, old four-digit times and names in any case are read", async () => {
  const folder = temporaryFolder();
  const image = generateVisit().files.find(({ path }) => path.includes("_Data_"));
  writeVisitFile(folder, {
    ...image,
    path: "night/images-disc2/GRIDSQUARE_7/data/foilhole_8_data_1_2_20150101_0930.XML",
  });
  const parsed = await parseEpuFolder(folder);
  assert.deepEqual([counts(parsed), parsed.grids[0].name], [[1, 1, 1, 1], "night"]);
  assert.match(parsed.warnings.join(), /Without night\/EpuSession.dm/);
});

test("files out of place, links and folders too deep are named", async () => {
  const { folder, visit } = given();
  const { path, name } = visit.squares[0].micrographs[0];
  renameSync(join(folder, path), join(folder, `${name}.xml`));
  symlinkSync(folder, join(folder, "loop"));
  mkdirSync(join(folder, "d/".repeat(13)), { recursive: true });
  const { warnings, micrographs } = await parseEpuFolder(folder);
  assert.equal(micrographs.length, 11);
  assert.match(warnings.join("\n"), /^loop .* a link\.\nFoilHole.* no such file there.*\nd\/d.* 12 folders deep\.$/);
});

test("the command sums up in words, and names a folder that is missing", async () => {
  const { folder } = given({ grids: 2 });
  const { stdout } = await fieldcast(["epu", "parse", folder]).finished;
  assert.match(stdout, /Generated_grid2_EPU +yes +4 +10 +6\n2 grids, 8 squares, 20 holes, 12 micrographs\./);
  has(await fieldcast(["epu", "parse", join(folder, "no")]).finished, {
    status: 1,
    stderr: `${join(folder, "no")} does not exist.\n`,
  });
});

test.run();
