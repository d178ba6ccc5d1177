import * as assert from "node:assert/strict";
import { getPriority } from "node:os";
import { PlacingRun } from "#harness/placing.js";
import { run } from "#harness/processes.js";
import { tests, until } from "#harness/testing.js";
import { isRunning, markOf } from "#infra/process/processes.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { generateFlight } from "./generated-flight.js";
import { createPlacers } from "./pool.js";

const test = tests();
const logger = await createLogger("silent");
const flight = generateFlight({ photos: 4 });
/** Photos that are no images cost a child nothing. */
const junk = { ...flight, photo: async () => Buffer.from("not a photo") };
let placers = createPlacers({ workers: 1, logger });
const open = (options = {}) => {
  placers = createPlacers({ workers: 1, logger, ...options });
  return placers;
};
test.after.each(() => placers.stop());

test("a child starts when needed, yields to the server, and leaves a photo that cannot be decoded unplaced", async () => {
  assert.deepEqual(open().pids(), []);
  const step = await new PlacingRun(placers, junk).photo(1);
  assert.deepEqual(step.placements, []);
  assert.ok(Math.abs(step.guess.gps.lat - flight.setup.start.lat) < 1e-9);
  assert.equal(step.guess.tiles.length, 9);
  assert.ok(getPriority(placers.pids()[0]) >= 10);
});

test("a child that is killed fails its task, and the next goes on from the memos as if nothing had happened", async () => {
  const unbroken = await new PlacingRun(open(), flight).photos(1, 4);
  let isDoomed = false;
  const photo = (id) => {
    if (isDoomed) process.kill(placers.pids()[0], "SIGKILL");
    return flight.photo(id);
  };
  const broken = await new PlacingRun(placers, { ...flight, photo }).photos(1, 2);
  isDoomed = true;
  await assert.rejects(broken.photo(3), /ended \(SIGKILL\)/);
  isDoomed = false;
  await broken.photos(3, 4);
  assert.deepEqual(broken.placedIds, [1, 2, 3, 4]);
  assert.deepEqual(broken.placed, unbroken.placed);
});

test("a step that was not stored, or whose tiles failed, is made again", async () => {
  let failure = new Error("The store is away.");
  const tile = (address) => (failure ? Promise.reject(failure) : flight.tile(address));
  const placing = new PlacingRun(open(), { ...flight, tile });
  await assert.rejects(placing.photo(1), failure);
  failure = undefined;
  const first = await placing.photo(1);
  assert.equal(first.placements.length, 1);
  placing.memos.pop();
  assert.deepEqual(await placing.photo(1), first);
});

test("a child that hangs is replaced", async () => {
  const placing = new PlacingRun(open({ hangMs: 8000 }), junk);
  // On a busy machine, starting may itself take as long as a hang.
  const place = (id) => until("a child answers", () => placing.photo(id).catch(() => {}), 120_000);
  await place(1);
  const [hung] = placers.pids();
  process.kill(hung, "SIGSTOP");
  await assert.rejects(placing.photo(2), /silent for 8 s/);
  await place(2);
  assert.notEqual(placers.pids()[0], hung);
});

test("flights take turns in one child, and spread over two", async () => {
  const order = [];
  const noting = (name) => ({ ...junk, photo: (id) => order.push(`${name}${id}`) && junk.photo() });
  open();
  await Promise.all(["a", "b"].map((name) => new PlacingRun(placers, noting(name)).photos(1, 3)));
  assert.deepEqual(order, ["a1", "b1", "a2", "b2", "a3", "b3"]);
  await placers.stop();
  open({ workers: 2 });
  await Promise.all([1, 2, 3].map(() => new PlacingRun(placers, junk).photos(1, 2)));
  assert.equal(placers.pids().length, 2);
});

test("stopping ends the children and refuses what was waiting", async () => {
  await new PlacingRun(open(), junk).photo(1);
  const mark = markOf(placers.pids()[0]);
  const refused = assert.rejects(new PlacingRun(placers, flight).photo(1), /Placing has stopped/);
  await placers.stop();
  await refused;
  assert.equal(isRunning(mark), false);
});

test("a child ends when its parent is killed, and the parent does not load sharp", async () => {
  const script = `
    const { createPlacers } = await import(${JSON.stringify(new URL("./pool.js", import.meta.url))});
    const placers = createPlacers({ workers: 1, logger: console });
    await placers.run({ key: "a", steps: 0, setup: ${JSON.stringify(flight.setup)} }, { kind: "finish" });
    const loaded = Object.keys((await import("node:module")).createRequire(process.cwd() + "/").cache);
    console.log(placers.pids()[0], loaded.filter((path) => /sharp/.test(path)).length);
    process.kill(process.pid, "SIGKILL");`;
  const { stdout } = await run(process.execPath, ["--input-type=module", "-e", script]).finished;
  const [pid, heavyModules] = stdout.trim().split(" ").map(Number);
  assert.ok(pid > 0);
  assert.equal(heavyModules, 0);
  await until("the child has ended", () => !markOf(pid));
});

test("an urgent task passes those that wait, and a task can be withdrawn until it has begun", async () => {
  const order = [];
  const withdrawing = new AbortController();
  function photo(key) {
    order.push(key);
    withdrawing.abort("withdrawn");
    return junk.photo();
  }
  const place = (key, more) =>
    placers
      .run(
        { ...junk, key, steps: 0, photo: () => photo(key), ...more },
        { kind: "photo", frameId: 1, size: flight.size },
      )
      .then(
        () => key,
        (reason) => order.push(reason) && reason,
      );
  open();
  const { signal: withdrawal } = withdrawing;
  const all = [
    place("begun", { withdrawal }),
    place("usual"),
    place("waiting", { withdrawal }),
    place("urgent", { isUrgent: true }),
  ];
  assert.deepEqual(await Promise.all(all), ["begun", "usual", "withdrawn", "urgent"]);
  assert.deepEqual(order, ["begun", "withdrawn", "urgent", "usual"]);
});

test("threads that work ahead change no result, read each photo once, and get over a read that fails", async () => {
  const alone = await new PlacingRun(open(), flight).photos(1, 4);
  await placers.stop();
  const reads = [];
  const photo = (id) => {
    reads.push(id);
    return id === 3 && reads.indexOf(3) === reads.length - 1
      ? Promise.reject(new Error("The store is away."))
      : flight.photo(id);
  };
  const waiting = [1, 2, 3, 4].map((id) => ({ id, size: flight.size }));
  const shared = await new PlacingRun(open({ threads: 3 }), { ...flight, photo, waiting }).photos(1, 1);
  assert.deepEqual(reads, [1, 2, 3, 4]);
  await shared.photos(2, 4);
  assert.deepEqual(reads, [1, 2, 3, 4, 3]);
  assert.deepEqual(shared.steps, alone.steps);
});

test.run();
