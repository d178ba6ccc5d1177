import * as assert from "node:assert/strict";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import openapiTypescript, { astToString } from "openapi-typescript";
import { ROOT } from "#harness/checkout.js";
import { loadApi } from "#harness/contract.js";
import { run } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);
const folder = temporaryFolder();
let document = {};

const OPENING = `
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";
const [baseUrl, key] = process.argv.slice(2);
const api = createClient<paths>({ baseUrl, headers: { authorization: "Bearer " + key } });
const path = { session_id: "grid-7" };
`;

const ORDINARY_CALLS = `
const opened = await api.POST("/sessions", { body: { agent_id: "krios-1", ...path, policy: { mode: "approve" } } });
if (opened.error) throw new Error(opened.error.detail);
const sent = await api.POST("/sessions/{session_id}/instructions", {
  params: { path, header: { "Idempotency-Key": "move-1" } },
  body: { instruction_type: "move", payload: { x: 1, to: [2, 3] }, priority: "high" },
});
if (sent.error) throw new Error(sent.error.detail);
await api.POST("/sessions/{session_id}/pause", { params: { path } });
const sessions: components["schemas"]["Session"][] = [];
let after: string | undefined;
do {
  const { data } = await api.GET("/sessions", { params: { query: { status: ["active", "paused"], limit: 1, after } } });
  sessions.push(...(data?.items ?? []));
  after = data?.next ?? undefined;
} while (after);
const shown = await api.GET("/instructions/{instruction_id}", { params: { path: { instruction_id: sent.data.instruction_id } } });
const health = await api.GET("/health");
const device = await api.POST("/devices");
const flights = await api.GET("/flights");
const media = await api.GET("/media", { params: { query: { limit: 5 } } });
const regions = await api.GET("/api/satellite/regions");
console.log(
  sessions.map(({ status, counts }) => status.toUpperCase() + counts.queued.toFixed(1)).join(),
  shown.data?.status === "queued",
  health.data?.services.log.status,
  device.data?.serial.startsWith("azj"),
  [flights, media, regions].map(({ data }) => data?.items.length).join(),
);
`;

/** Each with what the compiler must say. */
const MISTAKES = [
  ['api.GET("/sessions", { params: { query: { status: "activ" } } });', /"activ"/],
  ['(await api.GET("/sessions/{session_id}", { params: { path } })).data?.status === "pasued";', /no overlap/],
  ['(await api.GET("/flights")).data?.items.some(({ status }) => status === "complete");', /no overlap/],
  ['api.POST("/sessions", { body: { name: "Grid 7" } });', /'agent_id' is missing/],
  ['api.POST("/keys", { body: { role: "operater" } });', /"operater"/],
  ['api.POST("/keys", {});', /'body' is missing/],
  ['(await api.GET("/keys")).data?.items.map(({ name }) => name.length);', /possibly 'null'/],
];

function compile(name, source) {
  writeFileSync(join(folder, `${name}.ts`), OPENING + source);
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  const flags = ["--strict", "--module", "nodenext", "--target", "es2022", "--types", "node"];
  return run(process.execPath, [tsc, ...flags, `${name}.ts`], { cwd: folder }).finished;
}

test.before(async () => {
  document = await server.get("/openapi.json");
  writeFileSync(join(folder, "api.ts"), astToString(await openapiTypescript(structuredClone(document))));
  writeFileSync(join(folder, "package.json"), '{"type":"module"}');
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
});

const operations = () =>
  Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [
      `${method.toUpperCase()} ${path.replace(/{(\w+)}/g, ":$1")}`,
      operation,
    ]),
  );

test("a generated client compiles under strict with no cast, and its calls work", async () => {
  assert.doesNotMatch(ORDINARY_CALLS, /\bas\b|\bany\b|\w!/);
  const compiled = await compile("ordinary", ORDINARY_CALLS);
  assert.equal(compiled.status, 0, compiled.stdout);
  const { stdout, stderr } = await run(process.execPath, ["ordinary.js", server.url, server.key], { cwd: folder })
    .finished;
  assert.equal(stdout, "PAUSED1.0 true ok true 0,0,0\n", stderr);
});

test("a generated client refuses a misspelt status, and a missing field", async () => {
  const { stdout } = await compile("mistaken", MISTAKES.map(([line]) => line).join("\n"));
  const errors = stdout.split(/^(?=mistaken\.ts)/m);
  for (const [index, [line, complaint]] of MISTAKES.entries()) {
    const start = `mistaken.ts(${OPENING.split("\n").length + index},`;
    assert.match(errors.filter((error) => error.startsWith(start)).join(), complaint, line);
  }
});

test("the routes that are served are those that the client and the tests' check know", async () => {
  assert.deepEqual(
    operations()
      .map(([name]) => name)
      .sort(),
    Object.keys(await loadApi()).sort(),
  );
});

test("every parameter, and every field of a body, says what it takes", () => {
  const untyped = operations().flatMap(([name, { parameters, requestBody }]) => {
    const fields = Object.entries(requestBody?.content["application/json"]?.schema.properties ?? {});
    return [...parameters.map((one) => [one.name, one.schema]), ...fields]
      .filter(([, { type, anyOf, oneOf, enum: choices, const: only }]) => !(type ?? anyOf ?? oneOf ?? choices ?? only))
      .map(([field]) => `${name} ${field}`);
  });
  // An acknowledgement's result is any JSON value.
  assert.deepEqual(
    untyped.filter((field) => !field.endsWith("/ack result")),
    [],
  );
});

test.run();
