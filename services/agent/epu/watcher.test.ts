import assert from "node:assert/strict";
import { appendFileSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { squareXml } from "#harness/epu-templates.js";
import { generateVisit, writeVisit, writeVisitFile } from "#harness/epu-visit.js";
import { serverFor } from "#harness/server.js";
import { SEED, seededRandom, temporaryFolder, testData, tests, until } from "#harness/testing.js";
import { parseEpuFolder, watchEpuFolder } from "../index.js";

const test = tests();
const server = serverFor(test);
const real = testData("microscope", "epu");
const KINDS = ["grids", "gridsquares", "foilholes", "micrographs"];

/** The server's rows under an acquisition. */
async function stored(acquisitionUuid) {
  const lists = {};
  let parents = new Set([acquisitionUuid]);
  for (const [index, kind] of KINDS.entries()) {
    const parent = `${["acquisition", "grid", "gridsquare", "foilhole"][index]}_uuid`;
    lists[kind] = (await server.get(`/${kind}?limit=10000`)).filter((row) => parents.has(row[parent]));
    parents = new Set(lists[kind].map(({ uuid }) => uuid));
  }
  return lists;
}

/** Waits until the server has what parsing the folder gives, field for field, and no more rows. */
async function untilReported(folder, agentId) {
  const parsed = await parseEpuFolder(folder, { agentId });
  const expected = KINDS.map((kind) => new Map(parsed[kind].map(({ atlas, ...row }) => [row.uuid, row])));
  let actual: unknown;
  await until("the server has the folder", async () => {
    const lists = await stored(parsed.grids[0].acquisition_uuid);
    actual = KINDS.map((kind, index) => {
      const asked = (row) =>
        Object.fromEntries(Object.keys(expected[index].get(row.uuid) ?? {}).map((name) => [name, row[name]]));
      return new Map(lists[kind].map((row) => [row.uuid, asked(row)]));
    });
    return isDeepStrictEqual(actual, expected);
  }).catch(() => assert.deepEqual(actual, expected));
  return parsed;
}

async function startCommand(agentId, folder, ...flags) {
  const agent = server.spawn(["agent", "--agent-id", agentId, "--watch", folder, "--json", ...flags]);
  const line = await until("it has caught up", () => /.*"caught_up".*\n/.exec(agent.output.stdout)?.[0]);
  return { ...agent, caughtUp: JSON.parse(line) };
}

async function startLibrary(folder, options = {}) {
  const { agentId } = await server.session();
  const events = [];
  const watcher = await watchEpuFolder({
    url: server.url,
    key: server.key,
    agentId,
    folder,
    maxPauseMs: 100,
    onEvent: (event) => events.push(event),
    ...options,
  });
  await until("it has caught up", () => events.some(({ type }) => type === "caught_up"));
  const warned = (words) =>
    until(`it warns of ${words}`, () => events.find(({ message }) => words.test(message ?? "")));
  return { agentId, watcher, events, warned };
}

for (const name of ["visit-2024", "visit-2025"]) {
  test.needing(real, `the real ${name} reaches the server`, async () => {
    const folder = join(real.path, name);
    const { agentId, watcher } = await startLibrary(folder);
    await untilReported(folder, agentId).finally(watcher.stop);
  });
}

test("a restart records nothing again, and another microscope's identical files are its own", async () => {
  const folder = temporaryFolder();
  writeVisit(folder, { grids: 2, holes: 300 });
  const [one, other] = [await server.session(), await server.session()];
  const key = await server.makeKey("agent", { agent_id: one.agentId });
  const first = await startCommand(one.agentId, folder, "--key", key);
  const { grids } = await untilReported(folder, one.agentId);
  const tiles = await server.get(`/atlases/${grids[0].atlas.uuid}/tiles`);
  assert.deepEqual(
    tiles.map(({ tile_id }) => tile_id),
    ["500"],
  );
  assert.equal((await first.end()).status, 0);

  const again = await startCommand(one.agentId, `${folder}/../${folder.split(/[\\/]/).at(-1)}/`);
  assert.deepEqual([again.caughtUp.acquisitionUuid, again.caughtUp.recorded], [first.caughtUp.acquisitionUuid, 0]);
  const second = await startCommand(other.agentId, folder);
  assert.notEqual(second.caughtUp.acquisitionUuid, first.caughtUp.acquisitionUuid);
  assert.equal(second.caughtUp.recorded, first.caughtUp.recorded);
  await Promise.all([again.end(), second.end()]);
});

for (const flags of [[], ["--watch-poll", "0.05"]]) {
  test(`shuffled, half-written and renamed files, and kills, end in the same state ${flags.join(" ")}`, async () => {
    const random = seededRandom(SEED + flags.length);
    const folder = temporaryFolder();
    const { agentId } = await server.session();
    const { files } = generateVisit({ grids: 2, micrographs: 40 });
    const steps = files.flatMap((file) => {
      const [text, way, at] = [file.text(), random(), random()];
      const [path, cut, later] = [
        join(folder, file.path),
        Math.floor(random() * text.length),
        at + random() * (1 - at),
      ];
      const [start, finish] =
        way < 0.3
          ? [() => writeVisitFile(folder, file, text.slice(0, cut)), () => appendFileSync(path, text.slice(cut))]
          : way < 0.6
            ? [
                () => writeVisitFile(folder, { ...file, path: `${file.path}.tmp` }),
                () => renameSync(`${path}.tmp`, path),
              ]
            : [() => writeVisitFile(folder, file, "\0".repeat(text.length)), () => writeVisitFile(folder, file)];
      return [
        { at, act: start },
        { at: later, act: finish },
      ];
    });
    steps.sort((a, b) => a.at - b.at);
    let agent = await startCommand(agentId, folder, ...flags);
    for (const [index, { act }] of steps.entries()) {
      act();
      await server.get("/grids");
      if (index % 50 !== 49) continue;
      await agent.end("SIGKILL");
      agent = await startCommand(agentId, folder, ...flags);
    }
    const parsed = await untilReported(folder, agentId);
    assert.deepEqual([parsed.micrographs.length, parsed.warnings], [40, []]);
    await agent.end();
  });
}

test("a square's file that grows, and a folder that is replaced, are followed", async () => {
  const folder = temporaryFolder();
  const visit = writeVisit(folder);
  const { agentId, watcher } = await startLibrary(folder);
  const grown = visit.files.find(({ path }) => path.endsWith("100004.dm"));
  writeVisitFile(folder, grown, squareXml("100004", 3, ["1", "2", "3"], 0));
  assert.equal((await untilReported(folder, agentId)).foilholes.length, 13);
  const staged = temporaryFolder();
  writeVisit(staged);
  const images = "Generated_grid1_EPU/Images-Disc1";
  const { path } = visit.squares[0].micrographs[0];
  writeVisitFile(staged, { ...visit.files.find((file) => file.path === path), path: path.replace("_9001_", "_9003_") });
  rmSync(join(folder, images), { recursive: true });
  renameSync(join(staged, images), join(folder, images));
  assert.equal((await untilReported(folder, agentId)).micrographs.length, 13);
  await watcher.stop();
});

test("a file that stays broken is named once, and read when it is mended", async () => {
  const folder = temporaryFolder();
  const file = writeVisit(folder).files.findLast(({ path }) => path.includes("_Data_"));
  writeVisitFile(folder, file, "<MicroscopeImage>");
  const { agentId, watcher, events, warned } = await startLibrary(folder, { pollMs: 10, settleMs: 50 });
  assert.ok((await warned(/cut short/)).message.startsWith(file.path));
  writeVisitFile(folder, file);
  assert.equal((await untilReported(folder, agentId)).micrographs.length, 12);
  assert.equal(events.filter(({ type }) => type === "warning").length, 1);
  await watcher.stop();
});

test("an item that the server refuses is named, and costs only itself and what is under it", async () => {
  const folder = temporaryFolder();
  writeVisit(folder, { micrographs: 4 });
  const first = await startLibrary(folder);
  await first.watcher.stop();
  const { grids, gridsquares } = await untilReported(folder, first.agentId);
  const { uuid } = gridsquares.find((square) => square.gridsquare_id === "100001");
  await server.call("DELETE", `/gridsquares/${uuid}`);
  writeVisit(folder, { micrographs: 8 });
  const { watcher, warned } = await startLibrary(folder, { agentId: first.agentId });
  await warned(new RegExp(`refused the gridsquare ${uuid}`));
  await watcher.stop();
  const { micrographs } = await stored(grids[0].acquisition_uuid);
  assert.deepEqual([...new Set(micrographs.map((one) => one.gridsquare_id))], ["100002"]);
  assert.ok(micrographs.length >= 4);
});

test("what is written while the folder or the server is away arrives afterwards", async () => {
  const folder = join(temporaryFolder(), "share");
  mkdirSync(folder);
  const { agentId, watcher, warned } = await startLibrary(folder, { pollMs: 20 });
  renameSync(folder, `${folder}-away`);
  await warned(/cannot be read: ENOENT/);
  await server.stop();
  writeVisit(`${folder}-away`);
  renameSync(`${folder}-away`, folder);
  await warned(/No answer from Fieldcast/);
  await server.start();
  await untilReported(folder, agentId).finally(watcher.stop);
});

test("a folder that is missing stops the command before it connects", async () => {
  const { status, stderr } = await server.cli("agent", "--agent-id", "a", "--watch", join(temporaryFolder(), "no"));
  assert.equal(status, 2);
  assert.match(stderr, /no does not exist/);
});

test.run();
