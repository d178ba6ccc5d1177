// All that is the visitor's has "mine" in its names, and all that is not has "theirs".

import * as assert from "node:assert/strict";
import { FIELDCAST } from "#harness/checkout.js";
import { consoleTests } from "#harness/console.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { generateFlight } from "../flights/placing/generated-flight.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,projector,steering"] });
const inBrowser = consoleTests(test, server);
const generated = generateFlight({ photos: 1 });
const ITEMS = {
  acquisitions: "acquisition",
  grids: "grid",
  grid: "grid",
  atlases: "atlas",
  "atlas-tiles": "tile",
  gridsquares: "square",
  gridsquare: "square",
  foilholes: "hole",
  micrographs: "micrograph",
};
const nights = {};
let operations = [];

/** Both nights are on one microscope, so a key for the one session must not get the agent's. */
async function night(who, agentId = "shared-microscope") {
  const session = await server.session({
    agent_id: agentId,
    session_id: `session-${who}`,
    name: who,
    policy: { strategy: "thresholds" },
  });
  const stream = await session.connect();
  const uuid = (kind) => `${kind}-${who}`;
  await server.post("/acquisitions", { uuid: uuid("acquisition"), name: who, agent_id: agentId });
  for (const [parent, path, kind, fields] of [
    ["acquisitions", "grids", "grid", { name: who }],
    ["grids", "atlas", "atlas", { atlas_id: who, name: who }],
    ["atlases", "tiles", "tile", { tile_id: who }],
    ["grids", "gridsquares", "square", { gridsquare_id: who }],
    ["gridsquares", "foilholes", "hole", { foilhole_id: who, gridsquare_id: who }],
    ["foilholes", "micrographs", "micrograph", { foilhole_id: who }],
  ])
    await server.post(`/${parent}/${uuid(ITEMS[parent])}/${path}`, { uuid: uuid(kind), ...fields });
  const work = async () => {
    await server.post("/results", [
      { event_type: "ctf.completed", micrograph_uuid: uuid("micrograph"), ctf_max_resolution_estimate: 3 },
      { event_type: "gridsquare.model_prediction", gridsquare_uuid: uuid("square"), prediction_value: 0.1 },
      {
        event_type: "ctf.completed",
        micrograph_uuid: `parked-theirs-${Math.random()}`,
        ctf_max_resolution_estimate: 3,
      },
    ]);
    await server.post(`${session.path}/logs`, {
      logs: [{ timestamp: new Date(), level: "ERROR", message: `log of ${who}` }],
    });
    return session.send({ payload: { who } });
  };
  const instruction = await work();
  const flight = await createFlight(server, generated.setup, { name: `flight of ${who}` });
  await flight.upload(await photosOf(generated), 1, { final: true });
  const ids = { session_id: session.sessionId, agent_id: agentId, instruction_id: instruction, flight_id: flight.id };
  nights[who] = { ...ids, work, stream, flight, secrets: [who, instruction, flight.id] };
}

test.before(async () => {
  await night("theirs-before");
  await server.post("/sessions/session-theirs-before/close");
  await night("mine");
  await night("theirs", "microscope-theirs");
  operations = Object.entries((await server.get("/openapi.json")).paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
  );
});
test.after(() => Object.values(nights).map(({ stream }) => stream.close()));

const keyFor = (role, more) =>
  server.makeKey(role, { session_ids: ["session-mine"], flight_ids: [nights.mine.flight_id], ...more });
const theirsIn = (text) =>
  ["theirs", "theirs-before"].flatMap((who) => nights[who].secrets).filter((secret) => text.includes(secret));
const isStream = ({ operation }) => operation.responses[200]?.content?.["text/event-stream"];

function addressOf({ path, operation }, who) {
  const given = { ...nights[who], frame_id: 1, z: 1, x: 0, y: 0 };
  const filled = path.replace(
    /([^/]*)\/\{(\w+)\}/g,
    (_, before, name) => `${before}/${name === "uuid" ? `${ITEMS[before]}-${who}` : (given[name] ?? "any")}`,
  );
  // Filters, which could be used to ask for another's.
  const filters = {
    agent_id: given.agent_id,
    session_id: given.session_id,
    acquisition_uuid: `acquisition-${who}`,
    format: "geojson",
  };
  const query = (operation.parameters ?? []).filter(({ name, in: place }) => place === "query" && name in filters);
  return [filled, ...query.map(({ name }) => `${filled}?${name}=${filters[name]}`)];
}

