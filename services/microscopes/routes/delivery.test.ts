import * as assert from "node:assert/strict";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const JOURNALLING = { "fieldcast-agent": "test" };

const show = (id) => server.get(`/instructions/${id}`);
const becomes = (id, status) =>
  until(`${id} is ${status}`, async () => ((await show(id)).status === status ? show(id) : undefined));
const sent = (stream) => stream.frames.filter(({ event }) => event === "instruction").map(({ data }) => data);
const disconnected = ({ sessionId }) =>
  until("the loss is known", async () => !(await server.get(`/sessions/${sessionId}`)).connected);

test("an instruction reaches the agent in SmartEM's shape, and its outcome shows in the read models", async () => {
  const session = await server.session();
  const stream = await session.connect();
  const id = await session.send({ payload: { x: "é\n😀" }, metadata: { by: "me" }, priority: "high" });
  const [connection, frame] = [await stream.next("connection"), await stream.next("instruction")];
  const { agentId: agent_id, sessionId: session_id } = session;
  assert.deepEqual(
    { ...connection.data, connection_id: 0 },
    { type: "connection", agent_id, session_id, connection_id: 0, status: "connected" },
  );
  assert.equal(connection.id, undefined);
  const { timestamp, created_at, expires_at, ...fields } = frame.data;
  assert.deepEqual(fields, {
    ...{
      type: "instruction",
      version: "1.0",
      attempt: 1,
      instruction_id: id,
      agent_id,
      session_id,
      instruction_type: "test",
    },
    ...{ payload: { x: "é\n😀" }, sequence_number: 1, priority: "high", metadata: { by: "me" } },
  });
  assert.equal(Date.parse(expires_at) - Date.parse(created_at), 3_600_000);
  assert.equal(timestamp, created_at);

  const { body } = await session.ack(id, "processed", {
    result: "done",
    processing_time_ms: 7,
    processed_at: "2025-01-02T03:04:05.123456",
    extra: [1],
  });
  assert.deepEqual(
    { ...body, acknowledged_at: typeof body.acknowledged_at },
    { status: "success", instruction_id: id, acknowledged_at: "string", agent_id, session_id },
  );
  const { instruction, steps } = await server.get(`/instructions/${id}/trace`);
  assert.deepEqual([instruction.status, instruction.result, instruction.processing_time_ms], ["processed", "done", 7]);
  assert.deepEqual(
    steps.map(({ step }) => step),
    ["queued", "delivered", "processed"],
  );
  assert.deepEqual(steps[2].report, {
    result: "done",
    processing_time_ms: 7,
    processed_at: "2025-01-02T03:04:05.123Z",
    extra: [1],
  });
});

test("one instruction is in flight at a time, by priority and then by sequence", async () => {
  const session = await server.session();
  for (const priority of ["low", "normal", "high", "normal", "high"]) await session.send({ priority });
  const stream = await session.connect();
  for (let done = 1; done <= 5; done++) {
    const { data } = await stream.next("instruction");
    assert.equal((await server.get(`/sessions/${session.sessionId}`)).counts.queued, 5 - done);
    await session.ack(data.instruction_id);
  }
  assert.deepEqual(
    sent(stream).map((one) => one.sequence_number),
    [3, 5, 2, 4, 1],
  );
});

test("a new connection gets the unacknowledged instruction again, unless its cursor shows that it has it", async () => {
  const session = await server.session();
  const [first, second] = [await session.send(), await session.send()];
  await (await session.connect()).next("instruction");
  const again = await (await session.connect()).next("instruction");
  assert.deepEqual([again.data.instruction_id, again.data.attempt], [first, 2]);
  const resumed = await session.connect({ "last-event-id": again.id });
  await session.ack(first);
  assert.equal((await resumed.next("instruction")).data.instruction_id, second);

  await session.ack(second);
  const late = await session.connect({ "last-event-id": again.id });
  const third = await session.send();
  assert.equal((await late.next("instruction")).data.instruction_id, third, "an old cursor replays nothing");
});

test("the newest connection wins, also on another gateway, which then delivers what the first one accepts", async () => {
  const peer = await server.peer(["--roles", "gateway"]).start();
  const session = await server.session();
  const older = await session.connect();
  const newer = await peer.sessionAt(session.agentId, session.sessionId).connect();
  assert.equal((await older.next("error")).data.error, "superseded");
  await until("the older stream ends", () => older.ended);
  const senders = Array.from({ length: 40 }, (_, n) =>
    (n % 2 ? peer : server).sessionAt(session.agentId, session.sessionId),
  );
  await Promise.all(senders.map((one) => one.send()));
  for (const one of senders) await one.ack((await newer.next("instruction")).data.instruction_id);
  assert.deepEqual(
    sent(newer).map((one) => one.sequence_number),
    senders.map((_, n) => n + 1),
  );
  assert.equal((await peer.get(`/sessions/${session.sessionId}`)).counts.processed, 40);

  await peer.stop("SIGKILL");
  await disconnected(session);
});

test("a timeout resends only to an agent that drops duplicates, and the queue moves on after the last", async () => {
  for (const [headers, attempts] of [
    [JOURNALLING, [1, 2, 3]],
    [{}, [1]],
  ]) {
    const session = await server.session({ policy: { ack_timeout_seconds: 0.1, max_attempts: 3 } });
    const [first, second] = [await session.send(), await session.send()];
    const stream = await session.connect(headers);
    assert.equal((await becomes(first, "failed")).reason, "no_acknowledgement");
    await until("the next is sent", () => sent(stream).some((one) => one.instruction_id === second));
    assert.deepEqual(
      sent(stream)
        .filter((one) => one.instruction_id === first)
        .map((one) => one.attempt),
      attempts,
    );
    await session.ack(first, "processed");
    await session.ack(first, "failed");
    assert.deepEqual(
      [(await show(first)).status, (await show(first)).reason],
      ["processed", null],
      "a late outcome replaces the failure",
    );
  }
});

