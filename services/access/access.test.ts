import * as assert from "node:assert/strict";
import { ROLES } from "#domain/access/roles.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test, {
  env: { FIELDCAST_CORS_ORIGINS: "https://console.example.org", FIELDCAST_LOG_LEVEL: "debug" },
});

async function routes(ids = {}) {
  const { paths } = await server.get("/openapi.json");
  return Object.entries(paths).flatMap(([pattern, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      name: `${method.toUpperCase()} ${pattern}`,
      roles: operation["x-roles"],
      async statusWith(key) {
        const example = method === "post" ? operation.requestBody?.content["application/json"]?.example : undefined;
        const body = example?.uuid ? { ...example, uuid: crypto.randomUUID() } : example;
        const response = await server.open(
          method,
          pattern.replace(/{(\w+)}/g, (_, name) => ids[name] ?? "nothing"),
          { key, body },
        );
        response.destroy();
        return response.statusCode;
      },
    })),
  );
}

test("every route but the public ones needs a key, and lets only its declared roles through", async () => {
  const keys = {};
  for (const role of ROLES) keys[role] = await server.makeKey(role, role === "agent" ? { agent_id: "nothing" } : {});
  const open = [];
  for (const { name, roles, statusWith } of await routes()) {
    // A wrong password gets 401 too.
    if (name === "POST /login" ? roles.length === 0 : (await statusWith(null)) !== 401) {
      open.push(name);
      continue;
    }
    assert.equal(await statusWith(keys.admin.slice(0, -1) + (keys.admin.endsWith("0") ? "1" : "0")), 401, name);
    for (const role of ROLES)
      assert.equal((await statusWith(keys[role])) === 403, !roles.includes(role), `${name} as ${role}`);
  }
  assert.deepEqual(open.sort(), [
    "GET /",
    "GET /console/files/{name}",
    "GET /docs",
    "GET /health",
    "GET /openapi.json",
    "GET /ready",
    "GET /status",
    "GET /version",
    "POST /login",
    "POST /login/sso",
    "POST /login/sso/start",
  ]);
});

test("the roles that only read or only post can do nothing else", async () => {
  const all = await routes();
  const may = (role) =>
    all
      .filter(({ name, roles }) => roles.includes(role) && !/^POST .(tokens|logout)$/.test(name))
      .map(({ name }) => name);
  assert.deepEqual(
    may("pipeline").filter(
      (name) => !/^POST .(results|micrographs|quality_predictions)|^PUT .micrographs|prediction_models/.test(name),
    ),
    [],
  );
  assert.deepEqual(
    [...may("analyst"), ...may("auditor")].filter((name) => !/^GET |what-if$|^POST .sql$/.test(name)),
    [],
  );
  assert.deepEqual(
    may("auditor").filter((name) => may("analyst").includes(name) === /^GET (.console)?.(events|audit)/.test(name)),
    [],
  );
  assert.deepEqual(
    ROLES.filter((role) => may(role).some((name) => name.includes("/keys"))),
    ["admin"],
  );
});

test("an agent's key cannot touch another agent, whichever ids it mixes", async () => {
  const [own, victim] = [await server.session(), await server.session()];
  const key = await server.makeKey("agent", { agent_id: own.agentId });
  const stream = await victim.connect();
  const instruction_id = await victim.send();
  const history = () => server.all(`/events?stream=session/${victim.sessionId}`);
  const before = await history();
  let tried = 0;
  for (const [agent_id, session_id] of [
    [victim.agentId, victim.sessionId],
    [own.agentId, victim.sessionId],
    [victim.agentId, own.sessionId],
    [own.agentId, own.sessionId],
  ]) {
    for (const { name, statusWith } of await routes({ agent_id, session_id, instruction_id })) {
      const namesVictim =
        name.includes("{instruction_id}") ||
        (name.includes("{agent_id}") && agent_id === victim.agentId) ||
        (name.includes("{session_id}") && session_id === victim.sessionId);
      if (!namesVictim) continue;
      assert.ok([403, 404].includes(await statusWith(key)), `${name} with ${agent_id} and ${session_id}`);
      tried += 1;
    }
  }
  assert.ok(tried > 40);
  assert.deepEqual([await history(), stream.ended], [before, false]);
});

test("a key is taken as Bearer, as X-API-Key and as the password of Basic", async () => {
  const key = await server.makeKey("ApiAdmin");
  for (const headers of [
    { authorization: `bearer ${key}` },
    { "x-api-key": key },
    { authorization: `Basic ${btoa(`anyone:${key}`)}` },
  ]) {
    assert.equal((await server.ask("GET", "/keys", { key: null, headers })).status, 200);
  }
  assert.match((await server.ask("POST", "/keys", { body: { role: "agent" } })).body.detail, /agent_id is missing/);
});

test("of two keys the bearer acts, unless the route takes that for an outside service's token", async () => {
  const ask = { key: await server.makeKey("analyst"), headers: { "x-api-key": server.key } };
  assert.equal((await server.ask("GET", "/keys", ask)).status, 403);
  assert.equal((await server.ask("DELETE", "/detect/no-such-media", ask)).status, 404);
});

