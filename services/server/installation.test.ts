// Runs on compose.yaml's cluster as local processes, or on the installation that FIELDCAST_TEST_URLS names: its proxy and
// two of its gateways, with the admin key in FIELDCAST_TEST_KEY. Faults strike only the local one.

import * as assert from "node:assert/strict";
import { Api } from "#harness/api.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { SEED, tests, until } from "#harness/testing.js";
import { envBreaking } from "../../scripts/faults/breakages.js";
import { CLUSTER, startCluster } from "../../scripts/faults/cluster.js";
import { restartOf } from "../../scripts/faults/faults.js";
import { runFaults } from "../../scripts/faults/run.js";
import { generateFlight } from "../flights/placing/generated-flight.js";

const test = tests();
const given = process.env.FIELDCAST_TEST_URLS?.split(",").map((url) => new Api(url, process.env.FIELDCAST_TEST_KEY));
const need = given ? {} : CLUSTER;
const env = {};
let [cluster, proxy, one, other] = [undefined, ...(given ?? [])];

test.before(async () => {
  if (need.missing) return;
  if (!given) cluster = await startCluster({ envOf: () => env });
  if (cluster) [proxy, one, other] = [cluster.api, ...cluster.gateways];
  const isHealthy = (api) =>
    api.get("/health").then(
      ({ status }) => status === "healthy",
      () => false,
    );
  for (const api of [one, other, proxy]) await until(`${api.url} is healthy`, () => isHealthy(api), 90_000);
});
test.after(() => cluster?.stop());

test.needing(
  need,
  "a result given to one gateway steers the agent of the other, which can move between them",
  async () => {
    const { agentId, sessionId } = await proxy.session();
    const first = await other.sessionAt(agentId, sessionId).connect();
    const result = { event_type: "gridsquare.model_prediction", gridsquare_id: "1", prediction_value: 0.1 };
    await one.post(`/results?session_id=${sessionId}`, result);
    const { id, data } = await first.next("instruction");
    await proxy.sessionAt(agentId, sessionId).ack(data.instruction_id);
    first.close();

    const later = await other.sessionAt(agentId, sessionId).send();
    const second = await one.sessionAt(agentId, sessionId).connect({ "last-event-id": id });
    assert.equal((await second.next("instruction")).data.instruction_id, later);
    assert.equal((await one.get(`/instructions/${data.instruction_id}`)).status, "processed");
    second.close();
    await proxy.post(`/sessions/${sessionId}/close`);
  },
);

test.needing(need, "an idempotency key holds on both gateways, and a revoked key's stream ends on both", async () => {
  const ask = { body: { agent_id: crypto.randomUUID() }, headers: { "idempotency-key": crypto.randomUUID() } };
  const [first, second] = await Promise.all([one, other].map((api) => api.call("POST", "/sessions", ask)));
  assert.deepEqual(second, first);
  const { key, key_id } = await proxy.post("/keys", { role: "auditor" });
  const streams = await Promise.all([one, other, proxy].map((api) => api.stream("/events/stream?from=now", { key })));
  await proxy.call("DELETE", `/keys/${key_id}`);
  await until("all have ended", () => streams.every(({ ended }) => ended));
  await proxy.post(`/sessions/${first.session_id}/close`);
});

test.needing(need, "a photo that one gateway took is served by the other, and worked on by a worker", async () => {
  const generated = generateFlight({ photos: 1 });
  const photos = await photosOf(generated);
  const flight = await createFlight(one, generated.setup, { on_lost: "continue" });
  await flight.upload(photos, 1, { final: true });
  const served = await other.open("GET", `${flight.path}/frames/1/photo`);
  assert.deepEqual(Buffer.concat(await served.toArray()), photos[0]);
  await flight.reaches("completed");
});

if (!given) {
  test.needing(CLUSTER, "the proxy finds a silent gateway by itself, and passes no request to it", async () => {
    const [silent] = cluster.members("gateway");
    const timesPassedOver = () => cluster.members("proxy")[0].logged().split("ready/gateway-1 is DOWN").length;
    const before = timesPassedOver();
    silent.pause();
    try {
      await until("it is passed over", () => timesPassedOver() > before);
      // A command is never sent on to the twin, so one that went to the paused gateway would hang.
      for (let n = 0; n < 6; n++)
        await proxy.call("POST", "/sessions", { body: { agent_id: `a-${n}` }, signal: AbortSignal.timeout(30_000) });
    } finally {
      silent.resume();
    }
  });

  test.needing(
    CLUSTER,
    `nothing is lost, repeated or skipped while processes and links fail (seed ${SEED})`,
    async () => {
      const faults = ["silence-leader", "kill-gateway", "lose-postgres"];
      const { violations, outages, counts } = await runFaults(cluster, { seed: SEED, faults });
      assert.deepEqual(violations, [], JSON.stringify({ violations, outages }, null, 2));
      assert.ok(counts.instructions > 100 && counts.frames > counts.commands);
    },
  );

  test.needing(CLUSTER, "nothing is lost, repeated or skipped while each process is restarted in turn", async () => {
    const faults = cluster.members().map(restartOf);
    const { violations, outages } = await runFaults(cluster, { seed: SEED, faults });
    assert.deepEqual(violations, [], JSON.stringify({ violations, outages }, null, 2));
    assert.equal(outages.length, 13);
  });

  test.needing(CLUSTER, "the same run fails on gateways that answer before they store", async () => {
    Object.assign(env, envBreaking("answer-unstored"));
    await Promise.all(cluster.members("gateway").map((gateway) => gateway.kill().then(gateway.start)));
    const { violations } = await runFaults(cluster, { seed: SEED, faults: [] });
    assert.match(violations.join("\n"), /^ResultRecorded \S+ was acknowledged, and is not in the log/);
  });
}

test.run();
