import * as assert from "node:assert/strict";
import { once } from "node:events";
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { startProxy } from "#harness/proxy.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { Declined, startAgent } from "./index.js";

const test = tests();
const server = serverFor(test);

async function agentFor({ agentId, sessionId }, options) {
  const events = [];
  const defaults = {
    url: server.url,
    key: server.key,
    agentId,
    sessionId,
    journalDir: temporaryFolder(),
    maxPauseMs: 100,
    onEvent: (event) => events.push(event),
  };
  return Object.assign(await startAgent({ ...defaults, ...options }), { events });
}

function outcomesOf({ sessionId }, count) {
  return until(`${count} have finished`, async () => {
    const finished = (await server.all(`/sessions/${sessionId}/instructions`)).filter((one) => one.finished_at);
    return (
      finished.length >= count &&
      finished.map(({ status, result, error_message }) => `${status}: ${result ?? error_message}`)
    );
  });
}

/** `fieldcast agent` with a program that notes each start and end, and works for as long as the file `hold` is there. */
function commandFor({ agentId }, ...flags) {
  const folder = temporaryFolder();
  const [script, hold, record] = ["act it.cjs", "hold", "record"].map((name) => join(folder, name));
  writeFileSync(hold, "");
  writeFileSync(record, "");
  writeFileSync(
    script,
    `const fs = require("fs"), [, , hold, record] = process.argv, n = JSON.parse(fs.readFileSync(0)).sequence_number;
    fs.appendFileSync(record, "start" + n + " ");
    const timer = setInterval(() => fs.existsSync(hold) || (clearInterval(timer), fs.appendFileSync(record, "end" + n + " ")), 10);`,
  );
  return {
    start: () =>
      server.spawn([
        "agent",
        "--agent-id",
        agentId,
        "--journal",
        join(folder, "journal"),
        "--exec",
        `"${process.execPath}" "${script}" ${hold} ${record}`,
        ...flags,
      ]),
    record: () => readFileSync(record, "utf8"),
    release: () => rmSync(hold),
    journal: join(folder, "journal", "journal.jsonl"),
  };
}

test("what a handler returns or throws becomes the outcome, and what has no handler is declined", async () => {
  const session = await server.session();
  const handlers = {
    fine: () => "done\0\ud800",
    broken: () => Promise.reject(new Error("jammed")),
    unwilling() {
      throw new Declined("out of range");
    },
  };
  for (const instruction_type of ["fine", "broken", "unwilling", "constructor"])
    await session.send({ instruction_type });
  const agent = await agentFor(session, { handlers });
  assert.deepEqual(await outcomesOf(session, 4), [
    "processed: done\ufffd\ufffd",
    "failed: jammed",
    "declined: out of range",
    "declined: No handler for constructor",
  ]);
  await server.post(`/sessions/${session.sessionId}/close`);
  assert.equal(await agent.done, "session_closed");
  assert.deepEqual(agent.statistics, {
    connections: 1,
    disconnections: 0,
    received: 4,
    duplicates: 0,
    processed: 1,
    failed: 1,
    declined: 2,
  });
});

test("an outcome waits in the journal while the link is down, also across a restart of the agent", async () => {
  const [session, proxy, journalDir] = [await server.session(), await startProxy(server.url), temporaryFolder()];
  let runs = 0;
  const handlers = {
    test() {
      proxy.cut(true);
      return `run ${++runs}`;
    },
  };
  const first = await agentFor(session, { url: proxy.url, journalDir, handlers });
  await session.send();
  await until("it has run", () => runs === 1);
  await first.stop();
  proxy.cut(false);
  const second = await agentFor(session, { url: proxy.url, journalDir, handlers });
  assert.deepEqual([await outcomesOf(session, 1), runs], [["processed: run 1"], 1]);
  await second.stop();
  proxy.close();
});

