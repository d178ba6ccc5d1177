import * as assert from "node:assert/strict";
import { created, prediction, recorded, threshold } from "#harness/given-messages.js";
import { brokerFor, RABBITMQ } from "#harness/rabbitmq.js";
import { TestServer } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const QUEUE = "smartem_backend";
const test = tests();
const broker = brokerFor(test);
const server = new TestServer();
const health = async () => (await server.get("/health")).services.event_broker;
const instructionsOf = ({ sessionId }) => server.all(`/sessions/${sessionId}/instructions`);

async function gather(queue, count, isWanted = (_) => true) {
  const all = [];
  await until(
    `${queue} has had ${count} messages`,
    async () => all.push(...(await broker.read(queue)).filter(isWanted)) >= count,
  );
  return all;
}

test.before(async () => {
  if (RABBITMQ.missing) return;
  await broker.declare(QUEUE);
  server.options.env = { AMQP_URL: broker.url, RABBITMQ_EXCHANGE: "smartem", FIELDCAST_AMQP_EVENTS_QUEUE: "audit" };
  await server.start();
  await until("the bridge works", async () => (await health()).status === "ok");
});
test.after(async () => void (await server.stop()));

test.needing(RABBITMQ, "a result steers its agent, and the instruction's life is published", async () => {
  const session = await server.session();
  const stream = await session.connect();
  await broker.publish(QUEUE, [prediction(session, "A", 0.2)], { exchange: "smartem" });
  const { data } = await stream.next("instruction");
  assert.equal(data.payload.gridsquares_to_skip[0].gridsquare_id, "A");
  await session.ack(data.instruction_id);
  const messages = await gather("audit", 3);
  assert.deepEqual(
    messages.map(({ routingKey, body }) => [routingKey, body.status, body.instruction_id, body.agent_id]),
    [
      ["agent.instruction.created", "queued", data.instruction_id, session.agentId],
      ["agent.instruction.updated", "delivered", data.instruction_id, session.agentId],
      ["agent.instruction.updated", "processed", data.instruction_id, session.agentId],
    ],
  );
  const ids = (await server.all(`/events?stream=session/${session.sessionId}`)).map(({ event_id }) => event_id);
  assert.ok(messages.every(({ messageId, durable }) => durable && ids.includes(messageId)));
  assert.equal(await server.metric("fieldcast_rabbitmq_messages_total"), 1);
  stream.close();
});

test.needing(RABBITMQ, "an id counts once, and a parameter set back without one counts again", async () => {
  const session = await server.session();
  const named = { ...prediction(session, "A", 0.75), message_id: "m-1" };
  const settings = [0.5, 0.6, 0.5].map((value) => threshold(session, value));
  await broker.publish(QUEUE, [prediction(session, "B", 0.75), prediction(session, "B", 0.75)], { messageId: "m-2" });
  await broker.publish(QUEUE, [named, named, ...settings]);
  assert.deepEqual(await recorded(server, session, 5), [prediction(session, "B", 0.75), named, ...settings]);
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).policy.gridsquare_quality_threshold, 0.5);
});

test.needing(RABBITMQ, "another producer's instruction keeps its id, is queued once, and may expire", async () => {
  const session = await server.session();
  const first = created(session, "own-1", { sequence_number: 41, instruction_metadata: { by: "x" }, priority: "high" });
  await broker.publish(QUEUE, [first, first, created(session, "own-2", { expires_at: "2020-01-01T00:00:00" })]);
  const [{ body }] = await gather("audit", 1, ({ routingKey }) => routingKey === "agent.instruction.expired");
  assert.deepEqual([body.instruction_id, body.expires_at, body.retry_count], ["own-2", "2020-01-01T00:00:00.000Z", 0]);
  assert.deepEqual(
    (await instructionsOf(session)).map((one) => [one.instruction_id, one.sequence_number, one.priority, one.metadata]),
    [
      ["own-1", 1, "high", { by: "x", sequence_number: 41 }],
      ["own-2", 2, "normal", {}],
    ],
  );
});

