// A generated night at the command line: steering by hand, the morning's report, and simulating it.
import * as assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateGrid } from "#harness/generated-grids.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test, { env: { FIELDCAST_DEFAULT_POLICY: '{"mode":"automatic","max_attempts":7}' } });
const folder = temporaryFolder();
const timeAt = (minute) => new Date(Date.UTC(2026, 2, 2, 20, minute)).toISOString();

/** A micrograph a minute. */
function writeNight(name, squares) {
  const rows = squares.flatMap(([id, values]) => values.map((value, hole) => [id, `${id}-${hole}`, value]));
  const lines = rows.map(([square, hole, value], index) => `${timeAt(index)},${square},${hole},m-${hole},${value}\n`);
  writeFileSync(
    join(folder, name),
    `acquired_at,gridsquare_id,foilhole_id,micrograph_id,ctf_resolution\n${lines.join("")}`,
  );
  return join(folder, name);
}
const times = (count, value) => Array(count).fill(value);

test("the report has the yield, each decision with its reason and outcome, and the time saved", async () => {
  const policy = { strategy: "thresholds", ends_at: timeAt(84), planned_squares: 10, planned_holes: 200 };
  const { agentId, sessionId } = await server.session({ name: "<b>Apoferritin</b>", policy });
  const agent = server.spawn([
    "agent",
    "--agent-id",
    agentId,
    "--journal",
    temporaryFolder(),
    "--exec",
    `"${process.execPath}" -p 1`,
  ]);
  await server.cli(
    "feed",
    writeNight("night.csv", [
      ["good", times(20, 3)],
      ["<i>bad</i>", times(5, 9)],
    ]),
    "--session",
    sessionId,
  );
  assert.match(
    (await server.cli("sessions", "skip", sessionId, "cracked")).stdout,
    /cracked is skipped once the agent/,
  );
  const processed = (count) =>
    until("all is processed", async () => (await server.get(`/sessions/${sessionId}`)).counts.processed === count);
  await processed(2);
  const { periods, ...view } = await server.get(`/sessions/${sessionId}/yield`);
  assert.deepEqual(view, {
    ...{
      micrographs: 25,
      good: 20,
      good_per_hour: 50,
      forecast: { ends_at: timeAt(84), good: 70 },
      skipped_squares: 2,
    },
    saved: { holes: 35, seconds: 2100, square_sizes_from: "plan" },
  });
  assert.deepEqual(
    periods.map(({ good }) => good),
    [5, 5, 5, 5, 0],
  );

  await server.cli("sessions", "unskip", sessionId, "cracked", "--reason", "It was a hair");
  await processed(3);
  const path = join(folder, "report.html");
  assert.match(
    (await server.cli("sessions", "report", sessionId, "-o", path)).stdout,
    /20 of 25 micrographs good, 1 decision\./,
  );
  const page = readFileSync(path, "utf8");
  const words = page.replace(/<[^>]+>/g, " ").replace(/\s+/g, " ");
  assert.match(words, /Good micrographs 20 of 25 Good in an hour 50 Squares skipped 1 Time saved about 15 min/);
  assert.match(
    words,
    /Skip &lt;i&gt;bad&lt;\/i&gt; 5 of 5 micrographs have a CTF resolution estimate above 4 processed/,
  );
  assert.match(words, /Take a skip back .*It was a hair.* max_attempts 7/);
  assert.doesNotMatch(page, /<b>|<i>|<script|src=|href=/);
  await agent.end();
});

test("a micrograph whose CTF estimate is nan is not made good by its motion", async () => {
  const { sessionId } = await server.session();
  writeFileSync(join(folder, "motion.csv"), "gridsquare_id,micrograph_id,average_motion\ns,a,0.5\ns,b,0.5\n");
  writeFileSync(
    join(folder, "ctf.csv"),
    "gridsquare_id,micrograph_id,ctf_resolution,particles_picked\ns,a,3,\ns,b,nan,\ns,c,0,50\n",
  );
  const counts = [];
  for (const name of ["motion.csv", "ctf.csv"]) {
    await server.cli("feed", join(folder, name), "--session", sessionId);
    const { micrographs, good } = await server.get(`/sessions/${sessionId}/yield`);
    counts.push([micrographs, good]);
  }
  assert.deepEqual(counts, [
    [2, 2],
    [2, 1],
  ]);
});

