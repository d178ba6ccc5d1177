// A service manager's stop reaches every process of the service at once.
import * as assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { delimiter, dirname, join } from "node:path";
import { fieldsFor } from "#harness/device.js";
import { PROCESS_TREE, terminateTree } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { StandInEngine } from "#harness/stand-in-engine.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { markOf } from "#infra/process/processes.js";

const test = tests(PROCESS_TREE);
const server = serverFor(test);
const field = fieldsFor(test);

/** Stops the server as a service manager would, and checks that it leaves nothing running, to recover or to wonder at. */
async function stopCleanly(meanwhile = async () => {}) {
  const { output, finished } = server.process;
  const logged = output.stderr.length;
  const pids = terminateTree(server.process);
  await meanwhile();
  const { status, stderr } = await finished;
  const records = ["nats", "postgres"].filter((name) => existsSync(join(server.dataDir, name, "process.json")));
  const errors = stderr.slice(logged).match(/.*("level":[56]0|not stop cleanly|Could not store).*/g);
  const left = pids.filter(markOf);
  await server.start();
  assert.deepEqual([status, errors, records, left], [0, null, [], []]);
}

test("a server stops cleanly, also with a request and a stream to finish", async () => {
  await stopCleanly();
  const session = await server.session();
  await session.connect();
  const headers = { authorization: `Bearer ${server.key}`, expect: "100-continue" };
  const slow = request(`${server.url}/sessions/${session.sessionId}/instructions`, { method: "POST", headers });
  await once(slow, "continue");
  const nats = server.pidOf("nats");
  await stopCleanly(async () => {
    await until("NATS has ended", () => !markOf(nats));
    const [answer] = await once(slow.end('{"instruction_type":"late","payload":{}}'), "response");
    assert.equal(answer.resume().statusCode, 201);
  });
  const events = await server.all(`/events?stream=session/${session.sessionId}`);
  assert.equal(events.find(({ type }) => type === "AgentDisconnected").data.reason, "dropped");
});

test("an agent reports the program that was ended with it, and starts no other", async () => {
  const [session, started] = [await server.session(), join(temporaryFolder(), "started")];
  const ids = [await session.send(), await session.send()];
  const flags = ["--journal", temporaryFolder(), "--exec", `sh -c "touch ${started}; exec sleep 600"`];
  const agent = server.spawn(["agent", "--agent-id", session.agentId, ...flags]);
  await until("the program runs", () => existsSync(started));
  terminateTree(agent);
  assert.equal((await agent.finished).status, 0);
  const [first, second] = await Promise.all(ids.map((id) => server.get(`/instructions/${id}`)));
  assert.deepEqual([first.status, first.error_message], ["failed", "sh was ended by SIGTERM"]);
  assert.match(second.status, /queued|delivered/);
});

test("a loader does not hold the end of a container command against the release", async () => {
  const { fleet, device } = await field();
  const engine = await new StandInEngine(device).start();
  for (const [version, command] of [
    ["1", /^load /],
    ["2", / up -d /],
  ]) {
    fleet.publish("web", version, (await engine.build([`fieldcast/web:${version}`])).bytes);
    const loader = device.spawn();
    engine.before = (call) => {
      if (!command.test(call)) return;
      terminateTree(loader);
      throw new Error("terminated");
    };
    const { status, stderr } = await loader.finished;
    assert.deepEqual([status, stderr.match(/Warning.*/)], [0, null]);
    engine.before = undefined;
    await device.once();
  }
  await engine.close();
  assert.deepEqual(fleet.outcomes, ["web 1 installed", "web 2 installed"]);
});

test("a loader does not take the end of a TPM tool for a broken TPM", async () => {
  const [{ device }, tools] = [await field(), temporaryFolder()];
  writeFileSync(join(tools, "tpm2_getrandom"), `#!/bin/sh\ntouch ${tools}/started; exec sleep 600`, { mode: 0o755 });
  const loader = device.spawn([], { PATH: tools + delimiter + process.env.PATH, TPM2TOOLS_TCTI: "none" });
  await until("the tool runs", () => existsSync(join(tools, "started")));
  terminateTree(loader);
  const { status, stderr } = await loader.finished;
  assert.deepEqual(
    [status, stderr.match(/Warning.*/), readdirSync(dirname(device.deviceConf))],
    [0, null, ["device.conf"]],
  );
});

test.run();