async function answerTo({ method, operation }, address, key) {
  const body = method === "GET" ? undefined : (operation.requestBody?.content["application/json"]?.example ?? {});
  const { status, body: answer } = await server.ask(method, address, { key, body });
  return { status, text: JSON.stringify(answer) };
}

test("no route gives a limited key anything of another session or flight, or lets it change one", async () => {
  const [opened, before] = [new Set(), (await server.all("/events")).at(-1).cursor];
  for (const role of ["auditor", "operator"]) {
    const key = await keyFor(role);
    for (const route of operations.filter((one) => !isStream(one) && one.operation["x-roles"].length > 0)) {
      // Its own are only read, so that they are there for the routes that follow.
      for (const who of route.method === "GET" ? ["mine", "theirs", "theirs-before"] : ["theirs", "theirs-before"]) {
        for (const address of addressOf(route, who)) {
          const { status, text } = await answerTo(route, address, key);
          const named = nights[who].secrets.filter((secret) => address.includes(secret));
          // A refusal may repeat the id that it was asked for.
          const leaked = theirsIn(text).filter((secret) => status < 400 || !named.some((one) => one.includes(secret)));
          assert.deepEqual(leaked, [], `${route.method} ${address} gave ${text.slice(0, 300)}`);
          if (status < 300 && who === "mine") opened.add(route.path);
          if (status < 300 && who !== "mine" && /\{(session_id|flight_id|instruction_id|uuid)\}/.test(route.path))
            assert.fail(`${route.method} ${address}`);
        }
      }
    }
  }
  assert.deepEqual(
    (await server.get(`/events?after=${before}`)).items.map(({ type }) => type),
    ["KeyIssued", "KeyIssued"],
  );
  for (const path of [
    "/sessions",
    "/instructions/{instruction_id}/trace",
    "/micrographs",
    "/grids/{uuid}/counts",
    "/flights/{flight_id}/export",
    "/flights/{flight_id}/frames/{frame_id}/photo",
    "/console/attention",
  ])
    assert.ok(opened.has(path), path);
  assert.deepEqual(
    [...opened].filter((path) => /^\/(sql|events|audit|backup|metrics|devices|media|debug\/sessions)/.test(path)),
    [],
  );
  assert.ok(opened.size > 60, `${opened.size} routes are open to it`);
});

test("the same walk does find them with a key that is not limited, and each list has the visitor's own", async () => {
  const [key, full] = [await keyFor("analyst"), await server.makeKey("analyst")];
  const lists = [
    "sessions",
    "console/sessions",
    "console/agents",
    "console/attention",
    "flights",
    "console/flights",
    "acquisitions/grid-counts",
    ...Object.keys(ITEMS).filter((name) => name.endsWith("s")),
  ];
  for (const path of lists) {
    const [limited, all] = await Promise.all(
      [key, full].map(async (one) => JSON.stringify(await server.call("GET", `/${path}`, { key: one }))),
    );
    assert.ok(limited.includes("mine") && theirsIn(all).length > 0, path);
  }
  const counts = await Promise.all(
    [key, full].map(async (one) => (await server.call("GET", "/console/activity", { key: one })).whole.results),
  );
  assert.deepEqual(counts, [2, 6]);
  assert.equal((await server.ask("POST", "/sql", { key, body: { sql: "select 1" } })).status, 403);
});

test("no stream does either, by a key or by a browser's token", async () => {
  const key = await keyFor("auditor");
  const { access_token } = await server.call("POST", "/tokens", { key });
  const streams = [];
  for (const route of operations.filter(isStream))
    for (const address of ["mine", "theirs"].flatMap((who) => addressOf(route, who)))
      for (const [ending, ask] of [
        ["", { key }],
        [`${address.includes("?") ? "&" : "?"}access_token=${access_token}`, { key: null }],
      ])
        await server.stream(address + ending, ask).then(
          (stream) => streams.push({ address, stream }),
          ({ message }) => assert.match(message, /answered 403/),
        );
  for (const who of ["theirs", "mine"]) {
    await nights[who].work();
    await server.post(`${nights[who].flight.path}/complete`);
  }
  const heard = (path, text) =>
    streams.filter(({ address }) => address === path).every(({ stream }) => stream.raw.includes(text));
  await until(
    "they have heard of its own",
    () => heard("/frontend/events/stream", "log of mine") && heard("/console/changes", "session"),
  );
  for (const { address, stream } of streams) {
    stream.close();
    assert.deepEqual(theirsIn(stream.raw), [], address);
  }
  assert.deepEqual([...new Set(streams.map(({ address }) => address.split("?")[0]))].sort(), [
    "/console/changes",
    `/flights/${nights.mine.flight_id}/stream`,
    "/frontend/events/stream",
  ]);
});

