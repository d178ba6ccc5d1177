import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { program, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

/** The agents are the protocol page's own examples, so the page cannot go stale. */
function exampleUnder(heading) {
  const page = readFileSync(join(ROOT, "docs", "developers", "agent-protocol.md"), "utf8");
  return /```\w+\n(.*?)```/s.exec(page.slice(page.indexOf(heading)))[1];
}

async function prepared() {
  const session = await server.session();
  const env = {
    URL: server.url,
    AGENT: session.agentId,
    KEY: await server.makeKey("agent", { agent_id: session.agentId }),
  };
  const processed = (count) =>
    until(
      `${count} are processed`,
      async () => (await server.get(`/sessions/${session.sessionId}`)).counts.processed === count,
    );
  return { session, env, processed };
}

test.needing(program("curl"), "curl acts as an agent", async () => {
  const { session, env, processed } = await prepared();
  await session.send({ payload: { instruction_id: "a decoy" } });
  const agent = run("sh", ["-c", exampleUnder("## An agent in curl")], { env });
  await session.send();
  await processed(2);
  await server.post(`/sessions/${session.sessionId}/close`);
  const { stdout } = await agent.finished;
  assert.deepEqual(stdout.match(/"sequence_number":\d/g), ['"sequence_number":1', '"sequence_number":2']);
});

test("the eventsource package acts as an agent, across a restart of the server", async () => {
  const { session, env, processed } = await prepared();
  const agent = run(process.execPath, ["--input-type=module", "-e", exampleUnder("## An agent with EventSource")], {
    env,
  });
  await session.send({ instruction_type: "first" });
  await processed(1);
  await server.restart("SIGKILL");
  await session.send({ instruction_type: "second" });
  await processed(2);
  await server.post(`/sessions/${session.sessionId}/close`);
  const { stdout, status } = await agent.finished;
  assert.deepEqual([stdout, status], ["first {}\nsecond {}\n", 0]);
});

test("the example agent moves its stage and takes images", async () => {
  const { session, env } = await prepared();
  const move = (x) =>
    session.send({ instruction_type: "microscope.control.move_stage", payload: { stage_position: { x, y: 2, z: 0 } } });
  await move(10);
  await session.send({ instruction_type: "microscope.control.take_image" });
  await move(5000);
  const agent = run(process.execPath, ["scripts/run.mjs", "examples/simulated-microscope", env.AGENT], {
    env: { FIELDCAST_URL: env.URL, FIELDCAST_KEY: env.KEY, JOURNAL: join(server.dataDir, "example") },
  });
  await until("the last is declined", () => agent.output.stdout.includes("declined"));
  assert.match(
    (await agent.end()).stdout,
    /^processed The stage is at 10, 2, 0.\nprocessed Took image 1 at 10, 2.\ndeclined/,
  );
});

test.run();
