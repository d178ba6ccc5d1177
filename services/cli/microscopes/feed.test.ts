import * as assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, testData, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const real = testData("microscope", "results.jsonl");

async function feed(session, contents, ...flags) {
  const path = join(temporaryFolder(), "results");
  writeFileSync(path, contents);
  return server.cli("feed", path, "--session", session.sessionId, ...flags);
}
const resultsOf = async ({ sessionId }) =>
  (await server.all(`/events?stream=session/${sessionId}&type=ResultRecorded`)).map(({ data }) => data.result);

test.needing(real, "RELION's tutorial results skip nothing by default, and GS_1 and GS_2 at 3.3 Å", async () => {
  for (const [policy, expected] of [
    [{}, []],
    [
      { ctf_resolution_minimum: 3.3 },
      [
        ["GS_1", "mic-00025-ctf"],
        ["GS_2", "mic-00031-ctf"],
      ],
    ],
  ]) {
    const { agentId, sessionId } = await server.session({ policy });
    const agent = server.spawn(["agent", "--agent-id", agentId, "--session-id", sessionId, "--exec", "true"]);
    const show = () => server.get(`/sessions/${sessionId}`);
    await until("the agent is connected", async () => (await show()).connected);
    const feedIt = async () => (await server.cli("feed", real.path, "--session", sessionId)).stdout;
    assert.equal(await feedIt(), "48 messages: 48 accepted, 0 already known, 0 parked.\n");
    await until("all are processed", async () => (await show()).counts.processed === expected.length);

    const outcomes = [];
    for (const { instruction_id, payload } of await server.all(`/sessions/${sessionId}/instructions`)) {
      const { decision, messages, steps } = await server.get(`/instructions/${instruction_id}/trace`);
      const cause = messages.find(({ triggered }) => triggered);
      assert.deepEqual([decision.rule, decision.threshold, messages.length], ["ctf_resolution_minimum", 3.3, 5]);
      assert.equal(cause.message.payload.ctf_results.resolution_estimate, decision.values.value);
      assert.deepEqual(
        steps.map(({ step }) => step),
        ["queued", "delivered", "received", "processed"],
      );
      outcomes.push([payload.gridsquares_to_skip[0].gridsquare_id, cause.message_id]);
    }
    assert.deepEqual(outcomes, expected);
    const before = await server.all("/events?limit=1000");
    assert.equal(await feedIt(), "48 messages: 0 accepted, 48 already known, 0 parked.\n");
    assert.deepEqual(await server.all("/events?limit=1000"), before);
    await agent.end();
  }
});

test("a table gives the same results however it was saved", async () => {
  const clean =
    "gridsquare_id,micrograph_id,average_motion,ctf_max_resolution_estimate,particles_picked\n007,é1,0.5,3.25,1200\n007,é2,,4,0\n";
  const session = await server.session();
  await feed(session, clean);
  assert.deepEqual(
    (await resultsOf(session)).map(
      ({ gridsquareId, micrographId, measure, value }) => `${gridsquareId} ${micrographId} ${measure} ${value}`,
    ),
    [
      ...["007 é1 average_motion 0.5", "007 é1 ctf_resolution 3.25", "007 é1 particles_picked 1200"],
      ...["007 é2 ctf_resolution 4", "007 é2 particles_picked 0"],
    ],
  );
  const before = await resultsOf(session);
  for (const saved of [
    `\ufeff${clean.replaceAll("\n", "\r\n")}`,
    Buffer.from(`\ufeff${clean.replaceAll(",", "\t")}`, "utf16le"),
    `Grid 7; scores\n# exported\n\n${clean}`,
    `sep=;\n${clean.replaceAll(",", ";").replaceAll(".", ",").replace("1200", "1.200")};;;;\n`,
    `\n${clean
      .replace(/.*/, (header) => header.toUpperCase().replaceAll("_", " "))
      .replaceAll("\n", "\n\n")
      .replaceAll(",", " , ")}`,
  ]) {
    const other = await server.session();
    await feed(other, saved);
    assert.deepEqual(await resultsOf(other), before);
  }
});

test("JSON Lines and a JSON list are the same, and messages with no id count once", async () => {
  const update = (value) => ({ event_type: "MODEL_PARAMETER_UPDATE", key: "quality_threshold", value });
  const messages = [update(0.5), update(0.6), update(0.5)];
  const session = await server.session();
  assert.match(
    (await feed(session, `\ufeff${messages.map((one) => JSON.stringify(one)).join("\r\n\r\n")}`)).stdout,
    /3 accepted/,
  );
  assert.match((await feed(session, JSON.stringify(messages, null, 2))).stdout, /3 already known/);
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).policy.gridsquare_quality_threshold, 0.5);
});

test("a file with one bad line is refused by that line, and none of it is sent", async () => {
  const session = await server.session();
  const good = '{"event_type":"ctf.completed","micrograph_uuid":"m","ctf_max_resolution_estimate":3}\n';
  for (const [contents, message] of [
    [`${good}\n{"event_type":`, /line 3: it is not valid JSON/],
    [good + good.replace(":3", ":null"), /line 2: ctf_max_resolution_estimate is missing/],
    ["micrograph_id,ctf_resolution\na,3\nb,n/a\n", /line 3: ctf_max_resolution_estimate must be a number/],
    ["micrograph_id,ctf_resolution\na,3\nb,\n", /line 3: it has no event_type and no score/],
    ["micrograph_id,ctf_resolution\na,3,5\n", /line 2 has 3 values, but there are 2 columns/],
    ["micrograph_id,total_motion\na,14\n", /needs --frames/],
    [Buffer.from("micrograph_id,ctf_resolution\n\xe9,3\n", "latin1"), /not valid UTF-8 on line 2/],
    ["name,size\na,1\n", /has no header row with one of event_type/],
    ["", /There is no message/],
  ]) {
    const { status, stderr } = await feed(session, contents);
    assert.match(stderr, message);
    assert.equal(status, 1);
  }
  assert.deepEqual(await resultsOf(session), []);
});

test("feeding a session that does not exist says that the messages wait", async () => {
  const { stdout, stderr } = await feed({ sessionId: "typo" }, "micrograph_id,ctf_resolution\na,3\n");
  assert.match(stdout + stderr, /1 parked.*Is there a session typo\?/s);
});

test.run();
