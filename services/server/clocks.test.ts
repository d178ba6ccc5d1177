import * as assert from "node:assert/strict";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { serverFor } from "#harness/server.js";
import { steppedClock } from "#harness/stepped-clock.js";
import { tests, until } from "#harness/testing.js";

const HOUR_MS = 3_600_000;
const MONTH = { expires_in_seconds: 30 * 86_400 };

const test = tests();
const clock = steppedClock();
const server = serverFor(test, { env: clock.env, args: ["--roles", "gateway,projector,dispatcher,fleet"] });

const sessionOf = ({ sessionId }) => server.get(`/sessions/${sessionId}`);
const instruction = (id) => server.get(`/instructions/${id}`);
const steps = () => server.metric("fieldcast_clock_steps_total");

async function step(byMs) {
  const before = await steps();
  clock.step(byMs);
  await until("the step is counted", async () => (await steps()) === before + 1);
}

/** Returns once the dispatcher has judged every session, and checked the connections. */
async function deadlinesAreJudged() {
  const session = await server.session({ policy: { idle_timeout_seconds: 0.05, heartbeat_timeout_seconds: 0.05 } });
  await session.connect();
  await server.post(`${session.path}/heartbeat`);
  await until("a silent agent's session ends", async () => (await sessionOf(session)).status === "closed");
}

/** A session with no agent, one whose agent has an instruction, and a rollout that soaks. */
async function waitingWork(stage) {
  const [idle, busy] = [await server.session(), await server.session()];
  const queued = await idle.send(MONTH);
  const stream = await busy.connect({ "fieldcast-agent": "test" });
  const received = await busy.send(MONTH);
  await stream.next("instruction");
  await busy.ack(received, "received");
  await server.post(`${busy.path}/heartbeat`);
  const device = await simulateDevice(server, stage);
  await device.ask();
  const rollout = { waves: [100], silence_seconds: 10, soak_seconds: 3600 };
  const { release_id } = await publishOnPaper(server, stage, "1", { rollout });
  await device.report((await device.ask())[0], "installed");
  return {
    stream,
    async goesOn() {
      await device.ask();
      await deadlinesAreJudged();
      assert.deepEqual([(await sessionOf(idle)).status, (await sessionOf(busy)).status], ["active", "active"]);
      assert.deepEqual(
        [(await instruction(queued)).status, (await instruction(received)).status],
        ["queued", "received"],
      );
      assert.equal((await server.get(`/releases/${release_id}`)).status, "running");
    },
  };
}

test("a step forwards is logged and counted, and ends no session, instruction, stream or rollout", async () => {
  assert.match(await server.get("/metrics"), /^fieldcast_clock_steps_total 0$/m);
  const work = await waitingWork("forwards");
  await step(2 * HOUR_MS);
  await work.goesOn();
  assert.equal(work.stream.ended, false);
  assert.match(server.process.output.stderr, /The clock stepped forwards by 7200 s/);
});

test("a step back holds up no timeout and no expiry, and keeps no agent out", async () => {
  const [idle, unanswered, connected] = [await server.session(), await server.session(), await server.session()];
  await Promise.all([unanswered.connect(), connected.connect()]);
  const [lost, stale] = [await unanswered.send(), await idle.send({ expires_in_seconds: 1.5 })];
  await step(-5 * HOUR_MS);
  await (await connected.connect()).next("connection");
  await until("the instruction expires", async () => (await instruction(stale)).status === "expired");
  await server.call("PUT", `/sessions/${unanswered.sessionId}/policy`, {
    body: { ack_timeout_seconds: 0.05, max_attempts: 1 },
  });
  await until("the instruction is given up", async () => (await instruction(lost)).status === "failed");
  assert.match(server.process.output.stderr, /The clock stepped back by 18000 s/);
});

test("time in which the server was stopped or killed counts towards no timeout, and towards an expiry", async () => {
  const work = await waitingWork("stopped");
  const expiring = await (await server.session()).send();
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    await server.stop(signal);
    clock.step(2 * HOUR_MS);
    await server.start();
    await work.goesOn();
  }
  assert.equal((await instruction(expiring)).status, "expired");
});

test("an outage of the log that is longer than the idle time closes no session", async () => {
  const session = await server.session({ policy: { idle_timeout_seconds: 3 } });
  server.signal("nats", "SIGSTOP");
  // Each takes two seconds to find the log away.
  for (let round = 0; round < 2; round++) assert.equal((await server.ask("GET", "/ready")).status, 503);
  server.signal("nats", "SIGCONT");
  const witness = await server.session({ policy: { idle_timeout_seconds: 0.05 } });
  await until("a later session ends", async () => (await sessionOf(witness)).status === "closed");
  await (await session.connect()).next("connection");
});

test.run();
