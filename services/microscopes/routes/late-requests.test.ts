import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createConnection } from "node:net";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startAgent } from "../../agent/index.js";

const test = tests();
const server = serverFor(test);

const pathOf = ({ agentId, sessionId }) => `/agent/${agentId}/session/${sessionId}/instructions/stream`;
const connections = async ({ sessionId }) =>
  (await server.all(`/events?stream=session/${sessionId}`)).filter(({ type }) => type === "AgentConnected");

test("a request whose caller hung up while it was held up does not put out the live connection", async () => {
  const session = await server.session();
  const live = await session.connect();
  server.process.child.kill("SIGSTOP");
  const late = createConnection(Number(new URL(server.url).port), "127.0.0.1").resume();
  late.end(`GET ${pathOf(session)} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer ${server.key}\r\n\r\n`);
  await once(late, "finish").finally(() => server.process.child.kill("SIGCONT"));
  await once(late, "close");
  const id = await session.send();
  assert.equal((await live.next("instruction")).data.instruction_id, id);
  assert.equal((await connections(session)).length, 1);
});

test("the agent numbers its tries, so a late copy of one is refused and it goes on working", async () => {
  const session = await server.session();
  const { agentId, sessionId } = session;
  const options = { url: server.url, key: server.key, agentId, sessionId, journalDir: temporaryFolder() };
  const agent = await startAgent({ ...options, maxPauseMs: 100, handlers: { test: () => "done" } });
  await until("it is connected", () => agent.statistics.connections === 1);
  await server.stop();
  await server.start();
  await until("it is connected again", () => agent.statistics.connections === 2);
  const tries = (await connections(session)).map(({ data }) => data.connectionTry);
  assert.equal(tries.length, 2);
  for (const { runId, number } of tries) {
    const late = await session.connect({ "fieldcast-try": `${runId}.${number}` });
    assert.equal((await late.next("error")).data.error, "unavailable");
  }
  const id = await session.send();
  await until("it is done", async () => (await server.get(`/instructions/${id}`)).status === "processed");
  await agent.stop();
  assert.equal(await agent.done, "stopped");
});

test("a try that is not written as RUN.N is refused with the right form", async () => {
  const session = await server.session();
  for (const text of ["run", "run.", ".1", "run.-1", "a b.1", `${"x".repeat(65)}.1`, `run.${"9".repeat(16)}`]) {
    const { status, body } = await server.ask("GET", pathOf(session), { headers: { "fieldcast-try": text } });
    assert.equal(status, 400, text);
    assert.match(JSON.stringify(body), /Fieldcast-Try must be/);
  }
});

test.run();
