import * as assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { program, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
// Debian's packages are for its own Python, which another on PATH may hide.
const PYTHON =
  ["python3", "/usr/bin/python3"].find((name) => !program(name, "-c", "import requests").missing) ?? "python3";
const requests = program(PYTHON, "-c", "import requests");
const sorted = (text) => text.split(" ").sort();

async function startClient({ agentId, path }, { url = server.url, slowSeconds = 0 } = {}) {
  const key = await server.makeKey("agent", { agent_id: agentId });
  const client = run(PYTHON, [
    "scripts/harness/smartem_client.py",
    url.replace("//", `//agent:${key}@`) + path,
    `${slowSeconds}`,
  ]);
  return {
    ...client,
    ran: () =>
      client.output.stdout
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}

async function debugSession(fields) {
  const { agent_id, session_id } = await server.post("/debug/sessions/create", fields);
  return server.sessionAt(agent_id, session_id);
}

/** Passes everything on, but answers the acknowledgements that `refuses` picks with 502, after the server has had them. */
async function flakyProxy(refuses) {
  let acks = 0;
  const proxy = http.createServer((request, response) => {
    const onward = http.request(
      server.url + request.url,
      { method: request.method, headers: request.headers },
      (answer) => {
        if (request.url.endsWith("/ack") && refuses(++acks))
          answer.resume().on("end", () => response.writeHead(502).end());
        else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      },
    );
    request.pipe(onward);
  });
  await once(proxy.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${proxy.address().port}`;
}

test.needing(
  requests,
  "SmartEM's client runs each of 100 instructions once, in order, in shapes that it knows",
  async () => {
    const session = await debugSession({
      agent_id: "smartem",
      policy: { ack_timeout_seconds: 0.05, max_attempts: 12 },
    });
    const prediction = (n, quality_score) => ({
      event_type: "gridsquare.model_prediction",
      payload: { gridsquare_id: `S${n}`, prediction_results: { quality_score } },
    });
    const create = (body) => server.post(`/debug/session/${session.sessionId}/create-instruction`, body);
    const kinds = [
      (n) => server.post(`/results?session_id=${session.sessionId}`, prediction(n, 0.1)),
      (n) =>
        server.post(`/results?session_id=${session.sessionId}`, {
          event_type: "foilhole.model_prediction",
          gridsquare_id: `S${n}`,
          foilhole_uuid: "h",
          prediction_value: 1,
        }),
      (n) =>
        create({
          instruction_type: "athena.control.reorder_gridsquares",
          payload: { gridsquare_order: [{ gridsquare_id: `S${n}`, quality_score: 1 }] },
        }),
      (n) =>
        create({
          instruction_type: "microscope.control.move_stage",
          payload: { stage_position: { x: n, y: 0, z: 0 }, speed: "slow" },
          sequence_number: 1000 - n,
        }),
    ];
    for (let n = 0; n < 50; n++) await kinds[n % 4](n);
    // One acknowledgement is refused once. Another is refused three times, after which the client reports a failure.
    const client = await startClient(session, {
      url: await flakyProxy((n) => [5, 20, 21, 22].includes(n)),
      slowSeconds: 0.3,
    });
    for (let n = 50; n < 100; n++) await kinds[n % 4](n);
    await until(
      "all are processed",
      async () => (await server.get(`/sessions/${session.sessionId}`)).counts.processed === 100,
      60_000,
    );
    await server.call("DELETE", `/debug/sessions/${session.sessionId}/close`);
    assert.deepEqual([(await client.finished).status, client.output.stderr], [0, ""]);

    const all = await server.all(`/sessions/${session.sessionId}/instructions`);
    assert.deepEqual(
      client.ran(),
      all.map((one) => ({ id: one.instruction_id, type: one.instruction_type, known: true })),
    );
    const { timeouts, retries, success_rate } = await server.get("/agents/smartem/analysis");
    assert.deepEqual([timeouts >= 10, retries, success_rate], [true, 0, 1]);
    assert.equal((await server.all(`/events?stream=session/${session.sessionId}&type=AcknowledgementNoted`)).length, 1);
  },
);

test.needing(requests, "a client that is killed at work is not given that instruction again", async () => {
  const session = await debugSession({ agent_id: "killed" });
  for (let n = 0; n < 11; n++) await server.post(`/debug/session/${session.sessionId}/create-instruction`);
  const first = await startClient(session, { slowSeconds: 600 });
  await until("it works on the tenth", () => first.ran().length === 10);
  await first.end("SIGKILL");
  const second = await startClient(session);
  await until(
    "the last is processed",
    async () => (await server.get(`/sessions/${session.sessionId}`)).counts.processed === 10,
  );
  const all = await server.all(`/sessions/${session.sessionId}/instructions`);
  assert.deepEqual([all[9].reason, second.ran().map(({ id }) => id)], ["delivery_unknown", [all[10].instruction_id]]);
  assert.equal((await server.get("/agents/killed/diagnosis")).findings[0].code, "ignored_instructions");
  await second.end();
});

test("the debug routes answer in SmartEM's shapes", async () => {
  for (const { session_id } of await server.all("/sessions?status=active"))
    await server.post(`/sessions/${session_id}/close`);
  assert.equal(
    (await server.ask("POST", "/debug/sessions/create", { body: { acquisition_uuid: "none" } })).status,
    404,
  );
  assert.equal((await server.ask("POST", "/debug/sessions/create", { body: { agent_id: 5 } })).status, 422);
  const created = await server.post("/debug/sessions/create-managed", {
    description: "Why",
    experimental_parameters: { kv: 300 },
  });
  assert.deepEqual(
    [Object.keys(created).sort(), created.created_via],
    [sorted("session_id status created_via timestamp"), "connection_manager"],
  );
  const session = server.sessionAt("test-agent", created.session_id);
  const create = async (body) =>
    (await server.post(`/debug/session/${session.sessionId}/create-instruction`, body)).instruction_id;
  await session.connect();
  await session.ack(await create({ sequence_number: 7 }), "failed");
  await create();
  await create();

  const { instructions, ...totals } = await server.get(`/debug/session/${session.sessionId}/instructions`);
  assert.deepEqual(totals, {
    session_id: session.sessionId,
    total_instructions: 3,
    acknowledgement_statistics: { failed: 1 },
  });
  assert.deepEqual(
    instructions.map((one) => [
      one.status,
      one.acknowledgements_count,
      Boolean(one.sent_at),
      Boolean(one.acknowledged_at),
    ]),
    [
      ["pending", 0, false, false],
      ["sent", 0, true, false],
      ["acknowledged", 1, true, true],
    ],
  );
  const { instruction_type, payload, sequence_number, metadata } = instructions[2];
  assert.deepEqual(
    [instruction_type, payload, sequence_number, metadata],
    ["test.instruction", { test: true }, 1, { sequence_number: 7 }],
  );

  const [{ active_sessions }, { active_connections }] = [
    await server.get("/debug/sessions"),
    await server.get("/debug/agent-connections"),
  ];
  assert.deepEqual(
    Object.keys(active_sessions[0]).sort(),
    sorted(
      "session_id agent_id acquisition_uuid name description status created_at started_at last_activity_at experimental_parameters",
    ),
  );
  assert.deepEqual(active_sessions[0].experimental_parameters, { kv: 300 });
  assert.deepEqual(
    Object.keys(active_connections[0]).sort(),
    sorted("connection_id agent_id session_id connection_type status created_at last_heartbeat_at client_info"),
  );
  const { timestamp: _, ...stats } = await server.get("/debug/connection-stats");
  assert.deepEqual(stats, {
    active_connections: 1,
    active_sessions: 1,
    pending_instructions: 1,
    sent_instructions: 1,
    total_instructions_pending: 2,
  });
});

test("the first 500 lines of an agent's log are kept, and can be read by level", async () => {
  const session = await server.session();
  const logs = Array.from({ length: 600 }, (_, n) => ({
    timestamp: "2025-03-01T10:00:00.123456",
    level: n === 3 ? "error" : "INFO",
    logger_name: "a",
    message: `${n} ${"x".repeat(3000)}`,
  }));
  assert.deepEqual(await server.post(`${session.path}/logs`, { logs }), { stored: 500 });
  assert.deepEqual(
    (await server.all(`/sessions/${session.sessionId}/logs`)).map(({ message }) => message),
    logs.slice(0, 500).map(({ message }) => message),
  );
  const [error, ...others] = await server.all(`/sessions/${session.sessionId}/logs?level=Error`);
  assert.deepEqual([error.timestamp, others], ["2025-03-01T10:00:00.123Z", []]);
  assert.equal(
    (await server.ask("POST", `/agent/other/session/${session.sessionId}/logs`, { body: { logs: [] } })).status,
    403,
  );
});

test.run();