test.needing(RABBITMQ, "bad messages become dead letters with the reason; bookkeeping does not", async () => {
  const [session, other, closed] = [await server.session(), await server.session(), await server.session()];
  await server.post(`/sessions/${closed.sessionId}/close`);
  const taken = await other.send();
  const json = (value) => Buffer.from(JSON.stringify(value));
  const cases = [
    [Buffer.from("{oops"), /not valid JSON/],
    [Buffer.alloc(0), /not valid JSON/],
    [Buffer.from([0x22, 0xff, 0x22]), /not valid UTF-8/],
    [Buffer.from('{ "n": 9007199254740993 }'), /would be rounded/],
    [Buffer.alloc(2 ** 20 + 1, " "), /the most is 1048576/],
    [json([]), /one JSON object/],
    [json({ event_type: "ctf.complete" }), /event_type must be one of/],
    [json({ ...prediction(session, "A", 0), prediction_value: null }), /prediction_value is missing/],
    [json(created(session, "bad-1", { agent_id: "stranger" })), /stranger/],
    [json(created(session, "bad-2", { session_id: "nowhere" })), /no session nowhere/],
    [json(created(session, "bad-3", { instruction_type: "athena.control.skip_gridsquares" })), /gridsquares_to_skip/],
    [json(created(closed, "bad-4")), /closed/],
    [json(created(session, taken)), /already sent for session/],
  ];
  const chatter = ["grid.created", "ctf.registered", "agent.instruction.updated"].map((type) => ({ event_type: type }));
  const good = prediction(session, "A", 0.75);
  const utf16 = Buffer.from(`\ufeff${JSON.stringify(good)}\r\n`, "utf16le");
  await broker.publish(QUEUE, [...chatter, created(session, "good-1"), ...cases.map(([bytes]) => bytes), utf16], {
    headers: { origin: "pipeline" },
    expiration: "600000",
  });
  assert.deepEqual(await recorded(server, session, 1), [good]);
  const letters = await gather(`${QUEUE}.dead`, cases.length);
  assert.equal(letters.length, cases.length);
  for (const [index, [bytes, reason]] of cases.entries()) {
    const { headers, expiration, body } = letters[index];
    assert.match(headers["x-fieldcast-reason"], reason);
    assert.deepEqual([headers.origin, expiration], ["pipeline", undefined]);
    assert.deepEqual(body, Buffer.isBuffer(body) ? bytes : JSON.parse(bytes.toString()));
  }
  assert.deepEqual(
    (await instructionsOf(session)).map((one) => one.instruction_id),
    ["good-1"],
  );
  const ignored = () => server.metric('fieldcast_rabbitmq_messages_total{outcome="ignored"}');
  await until("the chatter is counted", async () => (await ignored()) === chatter.length);
});

test.needing(
  RABBITMQ,
  "a full session holds up no other, and gets its messages in order, also after a crash",
  async () => {
    const [full, other] = [await server.session({ policy: { max_open_instructions: 2 } }), await server.session()];
    // More than the prefetch, so that they cannot simply be left unacknowledged.
    const stuck = Array.from({ length: 700 }, (_, index) => prediction(full, `S${index}`, index < 4 ? 0.1 : 0.75));
    await broker.publish(QUEUE, [...stuck, prediction(other, "A", 0.1)]);
    await recorded(server, other, 1);
    assert.deepEqual(await recorded(server, full, 2), stuck.slice(0, 2));
    await until("health shows it", async () => (await health()).status === "degraded");

    await server.restart("SIGKILL");
    const stream = await full.connect();
    for (let count = 0; count < 4; count++) await full.ack((await stream.next("instruction")).data.instruction_id);
    await until("nothing waits", async () => (await recorded(server, full, 700)) && (await health()).status === "ok");
    assert.deepEqual(await recorded(server, full, 700), stuck);
    assert.equal(await broker.depthOf(`${QUEUE}.dead`), 0);
    stream.close();
  },
);

test.needing(RABBITMQ, "a deleted queue is declared again", async () => {
  const session = await server.session();
  await broker.use((channel) => channel.queueDelete(QUEUE));
  await until("the queue is back", () =>
    broker.depthOf(QUEUE).then(
      () => true,
      () => false,
    ),
  );
  await broker.publish(QUEUE, [prediction(session, "A", 0.75)]);
  assert.equal((await recorded(server, session, 1)).length, 1);
});

test.run();
