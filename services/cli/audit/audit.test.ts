import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { EventStoreDBClient } from "@eventstore/db-client";
import { startEventStore } from "#harness/eventstore.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { Declined, startAgent } from "../../agent/index.js";

const test = tests();
const esdb = await startEventStore();
const prefix = `test-${randomUUID()}:`;
const server = serverFor(test, {
  // Placing photos is slow, and adds nothing that is checked here.
  args: ["--demo", "--roles", "gateway,dispatcher,steering,projector,tiler,mirror"],
  env: { ESDB_URL: esdb.url, FIELDCAST_ESDB_PREFIX: prefix },
});
test.after(esdb.stop);
const folder = temporaryFolder();
const [exported, kept] = [join(folder, "log.jsonl"), join(folder, "kept.json")];
const offline = (...args) => fieldcast(["audit", "verify", ...args], { cwd: temporaryFolder() }).finished;
const json = async (...args) => JSON.parse((await server.cli(...args, "--json")).stdout);

test("the demo's log verifies for an auditor, who is told what that does not prove", async () => {
  await until(
    "the demo has an outcome",
    async () => (await server.all("/events?type=InstructionProcessed")).length > 0,
    90_000,
  );
  const key = await server.makeKey("auditor");
  const checkpoint = await server.call("GET", "/audit/checkpoint", { key });
  const resaved = { ...checkpoint, time: checkpoint.time.replace("Z", "0000+00:00") };
  writeFileSync(kept, Buffer.from(`\ufeff${JSON.stringify(resaved, null, 2)}\r\n`, "utf16le"));
  await server.session();
  const bare = await server.cli("audit", "verify", "--key", key);
  assert.equal(bare.status, 0, bare.stdout + bare.stderr);
  assert.match(bare.stdout, /^OK: \d+ commits.*\nNot proven: who signed.*\nNot proven: that the key's holder/);
  const full = await json("audit", "verify", "--key", key, "--checkpoint", kept, "--public-key", checkpoint.public_key);
  assert.deepEqual([full.ok, full.not_proven, full.commits > checkpoint.position], [true, [], true]);
  const check = await until("the server's own check ends", async () => {
    const state = await server.call("GET", "/audit/verification", { key });
    return state.status !== "running" && state;
  });
  assert.deepEqual([check.status, check.checked], ["passed", check.checkpoint.position]);
});

test("its export holds the log's events, verifies with no server, and exits 1 after an edit", async () => {
  const { commits, checkpoint } = await json("audit", "export", exported);
  const lines = readFileSync(exported, "utf8").trimEnd().split("\n");
  const ids = lines.slice(0, -1).flatMap((line) => JSON.parse(line).commit.events.map(({ id }) => id));
  assert.deepEqual(
    ids,
    (await server.all("/events")).slice(0, ids.length).map(({ event_id }) => event_id),
  );
  assert.deepEqual([lines.length, JSON.parse(lines.at(-1))], [commits + 1, { checkpoint }]);
  assert.equal((await offline(exported, "--checkpoint", kept)).status, 0);

  const edited = join(folder, "edited.jsonl");
  writeFileSync(edited, lines.with(6, lines[6].replace('"actor":"', '"actor":"x')).join("\n"));
  const failed = await offline(edited, "--checkpoint", exported);
  assert.deepEqual([failed.status, failed.stdout], [1, "FAILED: Commit 7 was changed.\n"]);
});

test("a wrong argument or key is named, and leaves no file", async () => {
  const empty = temporaryFolder();
  const answers = await Promise.all([
    offline(join(empty, "absent")),
    offline(exported, "--public-key", "abc"),
    server.cli("audit", "export", join(empty, "log"), "--key", await server.makeKey("analyst")),
    server.cli("backup", join(empty, "backup"), "--key", await server.makeKey("auditor")),
  ]);
  assert.deepEqual([answers.map(({ status }) => status), readdirSync(empty)], [[2, 2, 1, 1], []]);
  const causes = [/absent does not exist/, /--public-key must be/, /role auditor or admin/, /role admin;/];
  for (const [n, cause] of causes.entries()) assert.match(answers[n].stderr, cause);
});

test("the log is searched by correlation id, and the mirror has the same events", async () => {
  const headers = { "x-correlation-id": "night-shift" };
  await server.call("POST", "/sessions", { body: { agent_id: "night", session_id: "night" }, headers });
  const opened = await json("log", "--correlation", "night-shift", "--type", "SessionOpened");
  assert.equal(opened.stream, "session/night");
  const client = EventStoreDBClient.connectionString(esdb.url.replace(/^[a-z]+/, "esdb"));
  const [{ event }] = await until("it is mirrored", () =>
    client
      .readStream(`${prefix}session/night`)
      .toArray()
      .catch(() => undefined),
  );
  assert.deepEqual([event.id, event.data, event.metadata.cursor], [opened.event_id, opened.data, opened.cursor]);
  assert.equal((await server.get("/health")).services.mirror.status, "ok");
  assert.equal(await server.metric("fieldcast_mirror_up"), 1);
});

const instructionsOf = (sessionId) => server.all(`/sessions/${sessionId}/instructions`);
let recorded: { sessionId: string; agentId: string };

test("a replay sends what the agent was to get, no faster than asked, and the built-in agent answers as it did", async () => {
  const session = await server.session({ session_id: "recorded", dialect: "microscope", policy: { max_attempts: 2 } });
  recorded = session;
  const ids = [];
  for (const n of [1, 2, 3, 4]) ids.push(await session.send({ payload: { n }, metadata: { by: "hand" } }));
  await server.post(`/instructions/${ids[1]}/cancel`);
  const stream = await session.connect();
  for (const [n, status] of [
    [0, "processed"],
    [2, "failed"],
    [3, "declined"],
  ])
    await session.ack(ids[n], status);
  stream.close();
  await server.post("/sessions/recorded/close");
  const before = await server.all("/events?stream=session/recorded");

  const answer = await json("replay", "--session", "recorded", "--speed", "0.05");
  assert.deepEqual([answer.played, answer.withheld, answer.differing], [3, 1, 0]);
  const [old, again] = [await instructionsOf("recorded"), await instructionsOf(answer.session_id)];
  assert.deepEqual(
    again.map(({ payload, status, metadata }) => [payload.n, status, metadata.by, metadata.replay_of.instruction_id]),
    [
      [1, "processed", "hand", ids[0]],
      [3, "failed", "hand", ids[2]],
      [4, "declined", "hand", ids[3]],
    ],
  );
  const { status, dialect, policy, created_at } = await server.get(`/sessions/${answer.session_id}`);
  assert.deepEqual([status, dialect, policy.max_attempts], ["closed", "microscope", 2]);
  const msBetween = (first, last) => Date.parse(last) - Date.parse(first);
  assert.ok(msBetween(created_at, again[2].created_at) >= msBetween(old[0].created_at, old[3].created_at) * 20 - 2);
  assert.deepEqual(await server.all("/events?stream=session/recorded"), before);

  const refusals = await Promise.all(
    ["recorded", answer.session_id].map((id) => server.cli("replay", "--session", id, "--agent-id", session.agentId)),
  );
  for (const { status, stderr } of refusals)
    assert.deepEqual([status, /is the original agent/.test(stderr)], [1, true]);
  assert.equal((await server.all(`/sessions?agent_id=${session.agentId}`)).length, 1);
});

test("what was never approved is not played, whatever the session's mode became", async () => {
  const { sessionId } = await server.session({ policy: { mode: "approve" } });
  for (const gridsquare_id of ["A", "B"]) {
    const result = { event_type: "gridsquare.model_prediction", gridsquare_id, prediction_value: 0.1 };
    await server.post("/results", { ...result, session_id: sessionId });
  }
  const [, approved] = await instructionsOf(sessionId);
  await server.post(`/instructions/${approved.instruction_id}/approve`);
  await server.call("PUT", `/sessions/${sessionId}/policy`, { body: { mode: "observe" } });
  await server.post(`/sessions/${sessionId}/close`);
  const answer = await json("replay", "--session", sessionId, "--speed", "max");
  const played = (await instructionsOf(answer.session_id)).map(({ metadata }) => metadata.replay_of.instruction_id);
  assert.deepEqual([answer.withheld, played], [1, [approved.instruction_id]]);
});

test("with a test agent of one's own, it reports the outcomes that differ", async () => {
  const handlers = { test: ({ payload }) => (payload.n === 4 ? Promise.reject(new Declined("no")) : undefined) };
  const replaying = server.cli(
    "replay",
    "--session",
    recorded.sessionId,
    "--agent",
    "bench",
    "--speed",
    "max",
    "--wait",
    "--json",
  );
  await until("its session is open", async () => (await server.all("/events?stream=agent/bench")).length > 0);
  const agent = await startAgent({
    url: server.url,
    key: server.key,
    agentId: "bench",
    journalDir: temporaryFolder(),
    handlers,
  });
  const { status, stdout } = await replaying;
  await agent.stop();
  assert.deepEqual(
    [status, JSON.parse(stdout).differences.map(({ recorded, replayed }) => [recorded, replayed])],
    [1, [["failed", "processed"]]],
  );
});

test.run();
