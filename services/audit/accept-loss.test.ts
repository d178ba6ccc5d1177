import * as assert from "node:assert/strict";
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { silent } from "#harness/audited-log.js";
import { commitOf, cutBefore, flipBitOf } from "#harness/damaged-log.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor, TestServer } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,dispatcher,projector"] });
const natsFolder = join(server.dataDir, "nats");

/** A session whose only instruction was cancelled, and the commit that says so. */
async function cancelled() {
  const session = await server.session();
  const id = await session.send();
  const cursor = (await server.ask("POST", `/instructions/${id}/cancel`)).headers["log-position"];
  return { session, id, cursor, commit: commitOf(cursor) };
}

async function killAll() {
  const pid = server.pidOf("nats");
  server.process.child.kill("SIGSTOP");
  process.kill(pid, "SIGKILL");
  await server.stop("SIGKILL");
  await until("NATS is gone", () => !server.pidOf("nats"));
}

const logHealth = async () => (await server.ask("GET", "/health")).body.services.log;

async function assertWholeAgain({ session, id }) {
  assert.deepEqual([(await logHealth()).status, await server.metric("fieldcast_log_damaged")], ["ok", 0]);
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).status, "paused");
  assert.equal((await server.get(`/instructions/${id}`)).status, "queued", "the read models agree with the log");
  const verified = await server.cli("audit", "verify");
  assert.equal(verified.status, 0, verified.stdout + verified.stderr);
  assert.match(
    verified.stdout,
    /Not proven: what was lost before commit \d+, in which admin accepted this: The event log/,
  );
}

let was: Awaited<ReturnType<typeof cancelled>>;

test("after a kill and a flipped bit, the cancelled instruction is not delivered, and all say what is missing", async () => {
  const analyst = await server.makeKey("analyst");
  was = await cancelled();
  await killAll();
  flipBitOf(natsFolder, was.commit);
  await server.start();
  const cause = new RegExp(`The event log lacks commit ${was.commit}\\b`);

  const stream = await was.session.connect();
  await until("the stream ends or delivers", () => stream.ended || stream.raw.includes(was.id));
  assert.deepEqual(
    stream.frames.map(({ event }) => event),
    ["error"],
  );
  assert.match(stream.frames[0].data.message, cause);
  const health = await server.ask("GET", "/health");
  assert.deepEqual([health.status, health.body.services.log.status], [503, "down"]);
  assert.match(health.body.services.log.details, cause);
  for (const route of ["POST /sessions", "GET /sessions", "GET /ready", "GET /backup"]) {
    const { status, body } = await server.ask(...route.split(" "));
    assert.deepEqual(
      [status, cause.test(body.detail), /audit accept-loss/.test(body.detail)],
      [503, true, true],
      route,
    );
  }
  assert.match(await server.call("GET", "/metrics", { key: analyst }), /^fieldcast_log_damaged 1$/m);
  assert.equal((await server.ask("POST", "/audit/accept-loss", { key: analyst })).status, 403);
  const verified = await server.cli("audit", "verify");
  assert.deepEqual([verified.status, cause.test(verified.stdout)], [1, true], verified.stdout + verified.stderr);
});

test("accepting the loss records it and pauses the session, with no restart by hand", async () => {
  const { status, stdout, stderr } = await server.cli("audit", "accept-loss");
  assert.equal(status, 0, stderr);
  assert.match(stdout, new RegExp(`Session ${was.session.sessionId} is paused`));
  await assertWholeAgain(was);
  const events = (await server.all("/events")).slice(-5);
  assert.deepEqual(
    events.map(({ type, actor }) => `${type} ${actor}`),
    [
      "LossAccepted admin",
      ...["SessionPaused", "AccountNumbersSkipped", "ReleaseNumbersSkipped"].map((type) => `${type} system:restore`),
      "LogReopened admin",
    ],
  );
  assert.equal(events[0].data.reached, was.commit);
  const resumed = await server.stream("/events/stream", { headers: { "last-event-id": was.cursor } });
  await resumed.next("reset");
  resumed.close();
  assert.equal((await server.ask("POST", "/audit/accept-loss")).status, 409);

  const stream = await was.session.connect();
  await stream.next("connection");
  await server.post(`/instructions/${was.id}/cancel`);
  const next = await was.session.send();
  await server.post(`/sessions/${was.session.sessionId}/resume`);
  assert.equal((await stream.next("instruction")).data.instruction_id, next);
  await was.session.ack(next);
  stream.close();
});

