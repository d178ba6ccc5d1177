import * as assert from "node:assert/strict";
import { created, prediction, recorded, threshold } from "#harness/given-messages.js";
import { RABBITMQ, TestBroker } from "#harness/rabbitmq.js";
import { serverFor, TestServer } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const QUEUE = "results";
const COUNT = 900;
const test = tests();
const server = serverFor(test);
const broker = new TestBroker();
let bridge = new TestServer();
const health = async () => (await bridge.get("/health")).services.event_broker;
const working = () => until("the bridge works", async () => (await health()).status === "ok");

test.after(async () => {
  await bridge.stop();
  await broker.stop();
});

/** Sends results without ids among instructions, lets the fault strike half-way, and expects each once and in order. */
async function survive(fault, triesLeft = 3) {
  const session = await server.session();
  const messages = Array.from({ length: COUNT }, (_, index) => {
    if (index % 10 === 0) return created(session, `${session.sessionId}-${index}`);
    return index % 10 === 5 ? threshold(session, 0.5 + index / 10_000) : prediction(session, `S${index}`, 0.75);
  });
  const results = messages.filter((one) => !one.instruction_id);
  const ids = messages.flatMap((one) => one.instruction_id ?? []);
  await bridge.stop();
  await broker.publish(QUEUE, messages);
  const stream = await server.stream(`/events/stream?stream=session/${session.sessionId}&type=ResultRecorded`);
  await bridge.start();
  await until("the bridge is at work", () => stream.frames.length >= 130);
  stream.close();
  if (stream.frames.length === results.length) {
    assert.ok(triesLeft > 0, "the fault always came too late to test anything");
    return survive(fault, triesLeft - 1);
  }
  await fault();

  // Whatever is delivered again stands before this in the queue.
  const last = prediction(session, "last", 0.75);
  await broker.publish(QUEUE, [last]);
  await until(
    "the last is recorded",
    async () => (await recorded(server, session, results.length + 1)).at(-1).gridsquare_uuid === "last",
  );
  assert.equal((await recorded(server, session, 0)).length, results.length + 1);
  assert.deepEqual(await recorded(server, session, 0), [...results, last]);
  const queued = await server.all(`/events?stream=session/${session.sessionId}&type=InstructionQueued&limit=1000`);
  assert.deepEqual(
    queued.map(({ data }) => data.instructionId ?? data.instruction_id),
    ids,
  );

  const published = new Map();
  await until("every instruction is published", async () => {
    for (const { messageId, body } of await broker.read("audit")) {
      if (body.session_id !== session.sessionId) continue;
      assert.deepEqual(body, published.get(messageId) ?? body);
      published.set(messageId, body);
    }
    return published.size >= ids.length;
  });
  assert.deepEqual(
    [...published.keys()],
    queued.map(({ event_id }) => event_id),
  );
  assert.equal(await broker.depthOf(`${QUEUE}.dead`), 0);
}

test.needing(
  RABBITMQ,
  "without its broker the server starts, says so, stops cleanly, and catches up later",
  async () => {
    await broker.prepare();
    const session = await server.session();
    await session.send();
    bridge = server.peer(["--roles", "rabbitmq"]);
    Object.assign(bridge.options.env, {
      AMQP_URL: broker.url,
      FIELDCAST_AMQP_QUEUE: QUEUE,
      FIELDCAST_AMQP_EVENTS_QUEUE: "audit",
      FIELDCAST_AMQP_PREFETCH: "100",
    });
    await bridge.start();
    await until("a failure is counted", () => bridge.metric("fieldcast_rabbitmq_failures_total"));
    const { status, body } = await bridge.ask("GET", "/health");
    assert.deepEqual([status, body.status, body.services.event_broker.status], [200, "degraded", "down"]);
    const stopped = await bridge.stop();
    assert.equal(stopped.status, 0);
    assert.ok(!(JSON.stringify(body) + stopped.stderr).includes(broker.password));

    const missed = await session.send();
    await bridge.start();
    await broker.start();
    await working();
    await until("it is published", () => broker.depthOf("audit"));
    assert.deepEqual(
      (await broker.read("audit")).map(({ body }) => body.instruction_id),
      [missed],
    );
  },
);

test.needing(RABBITMQ, "killing the bridge loses and doubles nothing", () => survive(() => bridge.restart("SIGKILL")));

test.needing(RABBITMQ, "killing the broker loses and doubles nothing", () =>
  survive(async () => {
    await broker.kill();
    await until("health shows it", async () => (await health()).status === "down");
    await broker.start();
  }),
);

test.needing(RABBITMQ, "killing the log loses and doubles nothing", () =>
  survive(async () => {
    const pid = server.pidOf("nats");
    server.signal("nats", "SIGKILL");
    await until("the log is back", async () => {
      return (server.pidOf("nats") ?? pid) !== pid && (await server.ask("GET", "/health")).status === 200;
    });
  }),
);

test.needing(
  RABBITMQ,
  "another process carries on from a killed bridge, and one that stands by takes over",
  async () => {
    const second = new TestServer(bridge.options);
    await survive(async () => void (await Promise.all([second.start(), bridge.stop("SIGKILL")])));
    await bridge.start();
    await until("it stands by", async () => /standing by/.test((await health()).details));
    assert.equal((await bridge.get("/health")).status, "healthy");
    assert.equal((await second.stop()).status, 0);
    await until("it takes over", async () => (await health()).details === "connected");
  },
);

test.needing(RABBITMQ, "a queue that another program consumes is left to it, and health says so", async () => {
  await bridge.stop();
  await broker.use(async (channel) => {
    await channel.basicConsume({ queue: QUEUE }, () => {});
    await bridge.start();
    await until("health says so", async () => /Another program/.test((await health()).details));
  });
  await working();
});

test.needing(RABBITMQ, "a broker that hangs does not keep the server from stopping", async () => {
  void broker.kill("SIGSTOP");
  const { status, stderr } = await bridge.stop();
  assert.equal(status, 0);
  assert.doesNotMatch(stderr, /did not stop cleanly/);
});

test.run();
