// Its loops rest once nothing has been stored for 20 s, so this file waits that long.
import * as assert from "node:assert/strict";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";

const test = tests();
const server = serverFor(test);
/** Straight from Postgres, since a request to the server would wake its projectors. */
const statusOf = async ({ sessionId }) =>
  (await server.sql(`select status from fieldcast.sessions where session_id = '${sessionId}'`).catch(() => []))[0]
    ?.status;

test("a server at rest keeps a deadline, mends its read models, and takes up new work", async () => {
  const [lapsing, lasting] = [await server.session({ policy: { idle_timeout_seconds: 45 } }), await server.session()];
  await pause(23_000);
  await server.sql("drop schema fieldcast cascade");
  assert.equal(await until("the read models are back", () => statusOf(lapsing), 60_000), "active");
  await until("the session has closed", async () => (await statusOf(lapsing)) === "closed", 60_000);

  const stream = await lasting.connect();
  const instructionId = await lasting.send();
  assert.equal((await stream.next("instruction")).data.instruction_id, instructionId);
  await until("the agent is counted", async () => (await server.metric("fieldcast_connected_agents")) === 1);

  const device = await simulateDevice(server, "idle");
  await device.ask();
  const { release_id } = await publishOnPaper(server, "idle", "1", { rollout: { waves: [100], soak_seconds: 1 } });
  await device.report((await device.ask())[0], "installed");
  await until("the rollout has completed", async () => {
    await device.ask();
    return (await server.get(`/releases/${release_id}`)).status === "completed";
  });
});

test.run();