test("revoking a key ends its streams and its tokens on every gateway", async () => {
  const peer = await server.peer().start();
  const { key, key_id } = await server.post("/keys", { role: "auditor", name: "night audit" });
  const { access_token } = await peer.call("POST", "/tokens", { key });
  const withToken = `/events/stream?from=now&access_token=${access_token}`;
  assert.equal(
    (await peer.ask("GET", `/events?access_token=${access_token}`, { key: null })).status,
    401,
    "a token opens only streams",
  );
  const streams = [await peer.stream("/events/stream", { key }), await server.stream(withToken, { key: null })];
  assert.equal((await server.all("/keys?limit=2")).at(-1).name, "night audit");
  await server.call("DELETE", `/keys/${key_id}`);
  for (const stream of streams) {
    assert.equal((await stream.next("error")).data.error, "key_revoked");
    await until("it ends", () => stream.ended);
  }
  for (const one of [server, peer]) {
    assert.deepEqual(
      [(await one.ask("GET", "/events", { key })).status, (await one.ask("GET", withToken, { key: null })).status],
      [401, 401],
    );
  }
  await peer.stop();
});

test("logging out ends that token, its streams and its stream tokens, on every gateway and for good", async () => {
  const peer = await server.peer(["--roles", "gateway"]).start();
  const user = { email: "barbara@example.org", password: "a long enough password" };
  await server.post("/users", { ...user, role: "auditor" });
  const [{ token: key }, { token: other }] = await Promise.all([0, 1].map(() => server.post("/login", user)));
  const withToken = `/events/stream?access_token=${(await peer.call("POST", "/tokens", { key })).access_token}`;
  const ending = [await peer.stream("/events/stream", { key }), await server.stream(withToken, { key: null })];
  const staying = await peer.stream("/events/stream", { key: other });
  assert.equal((await server.ask("POST", "/logout", { key })).status, 204);
  for (const stream of ending) assert.equal((await stream.next("error")).data.error, "key_revoked");
  await server.session({ session_id: "after-the-logout" });
  await until("the other login's stream goes on", () => staying.raw.includes("after-the-logout"));
  // The last character of a signature has two bits to spare.
  const respelt = key.slice(0, -1) + String.fromCharCode(key.charCodeAt(key.length - 1) + 1);
  const statusesAt = async (one) => [
    (await one.ask("GET", withToken, { key: null })).status,
    ...(await Promise.all(
      [key, respelt, other].map(async (key) => (await one.ask("POST", "/tokens", { key })).status),
    )),
  ];
  assert.deepEqual(await statusesAt(peer), [401, 401, 401, 201]);
  await peer.restart();
  assert.deepEqual(await statusesAt(peer), [401, 401, 401, 201]);
  await peer.stop();
  assert.match((await server.ask("POST", "/logout")).body.detail, /A key is revoked with DELETE/);
  assert.deepEqual((await server.readModels()).skipped_events, []);
});

test("a key with a rate gets 429 beyond it, and is told how long to wait", async () => {
  const key = await server.makeKey("analyst", { requests_per_minute: 2 });
  const answers = [];
  for (let n = 0; n < 3; n++) answers.push(await server.ask("GET", "/metrics", { key }));
  assert.deepEqual(
    answers.map(({ status }) => status),
    [200, 200, 429],
  );
  assert.ok(answers[2].headers["retry-after"] > 20 && answers[2].headers["retry-after"] <= 30);
});

