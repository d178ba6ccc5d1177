import * as assert from "node:assert/strict";
import { join } from "node:path";
import { connect } from "nats";
import pg from "pg";
import { pino } from "pino";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { freePort } from "#infra/process/ports.js";

const test = tests();
const options = {
  folder: join(temporaryFolder(), "postgres"),
  port: await freePort(),
  logger: pino({ level: "silent" }),
};
let postgres = await startPostgres(options);
const server = new TestServer({ env: { DATABASE_URL: postgres.url } });
test.before(() => server.start());
test.after(() => server.stop().then(() => postgres.stop()));

const healthy = () => until("it is healthy", async () => (await server.get("/health")).status === "healthy");

test("with Postgres stopped, a server starts, steers, delivers and takes acknowledgements; the read models then catch up", async () => {
  await healthy();
  await postgres.stop();
  await server.restart();
  const session = await server.session();
  const key = await server.makeKey("agent", { agent_id: session.agentId });
  const stream = await server.stream(`${session.path}/instructions/stream`, { key });
  await session.send();
  await server.call("POST", "/acquisitions", { key, body: { uuid: "a" } });
  await server.call("POST", "/acquisitions/a/grids", { key, body: { uuid: "g", name: "Grid" } });
  await server.call("POST", "/grids/g/gridsquares", { key, body: { uuid: "s", gridsquare_id: "7" } });
  await server.post("/results", {
    event_type: "gridsquare.model_prediction",
    gridsquare_uuid: "s",
    prediction_value: 0.1,
  });
  for (const type of ["test", "athena.control.skip_gridsquares"]) {
    const { data } = await stream.next("instruction");
    assert.deepEqual([data.instruction_type, (await session.ack(data.instruction_id)).status], [type, 200]);
  }
  assert.equal((await server.all("/events?type=InstructionProcessed")).length, 2);

  const [refused, health] = [
    await server.ask("GET", `/sessions/${session.sessionId}`),
    await server.ask("GET", "/health"),
  ];
  assert.deepEqual([refused.status, refused.headers["retry-after"]], [503, "1"]);
  assert.match(refused.body.detail, /database is unreachable/);
  assert.deepEqual(
    [health.status, health.body.status, health.body.services.database.status],
    [200, "degraded", "down"],
  );
  assert.deepEqual(await server.get("/ready"), { status: "ready" });

  postgres = await startPostgres(options);
  await healthy();
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).counts.processed, 2);
});

test("two projectors on one database apply each event once", async () => {
  const peer = await server.peer(["--roles", "projector"]).start();
  const session = await server.session();
  for (let n = 0; n < 100; n++) await session.send();
  assert.equal((await peer.ask("GET", "/sessions")).status, 404, "a worker serves no route but those about itself");
  const live = await server.readModels();
  assert.deepEqual([live.skipped_events, await server.rebuild()], [[], live]);
  await peer.stop();
});

test("a projector that is stuck on a quiet log shows in /health and in the metrics", async () => {
  const lock = new pg.Client(server.databaseUrl);
  await lock.connect();
  try {
    await lock.query("begin; lock fieldcast.sessions");
    await server.session();
    const isStuck = async () =>
      /microscopes read models are \d commits? behind/.test((await server.get("/health")).errorMessage);
    await until("health says so", isStuck, 60_000);
    assert.ok((await server.metric('fieldcast_projection_lag_commits{projection="microscopes"}')) > 0);
    assert.ok((await server.metric('fieldcast_projection_lag_seconds{projection="microscopes"}')) > 10);
  } finally {
    await lock.end();
  }
  await healthy();
});

test("the table of skipped events is made again if it is dropped", async () => {
  await server.sql("drop table fieldcast.skipped_events");
  await healthy();
  assert.deepEqual(await server.sql("table fieldcast.skipped_events"), []);
});

test("an event that cannot be applied is recorded, skipped and shown, and the rest goes on", async () => {
  const { host, username: user, password: pass } = new URL(server.natsUrl);
  const nats = await connect({ servers: host, user, pass });
  const [queued] = await server.all("/events?type=InstructionQueued&limit=1000");
  const data = { ...queued.data, instructionId: "poison", payload: { text: "\0" } };
  const event = {
    id: "e",
    type: queued.type,
    version: 1,
    time: queued.time,
    actor: "a",
    commandId: "c",
    correlationId: "c",
    data,
  };
  await nats.jetstream().publish("events.session.foreign", "not a commit");
  await nats
    .jetstream()
    .publish(
      "events.session.foreign",
      JSON.stringify({ format: 1, stream: "session/foreign", previous: null, events: [event] }),
    );
  await nats.close();

  const session = await server.session();
  assert.equal((await server.get(`/instructions/${await session.send()}`)).status, "queued");
  const { status, services, errorMessage } = await server.get("/health");
  assert.deepEqual([status, services.projections.microscopes.skipped_events], ["degraded", 2]);
  assert.match(errorMessage, /skipped 2 events/);
});

test.run();
