import * as assert from "node:assert/strict";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

const predicted = (square, score, more = {}) => ({
  message_id: `${square}-${score}`,
  event_type: "GRIDSQUARE_MODEL_PREDICTION",
  payload: {
    gridsquare_id: square,
    prediction_results: { quality_score: score, confidence: 0.9 },
    model_info: { model_version: "2.1" },
  },
  ...more,
});
const post = ({ sessionId }, messages) => server.post(`/results?session_id=${sessionId}`, messages);
const instructionsOf = ({ sessionId }) => server.all(`/sessions/${sessionId}/instructions`);

test("a poor prediction becomes a skip at its own agent and no other, and says what caused it", async () => {
  const [session, other] = [await server.session(), await server.session()];
  const stream = await session.connect();
  const headers = { "x-correlation-id": "story-1" };
  const answer = await server.ask("POST", "/results", {
    body: predicted("A", 0.2, { session_id: session.sessionId }),
    headers,
  });
  assert.deepEqual([answer.status, answer.body], [202, { accepted: 1, duplicates: 0, parked: 0 }]);
  const { data } = await stream.next("instruction");
  assert.equal(data.instruction_type, "athena.control.skip_gridsquares");
  assert.deepEqual(
    { ...data.metadata, decision_timestamp: 0 },
    {
      ...{ session_id: session.sessionId, originating_message_id: "A-0.2", decision_timestamp: 0 },
      ...{ quality_threshold: 0.7, model_version: "2.1", prediction_confidence: 0.9 },
    },
  );
  await session.ack(data.instruction_id);
  assert.deepEqual(await instructionsOf(other), []);

  const story = await server.all("/events?correlation_id=story-1");
  assert.deepEqual(
    story.map(({ type }) => type),
    ["ResultRecorded", "DecisionMade", "InstructionQueued", "InstructionDelivered", "InstructionProcessed"],
  );
  assert.deepEqual(
    story.map((one) => one.causation_id),
    [null, ...story.slice(0, -1).map((one) => one.event_id)],
  );
});

test("a message counts once, also when its copies race, and also after a kill", async () => {
  const session = await server.session();
  const tallies = await Promise.all(
    Array.from({ length: 10 }, () => post(session, [predicted("A", 0.1), predicted("A", 0.1)])),
  );
  assert.equal(
    tallies.reduce((sum, { accepted }) => sum + accepted, 0),
    1,
  );
  server.signal("nats", "SIGKILL");
  await server.restart("SIGKILL");
  assert.deepEqual(await post(session, predicted("A", 0.1)), { accepted: 0, duplicates: 1, parked: 0 });
  assert.equal((await instructionsOf(session)).length, 1);
});

test("a message that fits no session is parked, and applied when its session appears", async () => {
  assert.deepEqual(await post({ sessionId: "later" }, [predicted("A", 0.1), predicted("B", 0.1)]), {
    accepted: 0,
    duplicates: 0,
    parked: 2,
  });
  await server.post("/results", predicted("C", 0.1));
  assert.deepEqual(
    (await server.all("/results/parked?limit=1")).map((one) => one.session_id),
    ["later", "later", null],
  );
  const session = await server.session({ session_id: "later" });
  await until("only the orphan is left", async () => (await server.all("/results/parked")).length === 1);
  assert.deepEqual(
    (await instructionsOf(session)).map(({ payload }) => payload.gridsquares_to_skip[0].gridsquare_id),
    ["A", "B"],
  );
  const [orphan] = await server.all("/results/parked");
  await server.call("DELETE", `/results/parked/${orphan.parked_id}`);
  assert.deepEqual(await server.all("/results/parked"), []);
});

test("one bad message refuses its whole batch, by its place", async () => {
  const session = await server.session();
  const { status, body } = await server.ask("POST", `/results?session_id=${session.sessionId}`, {
    body: [predicted("A", 0.1), predicted("B", null)],
  });
  assert.deepEqual([status, body.detail], [400, "[1].payload.prediction_results.quality_score is missing."]);
  assert.deepEqual(await instructionsOf(session), []);
});

test("in approve mode a person decides, and in observe mode nothing is sent", async () => {
  const session = await server.session({ policy: { mode: "approve" }, dialect: "microscope" });
  const stream = await session.connect();
  await post(session, [predicted("A", 0.1), predicted("B", 0.1)]);
  const [a, b] = await server.all(`/sessions/${session.sessionId}/instructions?status=awaiting_approval`);
  await server.post(`/instructions/${a.instruction_id}/reject`, { reason: "looks fine" });
  assert.equal((await server.post(`/instructions/${b.instruction_id}/approve`)).status, "delivered");
  const { data } = await stream.next("instruction");
  assert.deepEqual(
    [data.instruction_type, data.payload.gridsquare_ids],
    ["microscope.control.skip_gridsquares", ["B"]],
  );

  await server.call("PUT", `/sessions/${session.sessionId}/policy`, { body: { mode: "observe" } });
  await post(session, [predicted("A", 0.2), predicted("C", 0.1)]);
  const decisions = await server.all(`/sessions/${session.sessionId}/decisions`);
  assert.deepEqual(
    decisions.map((one) => `${one.gridsquare_id} ${one.mode}`),
    ["A approve", "B approve", "C observe"],
  );
  assert.equal((await instructionsOf(session)).length, 2);
});

test("a parameter update changes the policy for the messages after it", async () => {
  const session = await server.session();
  const update = {
    event_type: "grid.model_parameter_update",
    grid_uuid: "g",
    prediction_model_name: "m",
    key: "quality_threshold",
    value: 0.3,
  };
  await post(session, [predicted("A", 0.5), update, predicted("B", 0.5)]);
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).policy.gridsquare_quality_threshold, 0.3);
  assert.equal((await instructionsOf(session)).length, 1);
});

test("a batch larger than one commit is stored whole and in order", async () => {
  const session = await server.session();
  const messages = Array.from({ length: 3000 }, (_, n) => predicted(`S${n}`, 0.75, { notes: "x".repeat(1500) }));
  assert.equal((await post(session, messages)).accepted, 3000);
  const events = await server.all(`/events?stream=session/${session.sessionId}&type=ResultRecorded&limit=1000`);
  assert.deepEqual(
    events.map(({ data }) => data.result.gridsquareId),
    messages.map(({ payload }) => payload.gridsquare_id),
  );
});

test.run();