test("a default that turns to yield tells a person, until they name a limit", async () => {
  const { agentId, sessionId } = await server.session();
  await server.cli(
    "feed",
    writeNight(
      "bad.csv",
      ["a", "b", "c", "d"].map((id) => [id, times(6, 9)]),
    ),
    "--session",
    sessionId,
  );
  const isTold = async () =>
    (await server.get(`/agents/${agentId}/diagnosis`)).findings.some(({ code }) => code === "limit_may_not_fit");
  const { policy, guards, counts } = await server.get(`/sessions/${sessionId}`);
  assert.deepEqual([policy.strategy, guards, counts.queued, await isTold()], ["yield", "turned", 3, true]);
  assert.equal((await server.post(`/sessions/${sessionId}/what-if`, {})).same_as_real, true);
  await server.cli("sessions", "policy", sessionId, "ctf_resolution_minimum=10");
  assert.equal(await isTold(), false);
});

test("a model's owner finds each prediction beside what was measured afterwards", async () => {
  const { sessionId } = await server.session({ policy: { mode: "observe" } });
  const said = { prediction_model_name: "net", gridsquare_id: "s", prediction_value: 0.8 };
  await server.post(`/results?session_id=${sessionId}`, [
    { ...said, event_type: "gridsquare.model_prediction" },
    { ...said, event_type: "foilhole.model_prediction", foilhole_id: "s-1" },
    { ...said, event_type: "foilhole.model_prediction", foilhole_id: "untaken" },
  ]);
  await server.cli("feed", writeNight("measured.csv", [["s", [3, 9, 3, 3]]]), "--session", sessionId);
  const query = `select model, foilhole_id, predicted, micrographs, good_share from prediction_outcomes where session_id = '${sessionId}' order by micrographs`;
  assert.deepEqual((await server.cli("sql", query, "--csv")).stdout.trim().split(/\r?\n/).slice(1), [
    "net,untaken,0.8,0,",
    "net,s-1,0.8,1,0",
    "net,,0.8,4,0.75",
  ]);
});

test("simulate needs no server, and compares policies as a table and a chart", async () => {
  const { squares } = generateGrid({ shares: [0.9, 0.1], squares: 12, holes: 60 });
  const path = writeNight(
    "grid.csv",
    squares.map(({ id, holes }) => [id, holes.map(({ shots }) => shots[0].values[0][1])]),
  );
  const simulate = (...flags) =>
    fieldcast(["simulate", path, "--orders", "5", ...flags], { env: { FIELDCAST_URL: "http://127.0.0.1:9" } }).finished;
  const { budgets, pace_seconds } = JSON.parse((await simulate("--json", "--budgets", "25,100")).stdout);
  const [short, whole] = budgets.map(({ policies }) =>
    Object.fromEntries(policies.map(({ name, ratio }) => [name, ratio])),
  );
  assert.deepEqual([pace_seconds.hole, short["no steering"], whole.hindsight], [60, 1, 1]);
  assert.ok(
    short.hindsight > short.yield && short.yield > 1.2 && whole.yield > 0.99 && whole.thresholds < 0.95,
    JSON.stringify(budgets),
  );

  const { stdout } = await simulate("--chart", join(folder, "chart.svg"), "--compare", "strategy=thresholds");
  assert.match(stdout, /POLICY +10% .*\nno steering.*\nyield .*strategy=thresholds.*hindsight +#+ \d+/s);
  assert.match(readFileSync(join(folder, "chart.svg"), "utf8"), /^<svg .*<title>hindsight, 100%/s);
  const refused = await simulate("--pace", "5,30");
  assert.deepEqual([refused.status, /--pace must be/.test(refused.stderr)], [2, true]);
});

test.run();
