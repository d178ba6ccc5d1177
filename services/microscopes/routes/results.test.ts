import * as assert from "node:assert/strict";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";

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
      ...{ quality_threshold: 0.7, threshold_applied: 0.7, model_version: "2.1", prediction_confidence: 0.9 },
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

test("parked messages are discarded by session, by age or all at once, and a repeat spares newer ones", async () => {
  const discard = (body, headers) => server.ask("POST", "/results/parked/discard", { body, headers });
  const left = async () => (await server.all("/results/parked")).map((one) => one.session_id);
  const many = (count, from = 0) => Array.from({ length: count }, (_, n) => predicted(`S${from + n}`, 0.5));
  await post({ sessionId: "typo" }, many(900));
  await post({ sessionId: "kept" }, many(1));
  await server.post("/results", many(2));
  for (const body of [{}, { all: true, session_id: "typo" }, { parked_before: "yesterday" }])
    assert.equal((await discard(body)).status, 400);
  assert.deepEqual((await discard({ parked_before: "2020-01-01T00:00:00Z" })).body, { discarded: 0 });
  assert.deepEqual((await discard({ session_id: null })).body, { discarded: 2 });

  const once = () => discard({ session_id: "typo" }, { "idempotency-key": "discard-typo" });
  assert.deepEqual((await once()).body, { discarded: 900 });
  await post({ sessionId: "typo" }, many(1, 900));
  assert.deepEqual([(await once()).body, await left()], [{ discarded: 900 }, ["kept", "typo"]]);

  assert.match((await server.cli("results", "discard")).stderr, /Say which to discard/);
  assert.equal((await server.cli("results", "discard", "--all")).stdout, "Discarded 2.\n");
  assert.deepEqual(await left(), []);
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

/** Each is the best so far, and so changes the order. */
const rising = (count) => Array.from({ length: count }, (_, n) => predicted(`S${n}`, 0.81 + n / 100_000));
const bestFirst = (count) => Array.from({ length: count }, (_, n) => `S${count - 1 - n}`);
const orderIn = ({ payload }) => payload.gridsquare_order.map(({ gridsquare_id }) => gridsquare_id);

async function bytesStoredBy(work) {
  const broker = await connectBroker(server.natsUrl, await createLogger("silent"));
  const logBytes = async () => (await broker.admin.streams.info("FIELDCAST")).state.bytes;
  try {
    const before = await logBytes();
    await work();
    return (await logBytes()) - before;
  } finally {
    await broker.close();
  }
}

test("ten times the predictions store at most twelve times the bytes, in a batch or one by one", async () => {
  const inBatch = async (count) => {
    const session = await server.session();
    return bytesStoredBy(() => post(session, rising(count)));
  };
  const oneByOne = async (count) => {
    const session = await server.session();
    const stream = await session.connect();
    return bytesStoredBy(async () => {
      for (const [index, message] of rising(count).entries()) {
        await post(session, message);
        const { data } = await stream.next("instruction");
        assert.deepEqual(orderIn(data), bestFirst(index + 1));
        await session.ack(data.instruction_id);
      }
    });
  };
  for (const [store, count] of [
    [inBatch, 60],
    [oneByOne, 12],
  ]) {
    const ratio = (await store(10 * count)) / (await store(count));
    assert.ok(ratio <= 12, `${store.name} stored ${ratio} times the bytes`);
  }
});

test("an order that is stored as changes is whole wherever it is shown or sent", async () => {
  const session = await server.session();
  await post(session, rising(30));
  const listed = await instructionsOf(session);
  const wanted = listed.map((_, index) => bestFirst(index + 1));
  assert.deepEqual(listed.map(orderIn), wanted);
  const smartem = await server.get(`/debug/session/${session.sessionId}/instructions`);
  assert.deepEqual(smartem.instructions.map(orderIn), wanted.toReversed());
  const events = await server.all(`/events?stream=session/${session.sessionId}&type=InstructionQueued`);
  const place = events.findLastIndex(({ data }, index) => data.payload.stored_order && index < 29);
  const path = `/instructions/${listed[place].instruction_id}`;
  assert.deepEqual(orderIn(await server.get(path)), wanted[place]);
  assert.deepEqual(orderIn((await server.get(`${path}/trace`)).instruction), wanted[place]);

  await server.post(`${path}/resend`);
  const own = { stored_order: events[place].data.payload.stored_order };
  await session.send({ payload: own });
  const stream = await session.connect();
  const take = async () => {
    const { data } = await stream.next("instruction");
    await session.ack(data.instruction_id);
    return data;
  };
  assert.deepEqual([orderIn(await take()), orderIn(await take())], [wanted[29], wanted[place]]);
  assert.deepEqual((await take()).payload, own, "a person's payload is never taken for a stored order");
});

test("what-ifs take turns and let instructions pass, and too many are refused", async () => {
  const [past, live] = [await server.session(), await server.session()];
  await post(past, rising(400));
  const stream = await live.connect();
  const leaving = new AbortController();
  const ask = { body: { seconds_per_micrograph: 1 }, signal: leaving.signal };
  const answers = [];
  const asking = Array.from({ length: 80 }, () =>
    server.ask("POST", `/sessions/${past.sessionId}/what-if`, ask).then(
      (answer) => answers.push(answer),
      () => {},
    ),
  );
  const done = () => answers.filter(({ status }) => status === 200);
  await until("one is done", () => done().length > 0);
  for (let count = 0; count < 3; count++) {
    const id = await live.send();
    await stream.next("instruction");
    await live.ack(id);
  }
  assert.ok(done().length < 60, `the instructions waited for ${done().length} what-ifs`);
  assert.match(answers.find(({ status }) => status === 429).body.detail, /64 what-ifs are waiting/);
  leaving.abort();
  await Promise.all(asking);
  const last = () => server.post(`/sessions/${past.sessionId}/what-if`, ask.body).catch(() => undefined);
  assert.deepEqual(await until("there is room again", last), done()[0].body);
  assert.equal(done()[0].body.same_as_real, true);
});

test.run();
