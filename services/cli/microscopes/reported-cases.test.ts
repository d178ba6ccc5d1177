// The files that users reported, each with the result that CASES.md beside them calls right.
import * as assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { serverFor } from "#harness/server.js";
import { testData, tests } from "#harness/testing.js";

const cases = testData("reported", "microscope");
const test = tests(cases);
const server = serverFor(test);
const [A, B] = ["29272952", "29273013"];
const textOf = (name) => readFileSync(join(cases.path, name), "utf8");

/** The uuids in the files belong to one acquisition, so it moves on from each case's session to the next. */
async function open(limit, hasAcquisition = false) {
  const session = await server.session({
    policy: { ctf_resolution_minimum: limit },
    ...(hasAcquisition && { acquisition_uuid: "a1" }),
  });
  if (hasAcquisition) {
    await server.post("/acquisitions", { uuid: "a1" });
    await server.post("/acquisitions/a1/items", JSON.parse(textOf("acquisition.json")));
  }
  const { sessionId } = session;
  const instructions = () => server.all(`/sessions/${sessionId}/instructions`);
  return {
    instructions,
    feed: (name) =>
      server.cli(
        "feed",
        join(cases.path, name),
        "--session",
        sessionId,
        ...(hasAcquisition ? [] : ["--gridsquare", A]),
      ),
    skips: async () =>
      (await instructions())
        .flatMap(({ payload }) => payload.gridsquares_to_skip ?? [])
        .map((one) => `${one.gridsquare_id}: ${one.skip_reason.split(" micro")[0]}`),
    async values(measure) {
      await server.caughtUp();
      const rows = await server.sql(
        `select value from fieldcast.results where session_id = '${sessionId}' and measure = '${measure}' order by position`,
      );
      return rows.map(({ value }) => Number(value.toFixed(2)));
    },
  };
}

const tallyOf = ({ stdout, stderr }) =>
  /(\d+) accepted, (\d+) already known, (\d+) parked/.exec(stdout)?.slice(1).map(Number) ?? stderr;
const THE_SIX = [3.1, 5.2, 6.8, 3.4, 7.5, 4.6];
const SKIPPED = [`${A}: 3 of 5`];

test("a: five more message types are taken, and two of them order holes", async () => {
  const session = await open(4, true);
  assert.deepEqual(tallyOf(await session.feed("a-five-types.jsonl")), [5, 0, 0]);
  assert.deepEqual(
    (await session.instructions()).map(({ payload }) => payload.foilhole_order.map(({ foilhole_id }) => foilhole_id)),
    [
      ["29279958", "29279959"],
      ["29279960", "29279961", "29279958", "29279959"],
    ],
  );
});

test("b: two models' predictions are averaged, in either order, and confidence is passed on", async () => {
  for (const name of ["b-two-models.jsonl", "b-two-models-swapped.jsonl"]) {
    const session = await open(4, true);
    await session.feed(name);
    const { gridsquare_order } = (await session.instructions()).at(-1).payload;
    assert.deepEqual(
      gridsquare_order.map(({ gridsquare_id }) => gridsquare_id),
      [A, B],
    );
  }
  const [spared, confident] = [await open(4, true), "b-confidence.jsonl"];
  await spared.feed("b-two-models-skip.jsonl");
  assert.deepEqual(await spared.skips(), []);
  const session = await open(4, true);
  await session.feed(confident);
  assert.deepEqual(
    (await session.instructions()).map(({ metadata }) => metadata.prediction_confidence),
    [0.91, 0.92, 0.93, 0.94],
  );
});

test("c: a micrograph is found by its manifest_file, as by its uuid", async () => {
  for (const name of ["c-by-manifest.jsonl", "c-by-uuid.jsonl"]) {
    const session = await open(4, true);
    assert.deepEqual([tallyOf(await session.feed(name)), await session.skips()], [[6, 0, 0], SKIPPED], name);
  }
});