test("a proxy's own answers neither end a connected agent nor cost it an outcome", async () => {
  const session = await server.session();
  const answered = [];
  let status = 0;
  const proxy = createServer((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (status) return answered.push(method) && outgoing.writeHead(status).end();
    const onward = request(server.url + url, { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode)),
    );
    incoming.pipe(onward.on("error", () => {}));
    outgoing.on("close", () => onward.destroy());
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const test = () => {
    status = 407;
    proxy.closeAllConnections();
    return "done";
  };
  const agent = await agentFor(session, { url: `http://127.0.0.1:${proxy.address().port}`, handlers: { test } });
  await session.send();
  const tried = (method) => answered.filter((one) => one === method).length > 2;
  await until("both kinds of request were tried again", () => tried("GET") && tried("POST"));
  status = 0;
  assert.deepEqual(await outcomesOf(session, 1), ["processed: done"]);
  await agent.stop();
  assert.equal(await agent.done, "stopped");
  proxy.close();
});

test("a connection that falls silent is replaced", async () => {
  const [session, proxy] = [await server.session(), await startProxy(server.url)];
  const agent = await agentFor(session, { url: proxy.url, silenceMs: 1000, handlers: { test: () => "heard" } });
  await until("it is connected", () => agent.statistics.connections === 1);
  proxy.freeze();
  await session.send();
  assert.deepEqual(await outcomesOf(session, 1), ["processed: heard"]);
  assert.match(agent.events.find(({ type }) => type === "disconnected").reason, /silence/);
  await agent.stop();
  proxy.close();
});

test("an instruction that is sent again is not run again", async () => {
  const session = await server.session({ policy: { ack_timeout_seconds: 0.01, max_attempts: 20 } });
  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
  let runs = 0;
  // While the agent's thread is blocked it can acknowledge nothing, so the server sends again.
  const agent = await agentFor(session, {
    handlers: { test: () => `run ${++runs}` },
    onEvent: ({ type }) => type === "received" && block(),
  });
  await session.send();
  assert.deepEqual(await outcomesOf(session, 1), ["processed: run 1"]);
  await until("a duplicate was seen", () => agent.statistics.duplicates > 0);
  await agent.stop();
  assert.equal(runs, 1);
});

test("the agent gives up on a wrong key, an unknown or closed session, and a newer connection", async () => {
  const session = await server.session();
  await assert.rejects((await agentFor(session, { key: "wrong" })).done, { status: 401 });
  await assert.rejects((await agentFor({ ...session, sessionId: "none" })).done, { status: 404 });
  const agent = await agentFor(session);
  const superseded = assert.rejects(agent.done, /Superseded/);
  await until("it is connected", () => agent.statistics.connections === 1);
  await session.connect();
  await superseded;
  await server.post(`/sessions/${session.sessionId}/close`);
  await assert.rejects((await agentFor(session)).done, { status: 409 });
});

test("after a kill, the program that was cut off is waited for and reported as interrupted, and never run again", async () => {
  const session = await server.session();
  const command = commandFor(session);
  await session.send();
  await session.send();
  const first = command.start();
  await until(
    "the program runs",
    () => command.record() === "start1 " && readFileSync(command.journal, "utf8").includes('"process"'),
  );
  assert.match((await command.start().finished).stderr, /Another agent is running on the journal/);
  await first.end("SIGKILL");
  appendFileSync(command.journal, '{"id":"torn');
  const second = command.start();
  await until("it waits", () => second.output.stderr.includes("still at work"));
  command.release();
  assert.deepEqual(await outcomesOf(session, 2), ["failed: interrupted", "processed: null"]);
  assert.deepEqual([command.record(), (await second.end()).status], ["start1 end1 start2 end2 ", 0]);
});

test("a repeatable program is run again after a kill", async () => {
  const session = await server.session();
  const command = commandFor(session, "--repeatable");
  await session.send();
  const first = command.start();
  await until(
    "the program runs",
    () => command.record() === "start1 " && readFileSync(command.journal, "utf8").includes('"process"'),
  );
  await first.end("SIGKILL");
  command.release();
  const second = command.start();
  assert.deepEqual([await outcomesOf(session, 1), command.record()], [["processed: null"], "start1 end1 start1 end1 "]);
  await second.end();
});

test("SIGTERM lets the instruction in hand finish, and reports it", async () => {
  const session = await server.session();
  const command = commandFor(session);
  await session.send();
  const agent = command.start();
  await until("the program runs", () => command.record() === "start1 ");
  const ended = agent.end();
  await until("it has left", async () => !(await server.get(`/sessions/${session.sessionId}`)).connected);
  command.release();
  assert.deepEqual([(await ended).status, await outcomesOf(session, 1)], [0, ["processed: null"]]);
});

test("what the journal holds unstarted is declined if it has expired or its session is closed", async () => {
  for (const reason of ["expired", "session_closed"]) {
    const [session, journalDir] = [await server.session(), temporaryFolder()];
    await session.send();
    const { data: instruction, id: cursor } = await (await session.connect()).next("instruction");
    const entry = {
      id: instruction.instruction_id,
      sessionId: session.sessionId,
      cursor,
      instruction,
      runByMs: Date.now() + (reason === "expired" ? -1 : 60_000),
    };
    writeFileSync(
      join(journalDir, "journal.jsonl"),
      `{"format":1,"agentId":"${session.agentId}"}\n${JSON.stringify(entry)}\n`,
    );
    if (reason === "session_closed") await server.post(`/sessions/${session.sessionId}/close`);
    const agent = await agentFor(session, { journalDir, handlers: { test: () => "ran" } });
    agent.done.catch(() => {});
    assert.deepEqual(await outcomesOf(session, 1), [`declined: ${reason}`]);
    await agent.stop();
  }
});

test("with no handler the command prints in plain ASCII and declines; a payload never reaches a shell", async () => {
  const [session, trap] = [await server.session(), join(temporaryFolder(), "trap")];
  await session.send({ instruction_type: "é", payload: { text: "\u001b[31m😀" } });
  const printing = server.spawn(["agent", "--agent-id", session.agentId]);
  await outcomesOf(session, 1);
  const { stdout, stderr } = await printing.end();
  assert.match(stdout, /#1 \\u00e9 {"text":"\\u001b\[31m\\ud83d\\ude00"}\n.*#1 declined/);
  assert.doesNotMatch(stdout + stderr, /[^ -~\n]/);

  await session.send({ payload: { text: `$(touch ${trap})` } });
  const echoing = server.spawn(["agent", "--agent-id", session.agentId, "--exec", `echo $HOME; touch ${trap}`]);
  assert.deepEqual([(await outcomesOf(session, 2))[1], existsSync(trap)], [`processed: $HOME; touch ${trap}`, false]);
  await echoing.end();
});

test.run();
