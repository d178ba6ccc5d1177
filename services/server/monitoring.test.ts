import * as assert from "node:assert/strict";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { parse } from "yaml";
import { run } from "#harness/processes.js";
import { SMTP, startMailbox, startWebhook } from "#harness/receivers.js";
import { serverFor } from "#harness/server.js";
import { allOf, program, temporaryFolder, tests, until } from "#harness/testing.js";
import { freePorts } from "#infra/process/ports.js";

const test = tests();
const PROMTOOL = program("promtool");
const FOLDER = "infra/deploy/monitoring";
const read = (name) => readFileSync(join(FOLDER, name), "utf8");
const panelQueries = JSON.parse(read("dashboard.json")).panels.flatMap(({ targets = [] }) =>
  targets.map(({ expr }) => expr),
);
const alertQueries = parse(read("alerts.yaml")).groups.flatMap(({ rules }) => rules.map(({ expr }) => expr));

const flat = (attributes) => Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));
const spans = [];
const collector = createServer(async (request, response) => {
  for (const { resource, scopeSpans } of (await json(request)).resourceSpans) {
    for (const span of scopeSpans.flatMap((scope) => scope.spans)) {
      const sent = { path: request.url, tenant: request.headers["x-tenant"], ...flat(resource.attributes) };
      spans.push({ ...span, attributes: flat(span.attributes), sent });
    }
  }
  response.end("{}");
}).listen(0, "127.0.0.1");
await once(collector, "listening");
const server = serverFor(test, {
  env: {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}`,
    OTEL_EXPORTER_OTLP_HEADERS: "x-tenant=lab",
    FIELDCAST_MAX_AGENT_SERIES: "2",
    OTEL_BSP_SCHEDULE_DELAY: "20",
    OTEL_EXPORTER_OTLP_TIMEOUT: "2000",
  },
});
const closeCollector = () => collector.close().closeAllConnections();
test.after(closeCollector);

const spanNamed = (name, traceId) =>
  until(`the span ${name} arrives`, () =>
    spans.find((span) => span.name === name && (!traceId || span.traceId === traceId)),
  );

async function steer(headers) {
  const session = await server.session();
  const stream = await session.connect();
  const result = { event_type: "gridsquare.model_prediction", gridsquare_id: "1", prediction_value: 0.1 };
  const answer = await server.ask("POST", `/results?session_id=${session.sessionId}`, { body: result, headers });
  const { data } = await until("the instruction comes", () => stream.frames.find(({ id }) => id));
  await session.ack(data.instruction_id);
  stream.close();
  return { answer, session };
}

test("the caller's trace holds the request and all that follows from it, up to the agent's outcome", async () => {
  const [traceId, spanId] = ["ab".repeat(16), "cd".repeat(8)];
  const traceparent = `00-${traceId}-${spanId}-01`;
  const { answer, session } = await steer({ traceparent });
  assert.equal(answer.headers.traceparent, traceparent);
  const request = await spanNamed("POST /results", traceId);
  assert.deepEqual([request.parentSpanId, request.attributes["http.response.status_code"]], [spanId, answer.status]);
  assert.deepEqual(
    [request.sent.path, request.sent.tenant, request.sent["service.name"]],
    ["/v1/traces", "lab", "fieldcast"],
  );
  for (const name of [
    "ResultRecorded",
    "DecisionMade",
    "InstructionQueued",
    "InstructionDelivered",
    "InstructionProcessed",
  ]) {
    const { parentSpanId, attributes } = await spanNamed(name, traceId);
    assert.deepEqual([parentSpanId, attributes["fieldcast.stream"]], [request.spanId, `session/${session.sessionId}`]);
  }
});

test("a request with no trace starts one, one that is not sampled sends nothing, and no span holds a key", async () => {
  const unsampled = "ef".repeat(16);
  await steer({ traceparent: `00-${unsampled}-${"12".repeat(8)}-00` });
  const key = await server.makeKey("analyst");
  const { traceId, parentSpanId } = await spanNamed("POST /keys");
  await spanNamed("KeyIssued", traceId);
  assert.equal(parentSpanId, undefined);
  for (const absent of [unsampled, key, server.key]) assert.ok(!JSON.stringify(spans).includes(absent));
});

test("a collector that is away costs a warning and no request", async () => {
  closeCollector();
  assert.ok((await steer()).answer.status < 300);
  await until("the server says so", () => server.process.output.stderr.includes("Could not send spans"));
});

test("every query of the dashboard and the alerts names metrics that the server has", async () => {
  const kinds = [...(await server.get("/metrics")).matchAll(/^# TYPE (\w+) (\w+)/gm)];
  const known = ["up", ...kinds.map(([, name, kind]) => (kind === "histogram" ? `${name}_bucket` : name))];
  for (const query of [...panelQueries, ...alertQueries]) {
    const bare = query.replace(/\{.*?\}|\[.*?\]|\b(by|on) \(.*?\)/g, " ");
    const names = [...bare.matchAll(/\b[a-z]\w*\b(?!\s*\()/g)]
      .map(([name]) => name)
      .filter((name) => !/^(and|unless)$/.test(name));
    assert.ok(names.length > 0, query);
    assert.deepEqual(
      names.filter((name) => !known.includes(name)),
      [],
      query,
    );
  }
});

test("sessions, instructions and unknown paths add no series", async () => {
  const seriesAfterWork = async () => {
    await steer();
    await server.ask("GET", `/${crypto.randomUUID()}`);
    const lines = (await server.get("/metrics")).match(/^fieldcast_\S+/gm);
    return lines.filter((line) => !/AgentDisconnected|agent_id=/.test(line));
  };
  assert.deepEqual(await seriesAfterWork(), await seriesAfterWork());
});

test.needing(
  PROMTOOL,
  "promtool accepts the metrics, the dashboard's queries and the example's configuration",
  async () => {
    const folder = temporaryFolder();
    cpSync(FOLDER, folder, { recursive: true });
    writeFileSync(join(folder, "fieldcast.key"), "key");
    const rules = panelQueries.map((expr, index) => ({
      record: `panel${index}`,
      expr: expr.replaceAll("$__rate_interval", "1m"),
    }));
    writeFileSync(join(folder, "panels.yaml"), JSON.stringify({ groups: [{ name: "panels", rules }] }));
    const input = await server.get("/metrics");
    for (const args of [["metrics"], ["rules", "panels.yaml"], ["config", "prometheus.yaml"]]) {
      const { status, stdout, stderr } = await run("promtool", ["check", ...args], { input, cwd: folder }).finished;
      assert.equal(status, 0, stdout + stderr);
    }
  },
);

test("each agent of an open session has series of its own, up to the cap", async () => {
  for (const { session_id } of await server.all("/sessions?status=active"))
    await server.post(`/sessions/${session_id}/close`);
  const [here, away] = await Promise.all(["a", 'b "\\', "c"].map((agent_id) => server.session({ agent_id })));
  const stream = await here.connect();
  await Promise.all([away.send(), away.send()]);
  const expected = [
    'fieldcast_agent_connected{agent_id="a"} 1',
    'fieldcast_agent_connected{agent_id="b \\"\\\\"} 0',
    'fieldcast_agent_open_instructions{agent_id="a"} 0',
    'fieldcast_agent_open_instructions{agent_id="b \\"\\\\"} 2',
    "fieldcast_agents_without_series 1",
  ];
  const shown = async () => (await server.get("/metrics")).match(/^fieldcast_agent(_connected|_open|s_without).*/gm);
  await until("they are shown", async () => `${await shown()}` === `${expected}`).finally(stream.close);
});

test.needing(
  allOf(PROMTOOL, program("prometheus-alertmanager"), SMTP),
  "Prometheus and Alertmanager tell of a crashed engine, by webhook and by email",
  async () => {
    const [folder, hook, mailbox] = [temporaryFolder(), await startWebhook(), await startMailbox()];
    const [manager, prometheus] = (await freePorts(2)).map((port) => `127.0.0.1:${port}`);
    cpSync(FOLDER, folder, { recursive: true });
    writeFileSync(join(folder, "fieldcast.key"), await server.makeKey("analyst"));
    const localised = read("prometheus.yaml")
      .replace("127.0.0.1:8080", new URL(server.url).host)
      .replace("127.0.0.1:9093", manager);
    writeFileSync(join(folder, "prometheus.yaml"), localised.replaceAll("15s", "1s"));
    const env = {
      ALERT_WEBHOOK_URL: `${hook.url}?it's`,
      ALERT_EMAIL_TO: "staff@example.org",
      ALERT_SMTP_HOST: mailbox.address,
    };
    const running = [
      run(
        "sh",
        [
          join(FOLDER, "run-alertmanager.sh"),
          join(folder, "store"),
          "prometheus-alertmanager",
          `--web.listen-address=${manager}`,
        ],
        { env },
      ),
      run(
        "prometheus",
        ["--config.file=prometheus.yaml", "--storage.tsdb.path=data", `--web.listen-address=${prometheus}`],
        { cwd: folder },
      ),
    ];
    try {
      const ask = () =>
        fetch(`http://${prometheus}/api/v1/query?query=fieldcast_engine_restarts_total`).then(
          (answer) => answer.json(),
          () => ({}),
        );
      await until("it has scraped the server", async () => (await ask().catch(() => ({}))).data?.result.length, 60_000);
      server.signal("postgres", "SIGKILL");
      const { body } = await until(
        "the alert arrives",
        () => hook.taken.find(({ raw }) => raw.includes("FieldcastEngineRestarted")),
        90_000,
      );
      assert.match(body.alerts[0].annotations.summary, /The embedded postgres of 127.0.0.1:\d+ crashed/);
      await until("its email too", () => mailbox.mails().some((mail) => mail.includes("FieldcastEngineRestarted")));
    } finally {
      await Promise.all([...running.map((one) => one.end("SIGKILL")), mailbox.stop(), hook.close()]);
    }
  },
);

test("an analyst's key still reads the metrics while the log is away, and they say so", async () => {
  const key = await server.makeKey("analyst");
  const health = async () =>
    (await server.call("GET", "/metrics", { key }))
      .match(/^fieldcast_service_health.*/gm)
      .map((line) => line.split(" ")[1]);
  assert.deepEqual(await health(), ["1", "1", "1", "1"]);
  server.signal("nats", "SIGSTOP");
  try {
    assert.equal((await health())[0], "0");
  } finally {
    server.signal("nats", "SIGCONT");
  }
});

test.run();