test("f: a nan, an inf or a 0 is never good, and stops nothing", async () => {
  for (const [name, warning] of [
    ["f-whole.star", /^$/],
    ["f-nan.star", /line 31/],
    ["f-nan-unused-column.star", /^$/],
    ["f-inf.star", /^$/],
    ["f-zero.star", /line 31.*\n.*line 32/],
  ]) {
    const session = await open(7.5);
    const fed = await session.feed(name);
    assert.deepEqual([tallyOf(fed), await session.skips()], [[5, 0, 0], SKIPPED], name);
    assert.match(fed.stderr, warning, name);
  }
});

test("f: a file that was cut is taken with a warning, and the whole one then completes or corrects it", async () => {
  for (const [name, accepted] of [
    ["f-cut-in-row.star", 4],
    ["f-cut-in-last-value.star", 5],
  ]) {
    const session = await open(7.5);
    const fed = await session.feed(name);
    assert.deepEqual([tallyOf(fed), await session.skips()], [[accepted, 0, 0], []], name);
    assert.match(fed.stderr, /line 35/);
    assert.deepEqual([tallyOf(await session.feed("f-whole.star")), await session.skips()], [[1, 4, 0], SKIPPED], name);
    assert.deepEqual(await session.values("ctf_resolution"), [7.17, 7.79, 6.83, 8.33, 11.75]);
    assert.deepEqual([tallyOf(await session.feed(name))[0], tallyOf(await session.feed("f-whole.star"))[0]], [0, 0]);
  }
});

test("g: the six are read from the files of CTFFIND, cryoSPARC and Warp", async () => {
  for (const [name, motions, particles] of [
    ["g-ctffind4", 0, 0],
    ["g-cryosparc-exposures.cs", 0, 0],
    ["g-cryosparc-live.csv", 0, 0],
    ["g-warp-processed_items.json", 6, 715],
    ["g-warp-processed_items-short.json", 6, 715],
    ["g-warp-xml", 6, 0],
  ]) {
    const session = await open(4);
    const files = name.includes(".")
      ? [name]
      : readdirSync(join(cases.path, name))
          .sort()
          .map((one) => join(name, one));
    for (const file of files) assert.equal((await session.feed(file)).status, 0, file);
    const [ctf, motion, picked] = [
      await session.values("ctf_resolution"),
      await session.values("average_motion"),
      await session.values("particles_picked"),
    ];
    assert.deepEqual(
      [
        ctf.sort(),
        motion.length,
        motion.filter((one) => one > 2).length,
        picked.reduce((sum, one) => sum + one, 0),
        (await session.skips()).length,
      ],
      [THE_SIX.toSorted(), motions, Math.sign(motions), particles, 1],
      name,
    );
  }
});

test("g: CTFFIND's inf is a bad micrograph, and Gctf's table is read", async () => {
  const failed = await open(4);
  await failed.feed("g-ctffind4-inf.txt");
  assert.deepEqual(await failed.values("ctf_resolution"), [999]);
  for (const [limit, skips] of [
    [3.3, [`${A}: 4 of 5`]],
    [4, []],
  ]) {
    const session = await open(limit);
    await session.feed("g-gctf.star");
    const values = await session.values("ctf_resolution");
    assert.deepEqual(
      [values.length, Math.min(...values), Math.max(...values), await session.skips()],
      [8, 1.61, 3.92, skips],
    );
  }
});

test("g: a file that holds no score says what it holds", async () => {
  const session = await open(4);
  for (const [name, says] of [
    ["g-cryosparc-particles-empty.cs", /lists particles/],
    ["g-serialem-frames.mdoc", /(?=.*no score)(?=.*1 movie of 12 frames)(?=.*1\.2827 Å)/],
    ["g-serialem-stack.mdoc", /(?=.*no score)(?=.*3 images)(?=.*5\.4 Å)/],
  ])
    assert.match((await session.feed(name)).stderr, says);
  assert.deepEqual(await session.values("ctf_resolution"), []);
});

test.run();
