import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { createReader, listSettings } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { LOADER_SETTINGS, readLoaderSettings } from "../loader/settings.js";
import { readSettings, SERVER_SETTINGS } from "../server/settings.js";

const test = tests();
const AMQP_URL = "amqp://user:hunter2@127.0.0.1";
const FIELDCAST_OIDC_ISSUER = "https://login.example.org/realms/facility";
const clients = (text) => ({ FIELDCAST_OIDC_ISSUER, FIELDCAST_OIDC_CLIENTS: text });

test("the role rabbitmq is among the default ones only with AMQP_URL", () => {
  const runs = (flags, env) => readSettings(flags, env).roles.includes("rabbitmq");
  assert.deepEqual(
    [runs({}, {}), runs({}, { AMQP_URL }), runs({ roles: "gateway" }, { AMQP_URL })],
    [false, true, false],
  );
});

test("a collector that cannot be used turns tracing off, and stops no start", () => {
  const { sendsSpans, tracingProblem } = readSettings({}, { OTEL_EXPORTER_OTLP_ENDPOINT: "localhost:4317" });
  assert.equal(sendsSpans, false);
  assert.match(tracingProblem, /^OTEL_EXPORTER_OTLP_ENDPOINT must be a URL/);
});

test("whatever a Kubernetes service is called, its variables change no setting", () => {
  const variables = [...SERVER_SETTINGS, ...listSettings(LOADER_SETTINGS)].map(({ variable }) => variable);
  const otherLinks = /_SERVICE_(HOST|PORT)(_|$)|_PORT_\d+_(TCP|UDP|SCTP)/;
  assert.deepEqual(
    variables.filter((name) => otherLinks.test(name)),
    [],
  );
  const links = Object.fromEntries(
    variables.filter((name) => name.endsWith("_PORT")).map((name) => [name, "tcp://10.96.0.7:80"]),
  );
  assert.deepEqual([readSettings({}, links).port, readLoaderSettings(createReader(links)).port], [8080, 8090]);
});

test("a bad RabbitMQ or OIDC setting is named, and its password is not", () => {
  const cases = [
    [{ FIELDCAST_ROLES: "rabbitmq" }, /needs AMQP_URL/],
    [{ AMQP_URL: "http://user:hunter2@host" }, /AMQP_URL must be a URL/],
    [{ AMQP_URL: "amqp://user:hunter2%@host" }, /AMQP_URL must have each %/],
    [{ AMQP_URL: "amqp:hunter2" }, /AMQP_URL must name a host/],
    [{ AMQP_URL, FIELDCAST_AMQP_QUEUE: "é".repeat(101) }, /FIELDCAST_AMQP_QUEUE must be at most 200 bytes/],
    [{ AMQP_URL, FIELDCAST_AMQP_EVENTS_QUEUE: "smartem_backend" }, /FIELDCAST_AMQP_EVENTS_QUEUE must differ/],
    [{ AMQP_URL, FIELDCAST_AMQP_DEAD_LETTER_QUEUE: "smartem_backend" }, /DEAD_LETTER_QUEUE must differ/],
    [{ AMQP_URL, RABBITMQ_EXCHANGE: "fieldcast.events" }, /FIELDCAST_AMQP_EVENTS_EXCHANGE must differ/],
    [{ FIELDCAST_OIDC_ISSUER: "https://user:hunter2@host" }, /FIELDCAST_OIDC_ISSUER must have no user/],
    [{ FIELDCAST_OIDC_CLIENTS: "{}" }, /needs FIELDCAST_OIDC_ISSUER/],
    [clients("a=agent"), /FIELDCAST_OIDC_CLIENTS is not valid JSON/],
    [clients('{"a": {"role": "boss"}}'), /FIELDCAST_OIDC_CLIENTS.a.role must be/],
    [clients('{"a": {"role": "agent"}}'), /FIELDCAST_OIDC_CLIENTS.a must have agent_ids/],
    [clients('{"a": {"role": "operator", "agent_ids": ["x"]}}'), /and only then/],
  ];
  for (const [env, message] of cases) {
    assert.throws(
      () => readSettings({}, env),
      (error) => error instanceof UsageError && message.test(error.message) && !error.message.includes("hunter2"),
      String(message),
    );
  }
});

test.run();