test("with no mark left, the read models show the loss, and keep their rows until it is accepted", async () => {
  const [streams, earlier] = [join(natsFolder, "jetstream/$G/streams"), temporaryFolder()];
  cpSync(join(streams, "KV_fieldcast_marks"), earlier, { recursive: true });
  was = await cancelled();
  await server.caughtUp();
  await killAll();
  cutBefore(natsFolder, was.commit);
  for (const path of ["../../../../log-mark", "FIELDCAST/msgs/index.db", "KV_fieldcast_marks"])
    rmSync(join(streams, path), { recursive: true, force: true });
  cpSync(earlier, join(streams, "KV_fieldcast_marks"), { recursive: true });
  await server.start();
  assert.match(
    (await logHealth()).details,
    new RegExp(`lacks commit ${was.commit}: .* according to the \\w+ read models`),
  );
  const rows = await server.sql(`select status from fieldcast.instructions where instruction_id = '${was.id}'`);
  assert.deepEqual(rows, [{ status: "cancelled" }]);
  assert.equal((await server.cli("audit", "accept-loss")).status, 0);
  await assertWholeAgain(was);
});

test("a hole that is accepted stays accepted, in an export and through a restore", async () => {
  was = await cancelled();
  await server.session();
  await server.caughtUp();
  await server.stop();
  flipBitOf(natsFolder, was.commit);
  await server.start();
  await until("it is noticed", async () => (await logHealth()).details.includes(`lacks commit ${was.commit}`));
  const { status, stderr } = await server.cli("audit", "accept-loss");
  assert.deepEqual([status, /still keeps the damaged bytes/.test(stderr)], [0, true], stderr);
  await assertWholeAgain(was);

  const [exported, backup] = ["log.jsonl", "backup.tar"].map((name) => join(temporaryFolder(), name));
  for (const args of [
    ["audit", "export", exported],
    ["audit", "verify", exported],
    ["backup", backup],
  ])
    assert.equal((await server.cli(...args)).status, 0, `${args}`);

  // The restored log is shorter than the mark and the read models of the same folder say, which is no loss.
  await server.session();
  await server.session();
  await server.session();
  await server.caughtUp();
  await server.stop();
  const { dataDir } = new TestServer();
  assert.equal((await fieldcast(["restore", backup, "--data-dir", dataDir]).finished).status, 0);
  rmSync(natsFolder, { recursive: true });
  cpSync(join(dataDir, "nats"), natsFolder, { recursive: true });
  await server.start();
  await assertWholeAgain(was);
  assert.equal((await server.get("/health")).status, "healthy");
});

test("an entity with a message that is no commit is refused and shown by health, until that loss is accepted", async () => {
  const { sessionId } = await server.session();
  const broker = await connectBroker(server.natsUrl, silent);
  await broker.jetstream.publish(`events.session.${sessionId}`, "garbled").finally(() => broker.close());
  const { status, body } = await server.ask("POST", `/sessions/${sessionId}/pause`);
  assert.deepEqual([status, body.detail.startsWith(`session/${sessionId} cannot be read`)], [503, true]);
  const health = await server.get("/health");
  assert.deepEqual([health.status, health.services.entities.status], ["degraded", "degraded"]);
  assert.equal(await server.metric("fieldcast_unreadable_entities"), 1);
  assert.equal((await server.cli("audit", "accept-loss")).status, 0);
  assert.equal((await server.post(`/sessions/${sessionId}/pause`)).status, "paused");
  assert.equal(await server.metric("fieldcast_unreadable_entities"), 0);
});

test.run();
