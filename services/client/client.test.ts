import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { startProxy } from "#harness/proxy.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { createClient, RequestError } from "./index.js";

const test = tests();
const server = serverFor(test);
const clientAt = (url = server.url, options = {}) => createClient({ url, key: server.key, ...options });
const MOVE = { instruction_type: "move", payload: {} };

/** Passes requests on to the server, and drops the answers to the first ones. */
async function losingAnswers(count) {
  const keys = [];
  const proxy = createServer((incoming, outgoing) => {
    const isLost = keys.push(incoming.headers["idempotency-key"]) <= count;
    const { method, headers } = incoming;
    incoming.pipe(
      request(server.url + incoming.url, { method, headers }, (answer) => {
        if (isLost) answer.resume().on("end", () => outgoing.destroy());
        else answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
      }),
    );
  });
  await once(proxy.listen(0, "127.0.0.1").unref(), "listening");
  return { url: `http://127.0.0.1:${proxy.address().port}`, keys };
}

/** Follows a stream in the background. */
function following(client, name, input) {
  const [frames, retries, stopping] = [[], [], new AbortController()];
  const options = { ...input, signal: stopping.signal, onRetry: (error) => retries.push(error) };
  const ended = (async () => {
    for await (const frame of client.follow(name, options)) frames.push(frame);
  })();
  return { frames, retries, stop: () => Promise.all([stopping.abort(), ended]) };
}

test("an id reaches the server as it is, whatever it holds", async () => {
  const session_id = "grid/7 ?#%20 é $& :agent_id";
  await clientAt().request("POST /sessions", { body: { agent_id: "odd", session_id } });
  const session = await clientAt().request("GET /sessions/:session_id", { params: { session_id } });
  assert.deepEqual([session.session_id, session.status], [session_id, "active"]);
});

test("a refusal is an error with the server's status and words, and is not repeated", async () => {
  const { url, keys } = await losingAnswers(0);
  const refusal = await clientAt(url)
    .request("POST /sessions", { body: {} })
    .catch((error) => error);
  assert.ok(refusal instanceof RequestError);
  assert.deepEqual(
    [refusal.status, refusal.message, refusal.isTransient, keys.length],
    [400, "agent_id is missing.", false, 1],
  );
});

test("a list is read page after page, with its filters", async () => {
  const { sessionId: session_id, send } = await server.session();
  const sent = [];
  for (let count = 0; count < 7; count++) sent.push(await send());
  await server.post(`/instructions/${sent[2]}/cancel`);
  const { url, keys: requests } = await losingAnswers(0);
  const query = { limit: 2, status: ["queued", "delivered"] };
  const listed = await clientAt(url).list("GET /sessions/:session_id/instructions", { params: { session_id }, query });
  assert.deepEqual(
    listed.map(({ instruction_id }) => instruction_id),
    sent.toSpliced(2, 1),
  );
  assert.equal(requests.length, 3);
});

test("a POST whose answer is lost is repeated with the same key, and takes effect once", async () => {
  const { sessionId: session_id } = await server.session();
  const { url, keys } = await losingAnswers(2);
  const made = await clientAt(url, { patienceMs: 60_000 }).request("POST /sessions/:session_id/instructions", {
    params: { session_id },
    body: MOVE,
  });
  assert.ok(keys[0]);
  assert.deepEqual(keys, [keys[0], keys[0], keys[0]]);
  const stored = await server.all(`/sessions/${session_id}/instructions`);
  assert.deepEqual(
    stored.map(({ instruction_id }) => instruction_id),
    [made.instruction_id],
  );
});

test("a caller's own idempotency key holds across clients, and no patience means one try", async () => {
  const { sessionId: session_id } = await server.session();
  const { url, keys } = await losingAnswers(1);
  const send = () =>
    clientAt(url).request("POST /sessions/:session_id/instructions", {
      params: { session_id },
      body: MOVE,
      idempotencyKey: "move-1",
      patienceMs: 0,
    });
  await assert.rejects(send, { status: undefined, isTransient: true });
  assert.deepEqual(await send(), await send());
  assert.deepEqual(keys, ["move-1", "move-1", "move-1"]);
  assert.equal((await server.all(`/sessions/${session_id}/instructions`)).length, 1);
});

test("a server that stays away is given up", async () => {
  const { url, keys } = await losingAnswers(Infinity);
  await assert.rejects(clientAt(url, { patienceMs: 1000 }).request("GET /status"), /No answer from Fieldcast/);
  assert.ok(keys.length > 0);
});

test("a stream goes on after breaks with no gap and no repeat, also from a cursor that was kept", async () => {
  const { sessionId, send } = await server.session();
  const proxy = await startProxy(server.url);
  const query = { stream: `session/${sessionId}`, type: "InstructionQueued" };
  const { frames, retries, stop } = following(clientAt(proxy.url), "GET /events/stream", { query });
  const sent = [];
  for (let round = 0; round < 3; round++) {
    sent.push(await send());
    await until("the frame has come", () => frames.length === sent.length);
    proxy.cut(true);
    sent.push(await send(), await send());
    proxy.cut(false);
  }
  await until("all frames have come", () => frames.length >= sent.length);
  await stop();
  proxy.close();
  assert.deepEqual(
    frames.map(({ data }) => data.data.instructionId),
    sent,
  );
  assert.ok(retries.length >= 3);
  for await (const { id } of clientAt().follow("GET /events/stream", { query, lastEventId: frames[4].id })) {
    assert.equal(id, frames[5].id);
    break;
  }
});

test("a stream from now that breaks before its first frame loses nothing", async () => {
  const { sessionId, send } = await server.session();
  const proxy = await startProxy(server.url);
  const openStreams = () => server.metric('fieldcast_open_streams{kind="events"}');
  await until("no stream is open", async () => !(await openStreams()));
  const query = { stream: `session/${sessionId}`, from: "now" };
  const { frames, stop } = following(clientAt(proxy.url), "GET /events/stream", { query });
  await until("the stream is open", openStreams);
  proxy.cut(true);
  const missed = await send();
  proxy.cut(false);
  await until("the frame has come", () => frames.length > 0);
  await stop();
  proxy.close();
  assert.deepEqual(
    frames.map(({ data }) => data.data.instructionId),
    [missed],
  );
});

test("a stream that is refused fails, and is not tried for ever", async () => {
  const frames = clientAt(server.url, { key: await server.makeKey("pipeline") }).follow("GET /events/stream");
  await assert.rejects(frames.next(), { status: 403 });
});

test("a file comes as it was sent", async () => {
  const page = await buffer(clientAt().download("GET /docs"));
  assert.equal(page.toString(), (await server.ask("GET", "/docs")).body);
});

test.run();
