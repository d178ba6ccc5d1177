import * as assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { breachInAnswer, breachInFrame, loadApi } from "./contract.js";
import { run } from "./processes.js";
import { temporaryFolder, tests } from "./testing.js";

const test = tests();
const api = await loadApi();
const json = (status, body) => ({ status, contentType: "application/json", body: JSON.stringify(body) });

test("each way in which an answer can break its contract is noticed", () => {
  const route = { ...api["GET /keys"], name: "GET /keys" };
  const [key] = route.examples.answer.items;
  const page = (changes) => json(200, { items: [{ ...key, ...changes }], next: null });
  assert.equal(breachInAnswer(route, page({})), undefined);
  for (const [answer, breach] of [
    [page({ role: "operater" }), /^items.0.role: /],
    [page({ name: undefined }), /^items.0.name: /],
    [page({ created_at: "yesterday" }), /^items.0.created_at: /],
    [page({ secret: "s" }), /the field items.0.secret is not declared/],
    [json(201, route.examples.answer), /the status 201 is not declared/],
    [json(404, { type: "about:blank", title: "Not Found", status: 404, detail: "No." }), /the status 404/],
    [json(403, { error: "No." }), /^type: /],
    [{ status: 200, contentType: "text/plain" }, /the content type text.plain/],
  ]) {
    assert.match(breachInAnswer(route, answer), breach);
  }
});

test("a frame must be declared, and fit its schema", () => {
  const route = api["GET /console/changes"];
  assert.equal(breachInFrame(route, "changed", '["media"]'), undefined);
  assert.equal(breachInFrame(route, "error", '{"type":"error","error":"unavailable","message":"No."}'), undefined);
  assert.match(breachInFrame(route, "changed", "[1]"), /^the frame changed: 0: /);
  assert.match(breachInFrame(route, "moved", "[]"), /not declared/);
});

test("every example in the reference fits the schema beside it", () => {
  const routes = Object.entries(api);
  assert.ok(routes.length > 100);
  for (const [name, route] of routes) {
    const { answer, frame } = route.examples ?? {};
    if (route.answer)
      assert.equal(breachInAnswer(route, json([route.status ?? 200].flat()[0], answer)), undefined, name);
    if (route.frames) assert.equal(breachInFrame(route, frame.event, JSON.stringify(frame.data)), undefined, name);
  }
});

test("the check that is loaded into a server sees wrong answers and frames as they are sent", async () => {
  const report = join(temporaryFolder(), "report");
  writeFileSync(report, "");
  const source = `
    import { readFileSync } from "node:fs";
    import { createServer } from "node:http";
    const server = createServer(({ url }, response) => {
      const isStream = url === "/console/changes";
      response.writeHead(200, { "content-type": isStream ? "text/event-stream" : "application/json" });
      response.end(isStream ? "event: changed\\ndata: {}\\n\\n" : '{"status":"steady"}');
    }).listen(0, "127.0.0.1", async () => {
      for (const path of ["/ready?x=1", "/console/changes"]) await (await fetch("http://127.0.0.1:" + server.address().port + path)).text();
      server.close(() => console.log(readFileSync(${JSON.stringify(report)}, "utf8")));
    });`;
  const check = new URL(`./check-answers.js?report=${encodeURIComponent(report)}`, import.meta.url);
  const { stdout, stderr } = await run(process.execPath, [`--import=${check}`, "--input-type=module", "-e", source])
    .finished;
  assert.match(stdout, /^GET .ready: status: .*"steady"\nGET .console.changes: the frame changed: /, stderr);
});

test.run();
