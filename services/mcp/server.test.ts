import * as assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { FIELDCAST } from "#harness/checkout.js";
import { writeVisit } from "#harness/epu-visit.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const client = new Client({ name: "test", version: "1" });
const folder = temporaryFolder();
const visit = writeVisit(folder);
let session = {};

test.before(async () => {
  session = await server.session({ policy: { min_micrographs: 2 } });
  const agent = server.spawn(["agent", "--json", "--agent-id", session.agentId, "--watch", folder, "--exec", "true"]);
  await until("the visit is reported", () => agent.output.stdout.includes("caught_up"));
  await server.post(
    "/results",
    visit.squares[0].micrographs.map(({ name }) => ({
      event_type: "ctf.completed",
      micrograph_id: name,
      ctf_max_resolution_estimate: 5,
    })),
  );
  await until("the skip is done", () => agent.output.stdout.includes('"reported"'));
  await agent.end();
  const args = [FIELDCAST, "mcp", "--url", server.url, "--key", await server.makeKey("analyst"), "--root", folder];
  await client.connect(new StdioClientTransport({ command: process.execPath, args }));
});
test.after(() => client.close());

async function use(name, input = {}) {
  const { isError, content, structuredContent } = await client.callTool({ name, arguments: input });
  if (isError) throw new Error(content[0].text);
  assert.deepEqual(JSON.parse(content[0].text), structuredContent);
  return structuredContent;
}

test("every tool says that it only reads, and SmartEM's four are among them", async () => {
  const { tools } = await client.listTools();
  assert.ok(tools.every(({ annotations }) => annotations.readOnlyHint));
  assert.deepEqual(
    tools.slice(0, 4).map(({ name }) => name),
    ["parse_epu_directory", "query_quality_metrics", "query_acquisitions", "query_grid_status"],
  );
});

test("the folder and the server tell the same of a visit", async () => {
  const { counts, grids } = await use("parse_epu_directory", { path: folder });
  assert.deepEqual(counts, visit.counts);
  const status = await use("query_grid_status", { grid_id: grids[0].name });
  assert.deepEqual(
    [status.gridsquares.total, status.foilholes.total, status.micrographs.total],
    [counts.gridsquares, counts.foilholes, counts.micrographs],
  );
  const { acquisitions } = await use("query_acquisitions");
  const low = await use("query_quality_metrics", { path: folder, threshold: 1e9 });
  assert.deepEqual(
    [low.low_quality_count, (await use("query_quality_metrics", { path: folder, threshold: -1 })).low_quality_count],
    [2, 0],
  );
  assert.deepEqual(
    await use("query_quality_metrics", { path: acquisitions[0].uuid, threshold: 1e9, source: "api" }),
    low,
  );
});

test("an assistant gets from a session to a trace, a diagnosis and a what-if, and changes nothing", async () => {
  await until("the agent's leaving is recorded", async () => !(await use("list_sessions")).items[0].connected);
  const before = await server.metric("fieldcast_log_position");
  const [{ session_id, agent_id }] = (await use("list_sessions")).items;
  const [{ instruction_id }] = (await use("list_instructions", { session_id })).items;
  const { decision, messages } = await use("trace_instruction", { instruction_id });
  assert.deepEqual([decision.gridsquare_id, messages[0].triggered], [visit.squares[0].id, true]);
  assert.equal((await use("diagnose_agent", { agent_id })).findings[0].code, "disconnected");
  assert.deepEqual((await use("what_if", { session_id, policy: { ctf_resolution_minimum: 6 } })).no_longer_skipped, [
    visit.squares[0].id,
  ]);
  assert.equal(await server.metric("fieldcast_log_position"), before);
});

test("the commands for people tell the same", async () => {
  assert.match(
    (await server.cli("what-if", "--session", session.sessionId)).stdout,
    /the same as the real ones.*100001 +yes +4 +0.*min of microscope time/s,
  );
  assert.match((await server.cli("diagnose", session.agentId)).stdout, /^problem: The agent is away/);
  assert.match((await server.cli("analyse", session.agentId)).stdout, /^1 instruction: 100.0% succeeded/);
});

test("a refusal, a wrong argument and a folder outside --root are errors that say why", async () => {
  symlinkSync(temporaryFolder(), join(folder, "way out"));
  await assert.rejects(use("trace_instruction", { instruction_id: "a/../b" }), /There is no instruction a\/..\/b/);
  await assert.rejects(
    use("what_if", { session_id: session.sessionId, policy: { ctf: 1 } }),
    /policy.ctf is not a known field/,
  );
  await assert.rejects(use("query_acquisitions", { limit: 0 }), /limit/);
  for (const path of [join(folder, ".."), join(folder, "way out")])
    await assert.rejects(use("parse_epu_directory", { path }), /is no folder under/);
});

test.run();
