import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createConnection } from "node:net";
import { Validator } from "@seriousme/openapi-schema-validator";
import fc from "fast-check";
import { serverFor } from "#harness/server.js";
import { SEED, tests } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

const withPayload = (json) => Buffer.from(`{"instruction_type":"t","payload":${json}}`);
const position = () => server.metric("fieldcast_log_position");

test("bad bodies get a problem that names the cause, and store nothing", async () => {
  const { sessionId } = await server.session();
  const before = await position();
  for (const [body, status, detail] of [
    [Buffer.from('{"instruction_type":'), 400, /not valid JSON/],
    [Buffer.from([0x7b, 0x22, 0xff, 0x22, 0x7d]), 400, /not valid UTF-8/],
    [[], 400, /must be an object/],
    [null, 400, /must be an object/],
    [{}, 400, /^instruction_type is missing/],
    [{ instruction_type: "t", payload: {}, priority: "urgent" }, 400, /^priority must be "high" or "normal" or "low"/],
    [{ instruction_type: "t", payload: {}, expires_in_second: 5 }, 400, /^expires_in_second is not a known field/],
    [{ instruction_type: "t", payload: {}, expires_in_seconds: -1 }, 400, /^expires_in_seconds must be at least/],
    [{ instruction_type: "t".repeat(201), payload: {} }, 400, /^instruction_type has 201 characters; the most is 200/],
    [
      { instruction_type: "athena.control.skip_gridsquares", payload: { gridsquares_to_skip: [{}] } },
      400,
      /^payload.gridsquares_to_skip\[0].gridsquare_id is missing/,
    ],
    [withPayload('{"a":["\\u0000"]}'), 400, /NUL character at payload.a\[0]/],
    [withPayload('{"\\ud800":1}'), 400, /lone surrogate/],
    [withPayload(`{"a":${"[".repeat(63)}${"]".repeat(63)}}`), 400, /more than 64 levels/],
    [withPayload(`{"a":${"[".repeat(400_000)}${"]".repeat(400_000)}}`), 400, /more than 64 levels/],
    [withPayload('{"a":1e999}'), 400, /too large to store/],
    [withPayload(`{"a":"${"x".repeat(256 * 1024)}"}`), 413, /^The instruction is \d+ bytes; the most is 262144/],
    [withPayload(`{"a":"${"x".repeat(20 * 2 ** 20)}"}`), 413, /larger than 1048576 bytes/],
  ]) {
    const answer = await server.ask("POST", `/sessions/${sessionId}/instructions`, { body });
    assert.match(answer.body.detail, detail);
    assert.deepEqual(
      [answer.status, answer.body.status, answer.headers["content-type"]],
      [status, status, "application/problem+json"],
    );
  }
  assert.equal((await server.ask("POST", "/results", { body: Buffer.alloc(8 * 2 ** 20 + 1, " ") })).status, 413);
  assert.match(
    (await server.ask("POST", "/results", { body: Array(10_001).fill({}) })).body.detail,
    /10001 items; the most is 10000/,
  );
  assert.equal(await position(), before);
});

test("a route taken over from SmartEM answers a bad body with 422", async () => {
  const session = await server.session();
  const { status, body } = await session.ack("x", "done");
  assert.deepEqual(
    [status, body.detail],
    [422, 'status must be "received" or "processed" or "failed" or "declined", not "done".'],
  );
});

test("a byte-order mark, UTF-16 and the deepest allowed nesting are taken", async () => {
  const { sessionId } = await server.session();
  const text = `\ufeff{"instruction_type":"t","payload":{"é":${"[".repeat(62)}${"]".repeat(62)},"__proto__":{"constructor":1}}}`;
  for (const encoding of ["utf8", "utf16le"]) {
    const { instruction_id } = await server.post(`/sessions/${sessionId}/instructions`, Buffer.from(text, encoding));
    assert.deepEqual((await server.get(`/instructions/${instruction_id}`)).payload, JSON.parse(text.slice(1)).payload);
  }
});

