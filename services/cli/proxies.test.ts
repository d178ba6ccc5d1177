import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { createServer } from "node:tls";
import { noise, TestDevice } from "#harness/device.js";
import { ForwardProxy } from "#harness/forward-proxy.js";
import { serverFor } from "#harness/server.js";
import { StandInFleet } from "#harness/stand-in-fleet.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { download, SATELLITE, TileServer } from "#harness/tile-server.js";
import { startAgent } from "../agent/index.js";
import { createClient } from "../client/index.js";

const OPENSSL = program("openssl", "version");
const test = tests(OPENSSL);
const [proxy, tiles] = [await new ForwardProxy().start(), await TileServer.start(test)];
const [cert, key] = ["cert", "key"].map((name) => join(temporaryFolder(), name));
if (!OPENSSL.missing) {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext";
  const names = "subjectAltName=DNS:fieldcast.invalid,DNS:tiles.invalid,DNS:cdn.invalid";
  execFileSync("openssl", [...request.split(" "), names, "-keyout", key, "-out", cert], { stdio: "ignore" });
}
const env = { HTTP_PROXY: proxy.url, https_proxy: proxy.url, NODE_EXTRA_CA_CERTS: cert };
const server = serverFor(test, {
  env: { ...env, FIELDCAST_TILE_URL: "http://tiles.invalid/{z}/{x}/{y}.jpg", FIELDCAST_TILE_ATTEMPTS: "1" },
});
// For the clients in this process.
Object.assign(process.env, { http_proxy: proxy.url, https_proxy: proxy.url, no_proxy: "", NO_PROXY: "" });

/** Lets the proxy reach a local server under this name, with TLS and without. */
async function publish(name, url) {
  const port = Number(new URL(url).port);
  const front = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (near) =>
    pipeline(near, connect(port, "127.0.0.1"), near, () => {}),
  );
  await once(front.listen(0, "127.0.0.1").unref(), "listening");
  proxy.hosts.set(`${name}:80`, port).set(`${name}:443`, front.address().port);
}

const passed = () => [...new Set(proxy.seen)].sort();
const clientAt = (url) => createClient({ url, key: server.key, patienceMs: 0 });

test.before(async () => {
  if (!OPENSSL.missing)
    await Promise.all([publish("fieldcast.invalid", server.url), publish("tiles.invalid", tiles.url)]);
});
test.before.each(() => {
  proxy.refusal = undefined;
  proxy.seen.length = 0;
  proxy.cut();
});
test.after(() => proxy.close());

test("a command goes through the proxy, but not to loopback", async () => {
  const list = (...flags) => server.spawn(["keys", "list", ...flags], { env }).finished;
  assert.deepEqual([(await list()).status, passed()], [0, []]);
  const { stderr } = await list("--url", "http://fieldcast.invalid", "--key", server.key);
  assert.deepEqual([stderr, passed()], ["", ["GET fieldcast.invalid:80"]]);
});

test("an agent's stream and acknowledgements go through a tunnel", async () => {
  const session = await server.session();
  const flags = ["--agent-id", session.agentId, "--url", "https://fieldcast.invalid", "--key", server.key];
  const agent = server.spawn(["agent", ...flags, "--exec", "echo done"], { env });
  await until("it is connected", () => agent.output.stderr.includes("Connected"));
  const id = await session.send();
  await until("it has reported", async () => (await server.get(`/instructions/${id}`)).result === "done");
  assert.deepEqual([(await agent.end()).status, passed()], [0, ["CONNECT fieldcast.invalid:443"]]);
});

test("a proxy's 403 or 404 neither ends a connected agent nor costs it an outcome", async () => {
  for (const status of [403, 404]) {
    const [session, warnings] = [await server.session(), []];
    const refuse = () => {
      proxy.refusal = status;
      proxy.cut();
      return "done";
    };
    const agent = await startAgent({
      ...{ url: "http://fieldcast.invalid", key: server.key, agentId: session.agentId, maxPauseMs: 10 },
      journalDir: temporaryFolder(),
      handlers: { test: refuse },
      onEvent: ({ type, message }) => type === "warning" && warnings.push(message),
    });
    const id = await session.send();
    assert.match(
      await until("it warns", () => warnings[0]),
      /is not getting through.* answered 40. .* is not Fieldcast's/,
    );
    proxy.refusal = undefined;
    await until("it has reported", async () => (await server.get(`/instructions/${id}`)).result === "done");
    await agent.stop();
    assert.equal(await agent.done, "stopped");
  }
});

test("a loader asks and downloads through the proxy", async () => {
  const fleet = await new StandInFleet().start();
  await Promise.all([publish("fleet.invalid", fleet.url), publish("cdn.invalid", fleet.url)]);
  fleet.cdnUrl = "https://cdn.invalid";
  fleet.publish("detection_model", "1", noise(100_000));
  const device = new TestDevice({ ...fleet.conf, server: "http://fleet.invalid" });
  const { status, stderr } = await device.spawn(["--once"], env).finished;
  fleet.close();
  assert.equal(status, 0, stderr);
  assert.deepEqual(
    [device.model("1"), passed()],
    [noise(100_000), ["CONNECT cdn.invalid:443", "POST fleet.invalid:80"]],
  );
});

test("the server fetches through the proxy, judges each redirect by itself, and names a proxy that refuses", async () => {
  tiles.faults.set("5/1/1", (response) => response.writeHead(302, { location: "https://tiles.invalid/5/1/2" }).end());
  tiles.faults.set("5/1/2", (response) => response.writeHead(302, { location: `${tiles.url}/5/1/3` }).end());
  assert.ok((await download(server, "5/1/1")).length > 0);
  assert.deepEqual([tiles.count("5/1/3"), passed()], [1, ["CONNECT tiles.invalid:443", "GET tiles.invalid:80"]]);
  proxy.refusal = 407;
  const { body } = await server.ask("GET", `${SATELLITE}/tiles/5/2/2`);
  assert.match(body.detail, /the proxy 127.0.0.1:\d+ \(HTTP_PROXY\) answered 407; put a user and password/);
});

test("a body of bytes goes through whole, and a proxy's page reaches the user with its cause", async () => {
  async function* body() {
    yield* [Buffer.from('{"agent_id":'), Buffer.from('"streamed"}')];
  }
  const open = () => clientAt("http://fieldcast.invalid").request("POST /sessions", { body: body() });
  assert.equal((await open()).agent_id, "streamed");
  for (const [status, cause] of [
    [413, /takes no request of this size; raise its limit/],
    [407, /wants a user and password/],
    [502, /cannot reach Fieldcast/],
    [403, /is not Fieldcast's/],
  ]) {
    proxy.refusal = status;
    await assert.rejects(open(), { status, message: cause });
    await assert.rejects(open(), /asked through the proxy 127.0.0.1:\d+ \(http_proxy\).* Its page says: gate\/1.0$/);
  }
  proxy.refusal = 200;
  await assert.rejects(open(), /a web page came instead/);
});

test("a tunnel that is refused names the proxy, and one that hangs can be given up", async () => {
  const ask = (signal) => clientAt("https://elsewhere.invalid").request("GET /keys", { signal });
  await assert.rejects(ask(), {
    status: undefined,
    message: /the proxy 127.0.0.1:\d+ \(https_proxy\) answered 403; have it let/,
  });
  proxy.cut();
  proxy.refusal = "silence";
  const givingUp = new AbortController();
  const refused = assert.rejects(ask(givingUp.signal), /No answer from Fieldcast/);
  await until("the proxy has the request", () => proxy.tunnels > 0);
  givingUp.abort();
  await refused;
});

test.run();
