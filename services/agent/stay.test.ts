import * as assert from "node:assert/strict";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

test("with --stay an agent waits for its first session, and goes on to the next, also through a restart", async () => {
  const flags = ["--stay", "--journal", temporaryFolder(), "--exec", `"${process.execPath}" -p "'done'"`];
  const agent = server.spawn(["agent", "--agent-id", "krios", ...flags]);
  for (const round of [1, 2, 3]) {
    await until("it waits", () => agent.output.stderr.split("Waiting for the next session").length > round);
    if (round === 3) await server.restart();
    const session = await server.session({ agent_id: "krios" });
    const id = await session.send();
    await until("it is processed", async () => (await server.get(`/instructions/${id}`)).status === "processed");
    await server.post(`/sessions/${session.sessionId}/close`);
  }
  const { status, stderr } = await agent.end();
  assert.deepEqual([status, /Stopped: .* 3 processed/.test(stderr)], [0, true]);
});

test("it still ends on a key that is refused, or on a session that does not exist", async () => {
  for (const [flags, cause] of [
    [["--key", "fc_wrong"], /key/],
    [["--session-id", "mistyped"], /no session mistyped/],
  ]) {
    const { status, stderr } = await server.cli(
      "agent",
      "--agent-id",
      "krios",
      "--stay",
      "--journal",
      temporaryFolder(),
      ...flags,
    );
    assert.deepEqual([status, cause.test(stderr)], [1, true], stderr);
  }
});

test.run();