test("ids with dots, wildcards, slashes or quotes are just text, and reach no other session", async () => {
  const ids = [
    "a.b*>",
    "a.b",
    "*",
    ">",
    "a b",
    "a/b",
    "a%2Fb",
    "%",
    "é😀",
    "'; drop table sessions; --",
    "A.B",
    "__proto__",
    "😀".repeat(100),
  ];
  for (const id of ids) {
    const session = await server.session({ agent_id: id, session_id: id });
    const stream = await session.connect();
    await session.ack(await session.send());
    assert.equal((await stream.next("instruction")).data.session_id, id);
  }
  for (const id of ids) {
    const { session_id, counts } = await server.get(`/sessions/${encodeURIComponent(id)}`);
    assert.deepEqual([session_id, counts.processed], [id, 1]);
    const events = await server.all(`/events?stream=${encodeURIComponent(`session/${id}`)}`);
    assert.deepEqual([...new Set(events.map(({ stream }) => stream))], [`session/${id}`]);
  }
});

test("bad paths, queries and headers are refused by name", async () => {
  for (const [path, status, detail, headers] of [
    ["/sessions/a%00b", 400, /^session_id has a NUL/],
    [`/sessions/${"x".repeat(201)}`, 400, /^session_id has 201 characters/],
    ["/sessions/%ED%A0%80", 404, /no session/],
    ["/sessions?limit=1001", 400, /^limit must be at most 1000/],
    ["/sessions?after=x", 400, /^after must be a number/],
    ["/sessions?status=open", 400, /^status\[0] must be "active"/],
    ["/sessions?agent_id=%00", 400, /^agent_id has a NUL/],
    ["/events?from=yesterday", 400, /^from must be an ISO 8601 time/],
    ["/events/stream?to=2025-02-30", 400, /^to must be an ISO 8601 time/],
    ["/sessions", 400, /^X-Correlation-Id must be/, { "x-correlation-id": "x".repeat(201) }],
    ["/nowhere", 404, /no route \/nowhere/],
    ["/results", 405, /takes POST/],
  ]) {
    const answer = await server.ask("GET", path, { headers });
    assert.match(answer.body.detail, detail);
    assert.equal(answer.status, status);
  }
});

test("an upload that is cut off stores nothing", async () => {
  const socket = createConnection(new URL(server.url).port, "127.0.0.1").resume();
  socket.end(
    `POST /sessions HTTP/1.1\r\nHost: x\r\nX-API-Key: ${server.key}\r\nContent-Length: 99\r\n\r\n{"agent_id":"cut"}`,
  );
  await once(socket, "close");
  assert.deepEqual(await server.all("/sessions?agent_id=cut"), []);
});

test("a repeat with the same Idempotency-Key gets the first answer, on any gateway and after a kill", async () => {
  const message = {
    event_type: "ctf.completed",
    micrograph_uuid: "m",
    ctf_max_resolution_estimate: 3,
    session_id: "once",
  };
  const requests = [
    ["/sessions", { agent_id: "once", session_id: "once" }],
    ["/sessions", { agent_id: "unnamed" }],
    ["/sessions/once/instructions", { instruction_type: "t", payload: {} }],
    ["/results", [message, { ...message, session_id: "absent" }]],
    ["/keys", { role: "analyst" }],
  ];
  const send = async (to, [path, body], n) => {
    const {
      status,
      headers,
      body: answer,
    } = await to.ask("POST", path, { body, headers: { "idempotency-key": `key-${n}` } });
    return { status, answer, position: headers["log-position"] };
  };
  const peer = await server.peer().start();
  const first = [];
  for (const [n, request] of requests.entries()) {
    const racing = await Promise.all([server, peer, server, peer].map((to) => send(to, request, n)));
    assert.ok(racing[0].status < 300 && racing[0].position, JSON.stringify(racing[0]));
    for (const other of racing) assert.deepEqual([other.status, other.answer], [racing[0].status, racing[0].answer]);
    first.push(racing[0].answer);
  }
  await peer.stop();
  await server.restart("SIGKILL");
  const before = await server.all("/events?limit=1000");
  for (const [n, request] of requests.entries()) assert.deepEqual((await send(server, request, n)).answer, first[n]);
  assert.equal(
    (await send(server, ["/sessions/once/instructions", { instruction_type: "other", payload: {} }], 2)).status,
    409,
  );
  assert.equal((await send(server, requests[4], 2)).status, 409);
  assert.deepEqual(await server.all("/events?limit=1000"), before);
  assert.equal((await server.all("/sessions/once/instructions")).length, 1);
});