test("a refused key or login is logged with who, where and why, and a flood of them takes few lines", async () => {
  const peer = server.peer(["--roles", "gateway"]);
  Object.assign(peer.options.env, { FIELDCAST_PROXY_HOPS: "1", FIELDCAST_LOG_LEVEL: "info" });
  await peer.start();
  const headers = { "x-forwarded-for": "192.0.2.7" };
  const user = { email: "grace@example.org", password: "a long enough password" };
  await server.post("/users", { ...user, role: "analyst" });
  const { key, key_id } = await server.post("/keys", { role: "analyst", requests_per_minute: 1 });
  const mistyped = key.slice(0, -1) + (key.endsWith("0") ? "1" : "0");
  for (const one of [key, key, mistyped]) await peer.ask("GET", "/keys", { key: one, headers });
  await peer.ask("GET", `/events/stream?access_token=${key}`, { key: null, headers });
  for (const email of [user.email, user.password])
    await peer.ask("POST", "/login", { body: { email, password: "a guess" }, headers });
  for (let n = 0; n < 200; n++) await peer.ask("GET", "/keys", { key: `fc_${1e11 + n}_${"0".repeat(48)}` });

  const { stderr } = await peer.stop();
  const lines = stderr.match(/.*"Refused .*/g).map((line) => JSON.parse(line));
  assert.deepEqual(
    lines
      .slice(0, 6)
      .map(({ msg, actor, address, route, reason }) => [msg, actor, address, route, reason.slice(0, 21)]),
    [
      ["Refused a key", `key:${key_id}`, "192.0.2.7", "GET /keys", "This needs a key with"],
      ["Refused a key", `key:${key_id}`, "192.0.2.7", "GET /keys", "This key may make 1 r"],
      ["Refused a key", `key:${key_id}`, "192.0.2.7", "GET /keys", "This key is not valid"],
      ["Refused a key", undefined, "192.0.2.7", "GET /events/stream", "The access_token is n"],
      ["Refused a login", `user:${user.email}`, "192.0.2.7", undefined, "The email or the pass"],
      ["Refused a login", undefined, "192.0.2.7", undefined, "The email or the pass"],
    ],
  );
  assert.deepEqual([lines.length, lines.at(-1).count], [17, 190]);
  for (const secret of [key.slice(-48, -1), user.password, "a guess"]) assert.ok(!stderr.includes(secret));
});

test("a caller who has added its bytes to the log gets 429 on every gateway, and can still read and stop things", async () => {
  const peer = server.peer(["--roles", "gateway"]);
  peer.options.env.FIELDCAST_MAX_LOG_BYTES_PER_DAY = "100000";
  await peer.start();
  const { sessionId } = await server.session();
  const body = { instruction_type: "test", payload: { text: "x".repeat(60_000) } };
  let position = 0;
  /** Gives the answers to three instructions, each through a gateway that has heard of those before. */
  async function sendThree(key, first = peer) {
    const answers = [];
    for (const to of [first, first, peer]) {
      await until("it has heard", async () => (await to.metric("fieldcast_log_position")) >= position);
      answers.push(await to.ask("POST", `/sessions/${sessionId}/instructions`, { key, body }));
      position = Number(answers.at(-1).headers["log-position"]?.split("-")[1] ?? position);
    }
    return answers;
  }
  const statusesOf = async (...args) => (await sendThree(...args)).map(({ status }) => status);

  const key = await server.makeKey("operator");
  const [stored, , refused] = await sendThree(key, server);
  assert.equal(refused.status, 429);
  assert.match(refused.body.detail, /100000 bytes a day.*FIELDCAST_MAX_LOG_BYTES_PER_DAY/);
  assert.ok(refused.headers["retry-after"] > 4 * 3600 && refused.headers["retry-after"] < 6 * 3600);
  await peer.call("GET", "/metrics", { key });
  for (const path of [`/instructions/${stored.body.instruction_id}/cancel`, `/sessions/${sessionId}/pause`])
    await peer.call("POST", path, { key });

  const user = { email: "edsger@example.org", password: "a long enough password" };
  await server.post("/users", { ...user, role: "operator" });
  const { token } = await server.post("/login", user);
  assert.deepEqual(await statusesOf(token), [201, 201, 429]);
  await peer.call("POST", "/logout", { key: token });
  assert.deepEqual(await statusesOf((await server.post("/login", user)).token), [429, 429, 429]);

  const raised = await server.cli("keys", "create", "--role", "operator", "--log-bytes-per-day", "200000");
  for (const key of [raised.stdout.trim(), await server.makeKey("admin")])
    assert.deepEqual(await statusesOf(key), [201, 201, 201]);
  assert.match((await peer.stop()).stderr, /has used them up.*Refused a key/);
});

test("blobs do not count against that limit", async () => {
  const key = await server.makeKey("admin", { log_bytes_per_day: 10_000 });
  for (const n of [0, 1]) await server.call("POST", "/artifacts", { key, body: Buffer.alloc(65_536, n) });
  await server.call("POST", "/sessions", { key, body: { agent_id: "after-the-blobs" } });
});

test("CORS lets only the listed origins in, on streams too", async () => {
  const allowed = async (method, path, origin) => {
    const response = await server.open(method, path, { headers: { origin } });
    response.destroy();
    return response.headers["access-control-allow-origin"];
  };
  for (const [method, path] of [
    ["OPTIONS", "/sessions"],
    ["GET", "/sessions/none"],
    ["GET", "/events/stream"],
  ]) {
    assert.equal(await allowed(method, path, "https://console.example.org"), "https://console.example.org");
    assert.equal(await allowed(method, path, "https://other.example.org"), undefined);
  }
});

test("no key is in the event log, the read models, the metrics or the server's own log", async () => {
  const { key } = await server.call("POST", "/keys", {
    body: { role: "auditor" },
    headers: { "idempotency-key": "k" },
  });
  const { access_token } = await server.call("POST", "/tokens", { key });
  await server.stream(`/events/stream?access_token=${access_token}`, { key: null });
  const everything = JSON.stringify([
    await server.all("/events"),
    await server.readModels(),
    await server.get("/metrics"),
    await server.get("/status"),
    server.process.output.stderr,
  ]);
  assert.match(everything, /KeyIssued.*Answered/);
  for (const secret of [
    key.slice(-48),
    access_token,
    server.key,
    server.read("secret.key"),
    server.read("postgres", "password"),
    new URL(server.natsUrl).password,
  ]) {
    assert.ok(!everything.includes(secret));
  }
});

test.run();
