import * as assert from "node:assert/strict";
import { serverFor } from "#harness/server.js";
import { SEED, seededRandom, testData, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const real = testData("microscope", "results.jsonl");

const post = ({ sessionId }, messages) => server.post(`/results?session_id=${sessionId}`, messages);
const whatIf = ({ sessionId }, body) => server.post(`/sessions/${sessionId}/what-if`, body);
const ctf = (gridsquare_id, micrograph_id, value) => ({
  event_type: "ctf.completed",
  gridsquare_id,
  micrograph_id,
  ctf_max_resolution_estimate: value,
});
const codesOf = async ({ agentId }) =>
  (await server.get(`/agents/${agentId}/diagnosis`)).findings.map(({ code }) => code);

/** Results of every kind, among outcomes, cancellations, resends and changes of policy. */
async function eventfulSession(random) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const session = await server.session({
    policy: { min_micrographs: 2, adaptive: pick(false, { every: 4, quantile: 0.5 }) },
  });
  await session.connect();
  const square = () => `S${Math.floor(random() * 12)}`;
  const change = (body) => server.call("PUT", `/sessions/${session.sessionId}/policy`, { body });
  const onOne = async (status, act) => {
    const one = pick(...(await server.all(`/sessions/${session.sessionId}/instructions?status=${status}`)));
    if (one) await act(one.instruction_id);
  };
  const steps = [
    (n) =>
      post(
        session,
        [1, 2, 3].map((k) => ctf(square(), `m${n}-${k}`, 2.5 + random() * 3)),
      ),
    () =>
      post(session, {
        event_type: "gridsquare.model_prediction",
        gridsquare_id: square(),
        prediction_value: 0.4 + random() * 0.6,
      }),
    () =>
      post(session, {
        event_type: "foilhole.model_prediction",
        gridsquare_id: square(),
        foilhole_id: pick("a", "b"),
        prediction_value: random(),
      }),
    () => onOne("delivered", (id) => session.ack(id, pick("failed", "failed", "declined", "processed"))),
  ];
  const rarer = [
    () => post(session, { event_type: "MODEL_PARAMETER_UPDATE", key: "quality_threshold", value: pick(0.5, 0.7) }),
    () =>
      change(
        pick({ mode: pick("automatic", "automatic", "approve", "observe") }, { ctf_resolution_minimum: pick(3, 4, 5) }),
      ),
    () =>
      onOne("queued,awaiting_approval", (id) =>
        server.ask("POST", `/instructions/${id}/${pick("cancel", "approve", "reject")}`),
      ),
    () => onOne("failed,declined", (id) => server.post(`/instructions/${id}/resend`)),
  ];
  for (let n = 0; n < 150; n++) await pick(...steps, ...steps, ...rarer)(n);
  return session;
}

test("what-if with the session's own policy makes exactly its real decisions, and stores nothing", async () => {
  for (const session of await Promise.all(
    [0, 1, 2, 3, 4, 5].map((n) => eventfulSession(seededRandom(SEED * 10 + n))),
  )) {
    const decided = (await server.all(`/sessions/${session.sessionId}/decisions`)).map(
      ({ decision_id: _, session_id: __, instruction_id: ___, mode: ____, ...rest }) => rest,
    );
    assert.ok(decided.length > 10);
    const { policy } = await server.get(`/sessions/${session.sessionId}`);
    const before = await server.metric("fieldcast_log_position");
    for (const body of [{}, { policy }]) {
      const { decisions, same_as_real } = await whatIf(session, body);
      assert.deepEqual([decisions, same_as_real], [decided, true]);
    }
    assert.equal(
      (await whatIf(session, { policy: { min_micrographs: 1, gridsquare_quality_threshold: 1 } })).same_as_real,
      false,
    );
    assert.equal(await server.metric("fieldcast_log_position"), before);
  }
});

test("what-if counts the micrographs, the good ones and the time that a skip would have saved", async () => {
  const session = await server.session({ policy: { min_micrographs: 2 } });
  await post(session, [
    ...[3.6, 3.7, 3.2, 3.8, 4.5].map((value, n) => ctf("A", `a${n}`, value)),
    ctf("B", "b1", 9),
    ctf("B", "b2", 9),
  ]);
  const strict = await whatIf(session, { policy: { ctf_resolution_minimum: 3.5 }, seconds_per_micrograph: 10 });
  assert.deepEqual(
    strict.skipped_gridsquares.map((one) => [one.gridsquare_id, one.really_skipped, one.micrographs_saved]),
    [
      ["A", false, 3],
      ["B", true, 0],
    ],
  );
  assert.deepEqual(
    [strict.good_micrographs_lost, strict.good_by_own_policy_lost, strict.microscope_seconds_saved],
    [1, 2, 30],
  );
  const lenient = await whatIf(session, { policy: { ctf_resolution_minimum: 10 } });
  assert.deepEqual(
    [lenient.no_longer_skipped, lenient.microscope_seconds_saved],
    [["B"], null],
    "results that came in one batch give no pace",
  );

  await server.call("PUT", `/sessions/${session.sessionId}/policy`, { body: { ctf_resolution_minimum: 3.5 } });
  const later = { policy: { ctf_resolution_minimum: 3.5 } };
  assert.deepEqual(
    [
      (await whatIf(session, later)).micrographs_saved,
      (await whatIf(session, { ...later, from_start: true })).micrographs_saved,
    ],
    [0, 3],
  );
});

