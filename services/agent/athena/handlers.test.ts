import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { AthenaStandIn } from "#harness/athena.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { athenaHandlers, Declined } from "../index.js";

const test = tests();
const server = serverFor(test);

const instruction = (instruction_type, payload) => ({
  instruction_id: randomUUID(),
  instruction_type,
  payload,
  created_at: "2030-01-01T12:00:00.000Z",
});
const skip = (...ids) =>
  instruction("athena.control.skip_gridsquares", {
    gridsquares_to_skip: ids.map((id) => ({ gridsquare_id: id, skip_reason: "thick ice" })),
  });
const holes = (...ids) =>
  instruction("athena.control.reorder_foilholes", {
    gridsquare_id: "7",
    foilhole_order: ids.map((id) => ({ foilhole_id: id, priority_score: id / 100 })),
  });

const register = (athena, ...ids) => athena.areas.push(...ids.map((id) => ({ id, areaType: "gridsquare" })));

async function given(settings?) {
  const athena = await new AthenaStandIn().start();
  register(athena, 1, 3, 4, 7, 8, 9, 12, 13);
  const handlers = athenaHandlers(athena.url, settings);
  return {
    athena,
    run: (one) => handlers[one.instruction_type].run(one),
    recorded: () => athena.decisions.splice(0).map((one) => `${one.areaId} ${one.decisionType} ${one.decisionValue}`),
  };
}

test("skips and orders in both dialects become decisions", async () => {
  const { run, recorded } = await given();
  const order = ["9 acquisitionOrder 0", "8 acquisitionOrder 1"];
  for (const [one, expected] of [
    [skip("12", "GridSquare_13", 12), ["12 include false", "13 include false"]],
    [instruction("microscope.control.skip_gridsquares", { gridsquare_ids: [12], reason: "x" }), ["12 include false"]],
    [
      instruction("athena.control.reorder_gridsquares", {
        gridsquare_order: [{ gridsquare_id: 9 }, { gridsquare_id: 8 }],
      }),
      order,
    ],
    [instruction("microscope.control.reorder_gridsquares", { gridsquare_ids: ["9", "8"] }), order],
    [instruction("athena.control.include_gridsquares", { gridsquare_ids: ["12"] }), ["12 include true"]],
    [holes(9, 8), order],
    [instruction("microscope.control.reorder_foilholes", { gridsquare_id: 7, foilhole_ids: [9, 8] }), order],
  ]) {
    await run(one);
    assert.deepEqual(recorded(), expected);
  }
});

test("a square's holes go in one call, and a repeat records nothing more", async () => {
  const { athena, run } = await given();
  const ids = Array.from({ length: 570 }, (_, index) => 5_000_000 + index);
  const order = holes(...ids);
  register(athena, ...ids);
  await run(order);
  assert.deepEqual(athena.requests, ["GET /api/v1/CurrentApplicationState 200", "POST /api/v1/Decisions 201"]);
  await run(order);
  assert.equal(athena.decisions.length, 570);
  athena.decisions.length = 300;
  await run(order);
  assert.equal(athena.decisions.length, 570);
});

test("a busy Athena and a lost answer are ridden out; a refusal and an absence fail", async () => {
  const { athena, run, recorded } = await given();
  athena.faults.push(503, "lose_answer");
  await run(skip(1));
  assert.deepEqual(recorded(), ["1 include false"]);
  for (const status of [400, 409, 302]) {
    athena.faults.push(status);
    await assert.rejects(run(skip(1)), new RegExp(`Athena answered POST /Decisions with ${status}`));
  }
  athena.currentSessionId = null;
  await assert.rejects(run(skip(1)), /no current session/);
  const away = await given({ patience_seconds: 0.2 });
  await away.athena.stop();
  await assert.rejects(away.run(skip(1)), /No answer from Athena/);
});

test("an area or a session that Athena does not have is named, and the rest of an order is recorded", async () => {
  const { run, recorded } = await given();
  assert.match(await run(holes(9, 66, 8)), /has the 2 decisions, but no area 66\.$/);
  assert.deepEqual(recorded(), ["9 acquisitionOrder 0", "8 acquisitionOrder 2"]);
  for (const one of [skip(66), skip(12, 66), holes(66)]) await assert.rejects(run(one), /has no area 66\. Check/);
  await assert.rejects((await given({ session_id: randomUUID() })).run(skip(12)), /Athena has no session/);
});

