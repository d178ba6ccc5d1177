import * as assert from "node:assert/strict";
import { connect } from "nats";
import { prediction, recorded } from "#harness/given-messages.js";
import { brokerFor, RABBITMQ } from "#harness/rabbitmq.js";
import { TestServer } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { derivedId } from "#infra/event-log/entities/command.js";

const QUEUE = "results";
/** RabbitMQ 4 has a limit of 20 unless told otherwise. */
const QUORUM = { "x-queue-type": "quorum", "x-delivery-limit": 1 };
const REFUSING = { "x-queue-type": "classic", "x-max-length": 0, "x-overflow": "reject-publish" };
const test = tests(RABBITMQ);
const broker = brokerFor(test);
const server = new TestServer({ args: ["--roles", "gateway,rabbitmq"] });
const says = (words, on = server) =>
  until(`health says ${words}`, async () => words.test((await on.get("/health")).services.event_broker.details));
const declare = (queue, settings) =>
  broker.use((channel) => channel.queueDeclare({ queue, durable: true, arguments: settings }));
const remove = (queue) => broker.use((channel) => channel.queueDelete(queue));

test.before(async () => {
  if (RABBITMQ.missing) return;
  await declare(QUEUE, QUORUM);
  server.options.env = { AMQP_URL: broker.url, FIELDCAST_AMQP_QUEUE: QUEUE };
  await server.start();
  await says(/^connected$/);
});
test.after(async () => void (await server.stop()));

test("a waiting queue becomes a classic one, keeps its messages in order, and goes once it is empty", async () => {
  const session = await server.session({ policy: { max_open_instructions: 1 } });
  const waiting = `${QUEUE}.waiting.${derivedId(session.sessionId)}`;
  const messages = ["A", "B", "C", "D"].map((square) => prediction(session, square, 0.1));
  await declare(waiting, QUORUM);
  await broker.publish(waiting, [messages[1]]);
  await broker.publish(QUEUE, [messages[0], ...messages.slice(2)]);
  await says(/wait in RabbitMQ for room/);
  await declare(waiting, { "x-queue-type": "classic" });

  const stream = await session.connect();
  for (const _ of messages) await session.ack((await stream.next("instruction")).data.instruction_id);
  stream.close();
  assert.deepEqual(await recorded(server, session, 4), messages);
  await says(/^connected$/);
  await assert.rejects(broker.depthOf(waiting), { code: "NOT_FOUND" });
});

test("while the broker refuses dead letters and events, the messages in hand are not given back", async () => {
  const session = await server.session();
  const failures = await server.metric("fieldcast_rabbitmq_failures_total");
  await remove(`${QUEUE}.dead`);
  await Promise.all([declare(`${QUEUE}.dead`, REFUSING), declare("full", REFUSING)]);
  await broker.use((channel) => channel.queueBind({ queue: "full", exchange: "fieldcast.events", routingKey: "#" }));
  await broker.publish(QUEUE, [{ event_type: "unheard.of" }]);
  await says(/cannot write to the dead-letter queue/);
  await session.send();
  await says(/cannot write to the dead-letter queue or publish events/);
  assert.equal(await server.metric("fieldcast_rabbitmq_connected"), 0);

  await Promise.all([remove(`${QUEUE}.dead`), remove("full")]);
  await says(/^connected$/);
  assert.deepEqual(
    (await broker.read(`${QUEUE}.dead`)).map(({ body }) => body),
    [{ event_type: "unheard.of" }],
  );
  assert.equal(await server.metric("fieldcast_rabbitmq_failures_total"), failures);
});

test("a deleted events exchange is declared again on the same connection", async () => {
  const session = await server.session();
  const counts = () =>
    Promise.all(["published", "failures"].map((name) => server.metric(`fieldcast_rabbitmq_${name}_total`)));
  const [published, failures] = await counts();
  await broker.use((channel) => channel.exchangeDelete({ exchange: "fieldcast.events" }));
  await session.send();
  await until("it is published", async () => (await counts())[0] > published);
  assert.equal((await counts())[1], failures);
});

test("the bridge leaves a quorum queue to a program that joins it, and comes back afterwards", async () => {
  await broker.use(async (channel) => {
    await channel.basicConsume({ queue: QUEUE }, () => {});
    await says(/Another program/);
    assert.equal((await channel.queueDeclare({ queue: QUEUE, passive: true })).consumerCount, 1);
  });
  await says(/^connected$/);
});

test("of two bridges on a quorum queue one stands by", async () => {
  const second = await server.peer(["--roles", "rabbitmq"]).start();
  try {
    await says(/standing by/, second);
    await says(/^connected$/);
  } finally {
    await second.stop();
  }
});

test("the messages of a session that cannot be read leave the quorum queue, and hold up no other", async () => {
  const [broken, other] = [await server.session(), await server.session()];
  const { host, username: user, password: pass } = new URL(server.natsUrl);
  const nats = await connect({ servers: host, user, pass });
  await nats.jetstream().publish(`events.session.${broken.sessionId}`, "not a commit");
  await nats.close();
  await until(
    "it is refused",
    async () => (await server.ask("POST", `/sessions/${broken.sessionId}/pause`)).status === 503,
  );

  await broker.publish(QUEUE, [prediction(broken, "A", 0.75), prediction(other, "A", 0.75)]);
  await recorded(server, other, 1);
  await says(/wait in RabbitMQ/);
  await server.stop();
  const depths = [QUEUE, `${QUEUE}.dead`, `${QUEUE}.waiting.${derivedId(broken.sessionId)}`];
  assert.deepEqual(await Promise.all(depths.map((queue) => broker.depthOf(queue))), [0, 0, 1]);
});

test.run();