test("deadlines survive a restart", async () => {
  const session = await server.session({ policy: { idle_timeout_seconds: 8 } });
  const id = await session.send({ expires_in_seconds: 1.5 });
  await server.restart("SIGKILL");
  await becomes(id, "expired");
  await until(
    "the session ends",
    async () => (await server.get(`/sessions/${session.sessionId}`)).close_reason === "idle",
  );
});

test("pause holds the queue, and closing cancels it but still takes the acknowledgement", async () => {
  const session = await server.session();
  const stream = await session.connect();
  await server.post(`/sessions/${session.sessionId}/pause`);
  const [cancelled, first, second] = [await session.send(), await session.send(), await session.send()];
  assert.equal((await server.post(`/instructions/${cancelled}/cancel`, { reason: "typo" })).status, "cancelled");
  assert.equal((await show(first)).status, "queued");
  await server.post(`/sessions/${session.sessionId}/resume`);
  assert.equal((await stream.next("instruction")).data.instruction_id, first);
  assert.equal((await server.ask("POST", `/instructions/${first}/cancel`)).status, 409);
  await server.post(`/sessions/${session.sessionId}/close`);
  assert.equal((await stream.next("error")).data.error, "session_closed");
  assert.equal((await session.ack(first)).status, 200);
  const all = await server.all(`/sessions/${session.sessionId}/instructions?limit=2`);
  assert.deepEqual(
    all.map(({ status, reason }) => [status, reason]),
    [
      ["cancelled", "typo"],
      ["processed", null],
      ["cancelled", "session_closed"],
    ],
  );
  assert.equal((await session.ack(second)).status, 409);
});

test("an unknown, foreign or closed session is refused before the stream opens", async () => {
  const [{ agentId, sessionId, path }, other] = [await server.session(), await server.session()];
  const statusOf = async (start) => (await server.ask("GET", `${start}/instructions/stream`)).status;
  assert.equal(await statusOf(`/agent/${agentId}/session/nothing`), 404);
  assert.equal(await statusOf(`/agent/${agentId}/session/${other.sessionId}`), 403);
  await server.post(`/sessions/${sessionId}/close`);
  assert.deepEqual([await statusOf(path), await statusOf(`/agent/${agentId}`)], [409, 404]);
});

test("an agent has one active session, which its short routes mean", async () => {
  const answers = await Promise.all(
    Array.from({ length: 8 }, () => server.ask("POST", "/sessions", { body: { agent_id: "one" } })),
  );
  assert.deepEqual(answers.map(({ status }) => status).sort(), [201, 409, 409, 409, 409, 409, 409, 409]);
  const id = await server.sessionAt("one", answers.find(({ status }) => status === 201).body.session_id).send();
  await (await server.stream("/agent/one/instructions/stream")).next("instruction");
  await server.post(`/agent/one/instructions/${id}/ack`, { status: "declined" });
  assert.equal((await show(id)).status, "declined");
});

test("resending makes a new instruction that names the old one", async () => {
  const session = await server.session();
  const stream = await session.connect();
  const id = await session.send({ payload: { x: 1 } });
  assert.equal((await server.ask("POST", `/instructions/${id}/resend`)).status, 409);
  await session.ack(id, "failed", { error_message: "jammed" });
  const copy = await server.post(`/instructions/${id}/resend`);
  await until("the copy arrives", () => sent(stream).length === 2);
  assert.deepEqual([sent(stream)[1].payload, (await show(copy.instruction_id)).resend_of], [{ x: 1 }, id]);
});

test("heartbeats need a stream, and the stream closes when they stop", async () => {
  const session = await server.session({ policy: { heartbeat_timeout_seconds: 0.2 } });
  assert.equal((await server.ask("POST", `${session.path}/heartbeat`)).status, 404);
  const stream = await session.connect();
  assert.equal(
    (await server.post(`${session.path}/heartbeat`)).connection_id,
    (await stream.next("connection")).data.connection_id,
  );
  assert.equal((await stream.next("error")).data.error, "silent");
});

test("replay lists what an agent received and never finished", async () => {
  const session = await server.session();
  await session.connect(JOURNALLING);
  const [done, stuck] = [await session.send(), await session.send(), await session.send()];
  await session.ack(done);
  await session.ack(stuck, "received");
  assert.deepEqual(
    (await server.post(`${session.path}/replay`)).items.map((one) => one.instruction_id),
    [stuck],
  );
});

test("a queue holds 10,000 instructions, then answers 429, and closing cancels them all", async () => {
  const session = await server.session();
  await Promise.all(
    Array.from({ length: 100 }, async () => {
      for (let n = 0; n < 100; n++) await session.send();
    }),
  );
  const { status, headers } = await server.ask("POST", `/sessions/${session.sessionId}/instructions`, {
    body: { instruction_type: "t", payload: {} },
  });
  assert.deepEqual([status, headers["retry-after"]], [429, "1"]);
  await server.post(`/sessions/${session.sessionId}/close`);
  await until(
    "all are cancelled",
    async () => (await server.ask("GET", `/sessions/${session.sessionId}`)).body.counts?.cancelled === 10_000,
  );
});

test.run();