test("the session that an idle Athena still names gets no decision", async () => {
  const { athena, run, recorded } = await given();
  athena.state = "idle";
  await assert.rejects(run(skip(12)), /no running session: its state is "idle"/);
  assert.deepEqual(recorded(), []);
});

test("what the API leaves open follows the settings", async () => {
  for (const [settings, one, expected] of [
    [
      { skip_type: "gridSquareSelection", skip_value: "no", area_ids: { left: 3 } },
      skip("left"),
      ["3 gridSquareSelection no"],
    ],
    [{ area_id_pattern: "^sq-(\\d+)-" }, skip("sq-4-b"), ["4 include false"]],
    [{ first_rank: 1, order_type: "focus" }, holes(9), ["9 focus 1"]],
    [{ order_format: "score" }, holes(9), ["9 acquisitionOrder 0.09"]],
    [{ order_format: "id_list", atlas_area_id: 1 }, holes(9, 8), ["7 acquisitionOrder [9,8]"]],
    [
      { order_format: "result_list", atlas_area_id: 1 },
      instruction("microscope.control.reorder_gridsquares", { gridsquare_ids: [9] }),
      ['1 acquisitionOrder [{"areaId":9,"result":"0"}]'],
    ],
    [{ unlisted_holes: "skip" }, holes(9), ["9 acquisitionOrder 0", "9 include true", "8 include false"]],
    [
      { unlisted_holes: "skip", hole_skip_type: "foilHoleSelection", hole_skip_format: "result_list" },
      holes(9),
      ["9 acquisitionOrder 0", '7 foilHoleSelection [{"areaId":9,"result":"true"},{"areaId":8,"result":"false"}]'],
    ],
    [{ unlisted_holes: "skip" }, holes(), ["8 include false", "9 include false"]],
  ]) {
    const { athena, run, recorded } = await given(settings);
    athena.areas.push(
      ...[
        [8, 7],
        [9, 7],
        [10, 6],
      ].map(([id, parentId]) => ({ id, parentId, areaType: "foilhole" })),
    );
    await run(one);
    assert.deepEqual(recorded(), expected);
  }
});

test("an instruction with an id that is no area is declined whole", async () => {
  const { athena, run } = await given();
  for (const one of [skip(1, randomUUID()), skip(2 ** 31), skip("constructor"), holes()])
    await assert.rejects(run(one), Declined);
  assert.deepEqual(athena.decisions, []);
});

test("wrong settings stop the command before it connects", async () => {
  const url = (await new AthenaStandIn().start()).url;
  for (const [flags, cause] of [
    [["--athena", "ftp://127.0.0.1"], /must begin with http/],
    [["--athena-session", randomUUID()], /need --athena/],
    [["--athena", url, "--athena-session", "7"], /session_id must be a UUID/],
    [["--athena", url, "--athena-settings", '{"skip":"x"}'], /skip is not a known field/],
  ]) {
    const { status, stderr } = await server.cli("agent", "--agent-id", "a", ...flags);
    assert.equal(status, 2);
    assert.match(stderr, cause);
  }
  assert.throws(() => athenaHandlers(url, { order_format: "id_list" }), /atlas_area_id is needed/);
  assert.throws(() => athenaHandlers(url, { area_id_pattern: "\\d+" }), /one group/);
});

test("the agent gives Athena its instructions, and --exec the others", async () => {
  const athena = await new AthenaStandIn().start();
  athena.currentSessionId = null;
  register(athena, 12);
  const session = await server.session();
  const exec = `"${process.execPath}" -p "'moved'"`;
  const flags = [
    "--athena",
    `${athena.url}/api/v1/`,
    "--athena-session",
    athena.sessionId,
    "--athena-settings",
    '{"plugin_type":"dummy"}',
  ];
  const agent = server.spawn(["agent", "--agent-id", session.agentId, "--exec", exec, ...flags]);
  const { instruction_type, payload } = skip("12");
  const ids = [await session.send({ instruction_type, payload }), await session.send()];
  for (const id of ids)
    await until("it is processed", async () => (await server.get(`/instructions/${id}`)).status === "processed");
  assert.match(
    (await agent.end()).stdout,
    /#1 processed: Athena session .* has the decision\.\n.*\n.*#2 processed: moved/,
  );
  assert.deepEqual(
    athena.decisions.map((one) => [one.areaId, one.pluginType, one.details]),
    [[12, "dummy", `Instruction ${ids[0]}: thick ice`]],
  );
});

test.run();
