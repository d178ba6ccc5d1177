import * as assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { Api } from "#harness/api.js";
import { fieldsFor, noise } from "#harness/device.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const field = fieldsFor(test);
const [MODEL, ENGINE] = [noise(300_000, 1), noise(300_000, 2)];
const INSTALLED = "detection_model-1.onnx";
const loaders = [];
test.after.each(() => Promise.all(loaders.splice(0).map((loader) => loader.stop())));

async function serving(model = MODEL) {
  const { fleet, device } = await field();
  fleet.publish("detection_model", "1", model);
  const loader = await device.start({ port: 0, maxUploadBytes: 400_000 });
  loaders.push(loader);
  await until("the model is installed", () => fleet.outcomes.length > 0);
  return { fleet, device, loader, api: new Api(loader.url, "") };
}

test("the status tells of the device and its versions, and holds no secret", async () => {
  const { fleet, api } = await serving();
  const status = await api.get("/status");
  assert.deepEqual(
    [status.status, status.email, status.security_provider, status.sealed, status.versions, status.updates[0].step],
    ["ok", fleet.conf.email, "legacy", true, { detection_model: "1" }, "installed"],
  );
  assert.ok(!JSON.stringify(status).includes(fleet.password));
});

test("a loader is healthy only once its credentials are open, and works without its port", async () => {
  const { fleet, device, loader, api } = await serving();
  assert.equal((await api.ask("GET", "/health")).status, 200);
  const other = await field();
  other.fleet.publish("detection_model", "1", MODEL);
  assert.deepEqual((await other.device.once({ port: Number(new URL(api.url).port) })).versions, {
    detection_model: "1",
  });
  assert.match(other.device.warnings, /The loopback API is off/);

  await loader.stop();
  writeFileSync(device.machineId, "another machine");
  loaders.push(await device.start({ port: 0, intervalMs: 50 }));
  const locked = new Api(loaders[1].url, "");
  await until("it says why", async () => /cannot be unsealed/.test((await locked.ask("GET", "/health")).body.detail));
  device.provision(fleet.conf);
  await until("it is healthy", async () => (await locked.ask("GET", "/health")).status === 200);
});

test("a model is loaded, and an engine is stored from a body or a form and loaded again", async () => {
  const { device, loader, api } = await serving();
  const load = async (name) => buffer(await api.open("POST", `/load/${name}`));
  assert.ok((await load(INSTALLED)).equals(MODEL));
  assert.deepEqual(await api.post("/upload/raw.trt", ENGINE), { filename: "raw.trt", size_bytes: ENGINE.length });
  const body = new FormData();
  body.set("note", "passed over");
  body.set("data", new Blob([ENGINE]), "../elsewhere");
  assert.equal((await fetch(`${api.url}/upload/detection_model-0.trt`, { method: "POST", body })).status, 200);
  for (const name of ["raw.trt", "detection_model-0.trt"]) assert.ok((await load(name)).equals(ENGINE));
  await loader.stop();
  assert.deepEqual((await device.once()).versions, { detection_model: "1" });
});

test("only the last sixteen uploads are kept", async () => {
  const { device, api } = await serving();
  const names = Array.from({ length: 17 }, (_, index) => `e${index + 10}.engine`);
  for (const name of names) await api.post(`/upload/${name}`, Buffer.from(name));
  assert.deepEqual(device.modelFiles, [INSTALLED, ...names.slice(1)]);
});

test("names cannot leave the folder, and no upload passes for a release", async () => {
  const { device, api } = await serving(Buffer.from("ftrt, a generated engine"));
  const statusOf = async (path) => (await api.ask("POST", path, { body: ENGINE })).status;
  for (const name of ["../machine-id", "..%2Fmachine-id", "%2e%2e", "..", ".incoming", "-rf", "a\\b", "a%00", "%", ""])
    for (const verb of ["load", "upload"]) assert.equal(await statusOf(`/${verb}/${name}`), 400, name);
  assert.equal(await statusOf(`/upload/${"x".repeat(241)}`), 400);
  assert.equal(await statusOf("/load/absent.trt"), 404);
  assert.equal(await statusOf("/upload/mine.ONNX"), 403);
  assert.equal(await statusOf("/upload/detection_model-1.trt"), 409);
  assert.deepEqual(device.modelFiles, ["detection_model-1.trt"]);
  assert.deepEqual(readdirSync(device.root).sort(), ["etc", "loader", "machine-id", "models"]);
});

test("what a web page sends is refused", async () => {
  const { device, api } = await serving();
  for (const headers of [
    { origin: "https://page.example.org" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site" },
    { host: "page.example.org" },
    { host: "localhost.example.org" },
  ])
    for (const route of ["GET /status", `POST /load/${INSTALLED}`, "POST /upload/x.trt", "OPTIONS /upload/x.trt"]) {
      const answer = await api.ask(...route.split(" "), { headers });
      assert.deepEqual([answer.status, answer.headers["access-control-allow-origin"]], [403, undefined]);
    }
  assert.deepEqual(device.modelFiles, [INSTALLED]);
});

test("an upload that is too large, empty, malformed or cut off leaves the earlier file", async () => {
  const { device, api } = await serving();
  await api.post("/upload/x.trt", ENGINE);
  const form = { "content-type": "multipart/form-data; boundary=b" };
  const opening = '--b\r\ncontent-disposition: form-data; name="data"; filename="x"\r\n\r\n';
  for (const [body, headers, status] of [
    [noise(400_001), {}, 413],
    [noise(900_000), { "transfer-encoding": "chunked" }, 413],
    [Buffer.alloc(0), {}, 400],
    [Buffer.from("--b--\r\n"), form, 400],
    [Buffer.from("no form"), form, 400],
    [Buffer.from(`${opening}half of it`), form, 400],
    [ENGINE, { "content-type": "multipart/form-data" }, 400],
  ])
    assert.equal((await api.ask("POST", "/upload/x.trt", { body, headers })).status, status, JSON.stringify(headers));
  for (const headers of [{}, form]) {
    const request = http.request(`${api.url}/upload/x.trt`, { method: "POST", headers });
    request.write(`${opening}half of it`);
    await until("it is being written", () => device.modelFiles.length === 3);
    await once(request.destroy(), "error");
    await until("it is removed", () => device.modelFiles.length === 2);
  }
  assert.ok(readFileSync(join(device.modelDir, "x.trt")).equals(ENGINE));
});

test.run();
