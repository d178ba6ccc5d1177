import * as assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { EventSource } from "eventsource";
import { serverFor, TestServer } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test, { env: { FIELDCAST_HEARTBEAT_MS: "100" } });

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
const pathOf = ({ sessionId }) => `/events/stream?stream=session/${sessionId}&type=InstructionQueued`;
const numbersIn = (stream) => stream.frames.map(({ data }) => data.data.sequenceNumber);
const reaches = (stream, number) =>
  until(`event ${number} arrives`, () => stream.frames.at(-1)?.data.data?.sequenceNumber === number);
const after = (frame) => ({ headers: { "last-event-id": frame.id } });

async function sendMany(session, count, fields) {
  for (let n = 0; n < count; n++) await session.send(fields);
}

test("an observer that leaves after 50 of 100 events gets exactly 51 to 100, also across a kill", async () => {
  const session = await server.session();
  const first = await server.stream(pathOf(session));
  await sendMany(session, 50);
  await reaches(first, 50);
  first.close();
  await sendMany(session, 50);
  for (const interlude of [async () => {}, () => server.restart("SIGKILL")]) {
    await interlude();
    const second = await server.stream(pathOf(session), after(first.frames[49]));
    await reaches(second, 100);
    assert.deepEqual(numbersIn(second), range(51, 100));
  }
});

test("new events that race a replay come after it, with no gap or repeat, and as the same bytes", async () => {
  const session = await server.session();
  const live = await server.stream(pathOf(session));
  const payload = { text: "x".repeat(20_000) };
  await sendMany(session, 300, { payload });
  await reaches(live, 300);
  const writing = Promise.all(range(1, 4).map(() => sendMany(session, 100, { payload })));
  const late = [];
  for (const from of [1, 50, 150, 250, 299])
    late.push([from, await server.stream(`${pathOf(session)}&last_event_id=${live.frames[from - 1].id}`)]);
  await writing;
  await reaches(live, 700);
  const framesOf = ({ raw }) => raw.split("\n\n").filter((frame) => frame.startsWith("id:"));
  for (const [from, stream] of late) {
    await reaches(stream, 700);
    assert.deepEqual(numbersIn(stream), range(from + 1, 700));
    assert.ok(framesOf(stream).join() === framesOf(live).slice(from).join());
  }
});

test("a cursor in the middle of a commit resumes with the rest of it", async () => {
  const session = await server.session();
  await session.connect();
  await session.send();
  const all = await server.all(`/events?stream=session/${session.sessionId}&limit=1`);
  assert.deepEqual(
    all.map(({ type }) => type),
    ["SessionOpened", "AgentConnected", "InstructionQueued", "InstructionDelivered"],
  );
  const stream = await server.stream(
    `/events/stream?stream=session/${session.sessionId}`,
    after({ id: all[2].cursor }),
  );
  assert.deepEqual((await stream.next()).data, all[3]);
});

test("an EventSource with a token follows from now on, and comes back by itself after a restart", async () => {
  const session = await server.session();
  await session.send();
  const { access_token } = await server.post("/tokens");
  const source = new EventSource(`${server.url}${pathOf(session)}&from=now&access_token=${access_token}`);
  const numbers = [];
  source.onmessage = ({ data }) => numbers.push(JSON.parse(data).data.sequenceNumber);
  await until("it is open", () => source.readyState === source.OPEN);
  await session.send();
  await until("the first arrives", () => numbers.length === 1);
  await server.restart();
  await sendMany(session, 2);
  await until("the rest arrive", () => numbers.at(-1) === 4);
  source.close();
  assert.deepEqual(numbers, [2, 3, 4]);
});

test("a stream goes on without a gap when NATS is killed under it", async () => {
  const session = await server.session();
  const stream = await server.stream(pathOf(session));
  const write = async () => {
    for (let count = 0; count < 60; count++)
      await server.insist(`/sessions/${session.sessionId}/instructions`, { instruction_type: "test", payload: {} });
  };
  const writing = Promise.all(range(1, 5).map(write));
  await until("some have arrived", () => stream.frames.length > 20);
  server.signal("nats", "SIGKILL");
  await writing;
  await reaches(stream, 300);
  assert.deepEqual(numbersIn(stream), range(1, 300));
});

test("a cursor that cannot be honoured gets a reset with the reason, then the stream from its start", async () => {
  await server.stop();
  const backup = new TestServer({ dataDir: join(temporaryFolder(), "data") });
  for (const name of ["nats", "admin.key", "secret.key"])
    cpSync(join(server.dataDir, name), join(backup.dataDir, name), { recursive: true });
  await Promise.all([server.start(), backup.start()]);
  const session = await server.session();
  const cursorOfNext = async () =>
    (
      await server.ask("POST", `/sessions/${session.sessionId}/instructions`, {
        body: { instruction_type: "t", payload: {} },
      })
    ).headers["log-position"];
  const early = await cursorOfNext();
  await sendMany(session, 50);
  const late = await cursorOfNext();
  const restored = await backup.session();
  await sendMany(restored, 30);

  const otherLog = (early[0] === "0" ? "1" : "0") + early.slice(1);
  for (const [id, reason] of [
    ["17", "malformed"],
    ["a.b*>", "malformed"],
    [otherLog, "other_log"],
    [late, "past_head"],
    [early, "diverged"],
  ]) {
    const stream = await backup.stream(pathOf(restored), after({ id }));
    await reaches(stream, 30);
    const [reset, ...rest] = stream.frames;
    assert.deepEqual([reset.event, reset.data.reason, reset.id], ["reset", reason, undefined]);
    assert.deepEqual(numbersIn({ frames: rest }), range(1, 30));
    assert.equal((await backup.ask("GET", `/events?after=${encodeURIComponent(id)}`)).status, 400);
  }
  const agent = await restored.connect({ "last-event-id": "nonsense" });
  await agent.next("instruction");
  assert.deepEqual(
    agent.frames.map(({ event }) => event),
    ["reset", "connection", "instruction"],
  );
  await backup.stop();
});

test("a stream is chunked, opens with retry and carries heartbeats; HEAD opens none", async () => {
  const { path, sessionId } = await server.session();
  for (const route of ["/events/stream?from=now", `${path}/instructions/stream`]) {
    const head = await server.ask("HEAD", route);
    assert.deepEqual([head.status, head.headers["content-type"]], [200, "text/event-stream; charset=utf-8"]);
    assert.equal((await server.get(`/sessions/${sessionId}`)).connected, false);
    const stream = await server.stream(route);
    await until("a heartbeat arrives", () => stream.raw.includes("\n:heartbeat\n\n"));
    assert.match(stream.raw, /^retry: \d+\n\n/);
    assert.deepEqual(
      [stream.response.headers["transfer-encoding"], stream.response.headers["x-accel-buffering"]],
      ["chunked", "no"],
    );
  }
});

test("events are filtered by time, with or without a zone", async () => {
  const session = await server.session();
  await sendMany(session, 3);
  const start = `/events?stream=session/${session.sessionId}`;
  const all = await server.all(start);
  const { time } = all[2];
  assert.deepEqual(
    await server.all(`${start}&from=${time.replace("Z", "000000")}`),
    all.filter((one) => one.time >= time),
  );
  assert.deepEqual(
    await server.all(`${start}&to=${time}`),
    all.filter((one) => one.time <= time),
  );
});

test.run();