test("a key for an agent sees all its sessions and may open its next, and an empty list sees nothing", async () => {
  const key = await server.makeKey("operator", { agent_ids: ["shared-microscope"] });
  const seen = async (one) =>
    (await server.call("GET", "/sessions", { key: one })).items.map(({ session_id }) => session_id);
  assert.deepEqual(await seen(key), ["session-theirs-before", "session-mine"]);
  assert.deepEqual(await seen(await server.makeKey("analyst", { session_ids: [] })), []);
  assert.equal((await server.ask("POST", `/instructions/${await nights.mine.work()}/cancel`, { key })).status, 200);
  const open = async (body) =>
    (await server.ask("POST", "/sessions", { key, body: { agent_id: "shared-microscope", ...body } })).status;
  assert.deepEqual(
    [await open({ agent_id: "other" }), await open({ acquisition_uuid: "acquisition-theirs" }), await open({})],
    [403, 403, 409],
  );
  for (const role of ["admin", "pipeline", "agent"])
    assert.match(
      (await server.ask("POST", "/keys", { body: { role, session_ids: ["a"] } })).body.detail,
      /limit a key with the role operator/,
    );
});

test("an expired key ends its open streams, and is refused with the time", async () => {
  const made = await server.cli("keys", "create", "--role", "auditor", "--expires-at", "2001-01-01");
  assert.match(made.stderr, /expires_at has passed already/);
  const expiresAt = new Date(Date.now() + 4000).toISOString();
  const key = await server.makeKey("auditor", { expires_at: expiresAt });
  const { access_token } = await server.call("POST", "/tokens", { key });
  const withToken = `/events/stream?from=now&access_token=${access_token}`;
  const streams = [
    await server.stream("/events/stream?from=now", { key }),
    await server.stream(withToken, { key: null }),
  ];
  await until("they have ended", () => streams.every(({ ended }) => ended));
  assert.ok(Date.now() >= Date.parse(expiresAt));
  for (const { frames } of streams) assert.match(frames.at(-1).data.message, /has expired/);
  assert.equal(
    (await server.ask("GET", "/sessions", { key })).body.detail,
    `This key expired at ${expiresAt}. An admin can make another.`,
  );
  assert.equal((await server.ask("GET", withToken, { key: null })).status, 401);
});

test("MCP shows only the visitor's night", async () => {
  const key = (
    await server.cli("keys", "create", "--role", "analyst", "--session-ids", "session-mine, later")
  ).stdout.trim();
  const calls = [
    ["list_sessions", { open_only: false }],
    ["query_acquisitions", {}],
    ["diagnose_agent", { agent_id: "shared-microscope" }],
    ["query_grid_status", { grid_id: "mine" }],
  ];
  const [{ Client }, { StdioClientTransport }] = await Promise.all([
    import("@modelcontextprotocol/sdk/client/index.js"),
    import("@modelcontextprotocol/sdk/client/stdio.js"),
  ]);
  const client = new Client({ name: "test", version: "1" });
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [FIELDCAST, "mcp", "--url", server.url, "--key", key],
    }),
  );
  try {
    for (const [name, given] of calls) {
      const text = JSON.stringify(await client.callTool({ name, arguments: given }));
      assert.deepEqual([text.includes("mine"), theirsIn(text)], [true, []], name);
    }
    assert.equal(
      (await client.callTool({ name: "list_instructions", arguments: { session_id: "session-theirs" } })).isError,
      true,
    );
  } finally {
    await client.close();
  }
});

inBrowser("and so does the console, with no view that would only be refused", async (tab) => {
  const refused = [];
  tab.page.on("response", (response) => response.status() === 403 && refused.push(response.url()));
  await tab.open([], { key: await keyFor("auditor") });
  await tab.sees(tab.page.getByRole("navigation", { name: "Views" }), /^Overview Sessions Flights$/);
  for (const [parts, own] of [
    [[], "log of mine"],
    [["sessions"], "session-mine"],
    [["sessions", "session-mine"], "log of mine"],
    [["flights"], "flight of mine"],
    [["flights", nights.mine.flight_id], "flight of mine"],
  ]) {
    await tab.go(parts);
    await tab.sees(tab.main, own);
    assert.deepEqual(theirsIn(await tab.page.content()), []);
  }
  assert.deepEqual(refused, []);
});

test.run();
