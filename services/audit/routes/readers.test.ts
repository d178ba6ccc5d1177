import * as assert from "node:assert/strict";
import { connect } from "nats";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

async function consumers() {
  const { host, username: user, password: pass } = new URL(server.natsUrl);
  const nats = await connect({ servers: host, user, pass });
  const { state } = await (await nats.jetstreamManager()).streams.info("FIELDCAST");
  await nats.close();
  return state.consumer_count;
}

test("readers that stop reading are held to a bound, slow nobody else, and lose nothing", async () => {
  const session = await server.session();
  const path = `/events/stream?stream=session/${session.sessionId}&type=InstructionQueued`;
  const stalled = await Promise.all([1, 2, 3].map(() => server.stream(path)));
  for (const { response } of stalled) response.pause();
  const eager = await server.stream(path);
  for (let n = 0; n < 200; n++) await session.send({ payload: { text: "x".repeat(200_000) } });
  await until("the eager reader has all 40 MB", () => eager.frames.length === 200);
  assert.ok((await server.metric("fieldcast_slow_readers_total")) >= 3);
  const unsent = await server.metric("fieldcast_unsent_bytes");
  assert.ok(unsent > 0 && unsent < 3 * 1.5 * 2 ** 20, `${unsent} bytes wait for 3 readers`);

  for (const { response } of stalled) response.resume();
  for (const stream of stalled) {
    await until("it has caught up", () => stream.frames.length >= 200);
    assert.deepEqual(
      stream.frames.map(({ id }) => id),
      eager.frames.map(({ id }) => id),
    );
  }
  for (const stream of [eager, ...stalled]) stream.close();
});

test("1,000 dropped connections leave no stream, socket, timer, consumer or connected agent behind", async () => {
  const sessions = await Promise.all(Array.from({ length: 25 }, () => server.session()));
  const held = async () => ({
    streams: await server.metric("fieldcast_open_streams"),
    agents: await server.metric("fieldcast_connected_agents"),
    consumers: await consumers(),
  });
  const resources = () => server.metric("nodejs_active_resources");
  const before = await resources();
  await Promise.all(
    sessions.map(async ({ path }) => {
      for (let n = 0; n < 40; n++) {
        // Live, in the middle of a replay, as an agent, and before the answer has come.
        const route =
          ["/events/stream?from=now", "/events/stream?type=SessionOpened,InstructionQueued"][n % 8] ??
          `${path}/instructions/stream`;
        if (n % 8 < 5) (await server.stream(route)).response.socket.resetAndDestroy();
        else
          await fetch(server.url + route, {
            headers: { "x-api-key": server.key },
            signal: AbortSignal.timeout(n % 8),
          }).catch(() => {});
      }
    }),
  );
  let last = {};
  await until("everything is released", async () => {
    last = await held();
    return last.streams === 0 && last.agents === 0 && last.consumers === 1;
  }).catch(() => assert.deepEqual(last, { streams: 0, agents: 0, consumers: 1 }));
  // The clients' idle keep-alive sockets are still open.
  await until(`about ${before} resources are left`, async () => (await resources()) <= before + 2 * sessions.length);
  await until("no agent shows as connected", async () =>
    (await server.all("/sessions")).every(({ connected }) => !connected),
  );
});

test.run();