test("X-Correlation-Id and traceparent are echoed, and carried into the events", async () => {
  const headers = {
    "x-correlation-id": "night shift",
    traceparent: "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01",
  };
  const answer = await server.ask("POST", "/sessions", { body: { agent_id: "traced" }, headers });
  assert.deepEqual([answer.headers["x-correlation-id"], answer.headers.traceparent], Object.values(headers));
  const events = await server.all("/events?correlation_id=night+shift");
  assert.deepEqual(
    events.map(({ type, traceparent }) => [type, traceparent]),
    [
      ["SessionAssigned", headers.traceparent],
      ["SessionOpened", headers.traceparent],
    ],
  );
  assert.equal(answer.headers["log-position"], events[1].cursor);
});

test("the OpenAPI document is valid, every route has a summary and examples, and /docs asks for nothing outside", async () => {
  const document = await server.get("/openapi.json");
  assert.deepEqual(await new Validator().validate(document), { valid: true });
  const { body: page, headers } = await server.ask("GET", "/docs");
  for (const [path, methods] of Object.entries(document.paths)) {
    assert.ok(page.includes(`<code>${path}</code>`));
    for (const { summary, requestBody, responses } of Object.values(methods)) {
      const [[status, { content }]] = Object.entries(responses);
      assert.ok(summary && (status === "204" || Object.values(content)[0].example !== undefined), path);
      const sent = requestBody?.content["application/json"] ?? requestBody?.content["application/octet-stream"];
      assert.ok(!requestBody || sent.example, path);
    }
  }
  assert.match(headers["content-security-policy"], /^default-src 'none'/);
  assert.doesNotMatch(page, /<script|(src|href)="(https?:)?\/\//);
});

test("no mutation of a documented request gives a 500 or stops a read model", async () => {
  const session = await server.session({ agent_id: "krios-1", session_id: "grid-7" });
  await session.connect();
  const ids = { agent_id: "krios-1", session_id: "grid-7", instruction_id: await session.send() };
  await server.post("/acquisitions", { uuid: "acquisition-1" });
  const chain = {
    grid: "acquisition",
    atlas: "grid",
    atlas_tile: "atlas",
    gridsquare: "grid",
    foilhole: "gridsquare",
    micrograph: "foilhole",
  };
  const fields = { name: "n", gridsquare_id: "1", foilhole_id: "2" };
  const items = Object.entries(chain).map(([kind, parent]) => ({
    kind,
    uuid: `${kind}-1`,
    parent_uuid: `${parent}-1`,
    fields,
  }));
  await server.post("/acquisitions/acquisition-1/items", { items });
  const uuidIn = (path) =>
    `${path
      .split("/")[1]
      .replace(/(?<=atlas)es$|s$/, "")
      .replace("-", "_")}-1`;
  // The server fetches a model that is published, so the examples' addresses must lead back to it.
  const description = JSON.stringify(await server.get("/openapi.json"));
  const { paths } = JSON.parse(description.replace(/https?:\/\/[\w.-]*example\.\w+/g, server.url));
  const documented = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { requestBody }]) =>
      requestBody?.content["application/json"]
        ? [{ method, path, example: requestBody.content["application/json"].example }]
        : [],
    ),
  );
  const odd = fc.oneof(
    fc.jsonValue({ maxDepth: 2, stringUnit: "binary" }),
    fc.constantFrom(-1, 0, 0.5, 2 ** 31, 1e308, 5e-324, "", "..", "\0", "9999-12-31T23:59:59-23:00"),
  );
  const mutated = (value, [step, ...steps], replacement) => {
    const names = value && typeof value === "object" ? Object.keys(value) : [];
    if (step === undefined || names.length === 0) return replacement;
    const name = names[step % names.length];
    return Object.assign(structuredClone(value), { [name]: mutated(value[name], steps, replacement) });
  };
  const property = fc.asyncProperty(
    fc.constantFrom(...documented),
    fc.array(fc.nat(20), { maxLength: 4 }),
    odd,
    async ({ method, path, example }, steps, replacement) => {
      const { status } = await server.ask(
        method,
        path.replace(/{(\w+)}/g, (_, name) => ids[name] ?? uuidIn(path)),
        { body: mutated(example, steps, replacement) },
      );
      // This server has no model, so a mutation that leaves a detection valid is rightly answered with 503.
      return status < 500 || (status === 503 && path === "/detect");
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 1500 });
  assert.deepEqual((await server.readModels()).skipped_events, []);
});

test.run();
