import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

const policy = { min_micrographs: 2 };
const poor = (gridsquare_id, more) => ({
  event_type: "gridsquare.model_prediction",
  gridsquare_id,
  prediction_value: 0.1,
  ...more,
});
const blurred = (micrograph_id, more) => ({
  event_type: "ctf.completed",
  micrograph_id,
  ctf_max_resolution_estimate: 9,
  ...more,
});
const payloadsOf = async ({ sessionId }) =>
  (await server.all(`/sessions/${sessionId}/instructions`)).map(({ payload }) => payload);
const skipped = async (session) =>
  (await payloadsOf(session)).map((payload) => payload.gridsquares_to_skip[0].gridsquare_id);
const close = ({ sessionId }) => server.post(`/sessions/${sessionId}/close`);

/** Reports an acquisition with one square and its hole 22. */
async function acquire(agent_id, gridsquare_id = randomUUID()) {
  const [key, uuid] = [await server.makeKey("agent", { agent_id }), randomUUID()];
  await server.call("POST", "/acquisitions", { key, body: { uuid } });
  const add = async (kind, parent_uuid, fields) => {
    const item = { kind, uuid: randomUUID(), parent_uuid, fields };
    await server.call("POST", `/acquisitions/${uuid}/items`, { key, body: { items: [item] } });
    return item.uuid;
  };
  const square = await add("gridsquare", await add("grid", uuid, { name: "Grid" }), { gridsquare_id });
  const hole = await add("foilhole", square, { foilhole_id: "22" });
  const expose = (name) => add("micrograph", hole, { name });
  return { add, acquisition: uuid, square, squareId: gridsquare_id, hole, expose };
}

async function microscope(squareId) {
  const session = await server.session({ policy });
  return { ...session, ...(await acquire(session.agentId, squareId)) };
}

test("a name that two open sessions had steers neither, also after one has closed", async () => {
  const [a, b] = [await microscope("77"), await microscope("77")];
  const [first, second] = [randomUUID(), randomUUID()];
  const messages = [poor("77"), ...[first, second].map((name) => blurred(name, { gridsquare_id: "77" }))];
  assert.equal((await server.post("/results", messages)).parked, 3);
  await close(a);
  // A micrograph that only one of them reports does tell whose its result is.
  for (const name of [first, second]) await b.expose(name);
  await until("those two are applied", async () => (await server.all("/results/parked")).length <= 1);
  const decisions = await server.all(`/sessions/${b.sessionId}/decisions`);
  assert.deepEqual(
    [decisions.map(({ rule }) => rule), (await server.all("/results/parked")).map(({ message }) => message)],
    [["ctf_resolution_minimum"], [poor("77")]],
  );
});

test("a deleted square, or another microscope's, is recorded and never skipped", async () => {
  const [a, b] = [await microscope(), await microscope()];
  assert.equal((await server.post("/results", poor(a.square, { session_id: b.sessionId }))).accepted, 1);
  await server.call("DELETE", `/gridsquares/${a.square}`);
  assert.equal((await server.post("/results", [poor(a.square), poor(a.squareId)])).accepted, 2);
  assert.deepEqual([await skipped(a), await skipped(b)], [[], []]);
});

test("a result that names its agent's next session is placed by the acquisition of the last", async () => {
  const old = await microscope();
  await close(old);
  const next = await server.session({ agent_id: old.agentId });
  await server.post("/results", poor(old.square, { session_id: next.sessionId }));
  assert.deepEqual(await skipped(next), [old.squareId]);
});

test("a note on an old acquisition does not let its late results steer the agent's next session", async () => {
  const old = await microscope();
  const micrograph = await old.expose();
  await close(old);
  const next = await server.session({ agent_id: old.agentId });
  for (const role of ["pipeline", "operator"])
    await server.call("PUT", `/micrographs/${micrograph}`, { key: await server.makeKey(role), body: { status: role } });
  assert.equal((await server.post("/results", poor(old.square))).accepted, 1);
  assert.deepEqual(await skipped(next), []);
});

test("what was reported before the session opened is found by name too, and joins no later session", async () => {
  const { squareId, square } = await acquire("ahead");
  const first = await server.session({ agent_id: "ahead" });
  assert.equal((await server.post("/results", poor(squareId))).accepted, 1);
  await close(first);
  const second = await server.session({ agent_id: "ahead" });
  await server.post("/results", poor(square));
  assert.deepEqual([await skipped(first), await skipped(second)], [[squareId], []]);
});

test("a session shows the acquisition that was waiting for it, now and in the past", async () => {
  const { acquisition } = await acquire("waiting");
  const { sessionId } = await server.session({ agent_id: "waiting" });
  const [{ cursor }] = (await server.get(`/events?stream=session/${sessionId}`)).items;
  for (const query of ["", `?as_of=${cursor}`])
    assert.equal((await server.get(`/sessions/${sessionId}${query}`)).acquisition_uuid, acquisition);
});

test("a micrograph counts once, whatever surrounds its name and whether or not it is reported yet", async () => {
  const { expose, squareId } = await microscope();
  const name = "FoilHole_22_Data_1_2_20250301_101500";
  const send = async (id) => (await server.post("/results", blurred(id, { gridsquare_id: squareId }))).accepted;
  const early = [await send(`job002/${name}_EER.mrc`), await send(`job003/${name}.mrc`)];
  await expose(name);
  const namesakes = [await send(await expose("plain")), await send(await expose("plain"))];
  assert.deepEqual([...early, await send(name), ...namesakes], [1, 0, 0, 1, 1]);
});

test("an instruction has the microscope's own ids as they stand now, for every hole", async () => {
  const own = await microscope();
  const other = await own.add("foilhole", own.square, { foilhole_id: "23" });
  await server.call("PUT", `/gridsquares/${own.square}`, { body: { gridsquare_id: "corrected" } });
  const foilhole_predictions = [own.hole, other, "24"].map((foilhole_id, index) => ({
    foilhole_id,
    quality_score: index,
  }));
  await server.post("/results", {
    event_type: "foilhole.model_prediction",
    payload: { gridsquare_id: own.square, foilhole_predictions },
  });
  const [{ gridsquare_id, foilhole_order }] = await payloadsOf(own);
  assert.deepEqual([gridsquare_id, ...foilhole_order.map((hole) => hole.foilhole_id)], ["corrected", "24", "23", "22"]);
});

test("of two agents that ask for one session id at once, the loser's squares never steer the winner", async () => {
  for (let round = 0; round < 5; round++) {
    const session_id = randomUUID();
    const agents = [randomUUID(), randomUUID()];
    const acquired = await Promise.all(agents.map((agent) => acquire(agent)));
    await Promise.all(agents.map((agent_id) => server.ask("POST", "/sessions", { body: { agent_id, session_id } })));
    await server.post(
      "/results",
      acquired.map(({ square }) => poor(square)),
    );
    const winner = agents.indexOf((await server.get(`/sessions/${session_id}`)).agent_id);
    assert.deepEqual(await skipped({ sessionId: session_id }), [acquired[winner].squareId]);
  }
});

test.run();