test("what-if takes the microscope's pace from the acquisition's exposure times", async () => {
  const session = await server.session({ acquisition_uuid: "timed" });
  await server.post("/acquisitions", { uuid: "timed" });
  const item = (kind, uuid, parent_uuid, fields) => ({ kind, uuid, parent_uuid, fields });
  const exposures = [0, 8, 16, 50].map((second) =>
    item("micrograph", `m${second}`, "h", { acquisition_datetime: new Date(second * 1000).toISOString() }),
  );
  const holders = [
    item("grid", "g", "timed", { name: "g" }),
    item("gridsquare", "s", "g", { gridsquare_id: 1 }),
    item("foilhole", "h", "s", { foilhole_id: 2 }),
  ];
  await server.post("/acquisitions/timed/items", { items: [...holders, ...exposures] });
  const { seconds_per_micrograph, seconds_from } = await whatIf(session);
  assert.deepEqual([seconds_per_micrograph, seconds_from], [8, "exposure_times"]);
});

test.needing(real, "on RELION's tutorial results, what-if foresees what a session with that policy does", async () => {
  const session = await server.session();
  await server.cli("feed", real.path, "--session", session.sessionId);
  const { skipped_gridsquares } = await whatIf(session, { policy: { ctf_resolution_minimum: 3.3 } });
  assert.deepEqual(
    skipped_gridsquares.map((one) => [one.gridsquare_id, one.message_id, one.micrographs_saved]),
    [
      ["GS_1", "mic-00025-ctf", 1],
      ["GS_2", "mic-00031-ctf", 1],
    ],
  );
});

test("an adaptive threshold follows the session's values, and each change is an event", async () => {
  const session = await server.session({ policy: { adaptive: true } });
  await post(
    session,
    Array.from({ length: 20 }, (_, n) => ctf(`S${n}`, `m${n}`, 4.1 + n / 20)),
  );
  const [change] = await server.all(`/events?stream=session/${session.sessionId}&type=PolicyChanged`);
  assert.deepEqual(change.data, {
    changes: { ctf_resolution_minimum: 4.85 },
    adapted: { from: 4, quantile: 0.8, values: 20 },
  });
  assert.equal((await server.get(`/sessions/${session.sessionId}`)).policy.ctf_resolution_minimum, 4.85);
  const { body } = await server.ask("POST", "/sessions", {
    body: { agent_id: "a", policy: { adaptive: { bounds: { ctf_resolution_minimum: [5, 3] } } } },
  });
  assert.equal(body.detail, "policy.adaptive.bounds.ctf_resolution_minimum must be [least, most].");
});

test("the diagnosis follows an agent from never connected through trouble to closed", async () => {
  assert.equal((await server.ask("GET", "/agents/nobody/diagnosis")).status, 404);
  const session = await server.session({ policy: { ack_timeout_seconds: 0.05, max_attempts: 20 } });
  assert.deepEqual(await codesOf(session), ["never_connected"]);
  let stream = await session.connect();
  assert.equal((await server.get(`/agents/${session.agentId}/diagnosis`)).status, "ok");
  const id = await session.send();
  await until("it is overdue", async () => (await codesOf(session)).includes("unacknowledged"));
  await session.ack(id, "failed", { error_message: "The stage is jammed" });
  assert.equal(
    (await server.get(`/agents/${session.agentId}/diagnosis`)).summary,
    "1 failed in the last hour: The stage is jammed",
  );
  for (let n = 0; n < 5; n++) stream = await session.connect();
  await server.post(`/sessions/${session.sessionId}/pause`);
  await server.post(`${session.path}/logs`, { logs: [{ level: "ERROR", message: "Disk full" }] });
  stream.close();
  await until("it is away", async () => (await codesOf(session))[0] === "disconnected");
  assert.deepEqual(await codesOf(session), ["disconnected", "paused", "competing_agents", "failed", "logged_error"]);
  await server.post(`/sessions/${session.sessionId}/close`);
  assert.equal((await codesOf(session))[0], "no_session");
});

test("the analysis counts outcomes, retries and reconnects within its period, and agrees with the instructions' own times", async () => {
  const session = await server.session();
  const ids = [
    await session.send(),
    await session.send(),
    await session.send(),
    await session.send(),
    await session.send(),
  ];
  await session.connect();
  await session.connect();
  await server.post(`/instructions/${ids[4]}/cancel`);
  for (const [n, status] of ["processed", "processed", "processed", "declined"].entries())
    await session.ack(ids[n], status);
  const path = `/agents/${session.agentId}/analysis`;
  const { instructions, success_rate, retries, connections, reconnects, latency_ms, failures } = await server.get(path);
  assert.deepEqual([instructions, success_rate, retries, connections, reconnects], [5, 0.75, 1, 2, 1]);
  assert.deepEqual(failures, [{ status: "declined", cause: "no reason given", count: 1 }]);
  const waits = (await server.all(`/sessions/${session.sessionId}/instructions`))
    .slice(0, 4)
    .map((one) => Date.parse(one.delivered_at) - Date.parse(one.created_at));
  waits.sort((a, b) => a - b);
  assert.deepEqual([latency_ms.delivery.p50, latency_ms.delivery.max], [waits[1], waits[3]]);
  const before = await server.get(`${path}?to=2000-01-01`);
  assert.deepEqual(
    [before.instructions, before.success_rate, before.connections, before.latency_ms.outcome],
    [0, null, 0, null],
  );
});

test.run();
