// The proxy's configuration, between stand-ins for the gateways and for Docker's name server.
import * as assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Api } from "#harness/api.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { freePorts } from "#infra/process/ports.js";
import { HAPROXY, runHaproxy } from "../../../scripts/faults/cluster.js";

const test = tests();
/** The last part of each name's loopback address. */
const hosts = { "gateway-1": 11, "gateway-2": 12 };
const [unready, seen, stops, stopOf] = [new Set(), [], [], {}];
let [api, proxy, dropsNext] = [undefined, undefined, false];

async function startNameServer() {
  const socket = createSocket("udp4").on("message", (query, { port, address }) => {
    const end = 13 + query[12] + 5;
    const head = Buffer.from(query.subarray(0, end));
    const record = [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 5, 0, 4, 127, 0, 0, hosts[query.toString("latin1", 13, end - 5)]];
    const wantsIpv4 = query.readUInt16BE(end - 4) === 1;
    head.set([0x81, 0x80, 0, 1, 0, Number(wantsIpv4), 0, 0, 0, 0], 2);
    socket.send([head, Buffer.from(wantsIpv4 ? record : [])], port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  stops.push(() => socket.close());
  return socket.address().port;
}

async function startGateway(host, port) {
  const server = createServer(async (request, response) => {
    const { url, headers, socket } = request;
    if (["/ready", "/status"].includes(url))
      return response.writeHead(url === "/ready" && unready.has(host) ? 503 : 200).end();
    seen.push({ host, headers, body: await text(request) });
    if (!dropsNext) return response.setHeader("content-type", "application/json").end(JSON.stringify({ host }));
    dropsNext = false;
    socket.end();
  });
  await once(server.listen(port, `127.0.0.${host}`), "listening");
  stopOf[host] = () => server.close().closeAllConnections();
  stops.push(stopOf[host]);
}

async function answerers() {
  const found = new Set();
  for (let n = 0; n < 4; n++) found.add((await api.ask("GET", "/sessions").catch(() => ({})))?.body?.host);
  return [...found].sort().join();
}
const answeredBy = (wanted) => until(`${wanted} answer`, async () => (await answerers()) === wanted);

test.before(async () => {
  if (HAPROXY.missing) return;
  const [front, back] = await freePorts(2);
  for (const host of [11, 12, 13]) await startGateway(host, back);
  const file = join(temporaryFolder(), "haproxy.cfg");
  const config = readFileSync("infra/deploy/cluster/haproxy.cfg", "utf8")
    .replace("parse-resolv-conf", `nameserver stand-in 127.0.0.1:${await startNameServer()}`)
    .replace("libc,none", "none")
    .replace("0.0.0.0:8080", `127.0.0.1:${front}`)
    .replaceAll(":8080", `:${back}`);
  writeFileSync(file, config);
  proxy = runHaproxy(file);
  stops.unshift(() => proxy.end());
  api = new Api(`http://127.0.0.1:${front}`, "key");
  await answeredBy("11,12");
});
test.after(async () => {
  for (const stop of stops) await stop();
});

test.needing(
  HAPROXY,
  "an agent's request goes to the twin as the same try, and a command is not repeated",
  async () => {
    const triesOf = async (path) => {
      [seen.length, dropsNext] = [0, true];
      await api.ask("POST", path, { body: { n: 1 }, headers: { "x-forwarded-for": "192.0.2.1" } }).catch(() => {});
      return [...seen];
    };
    const [first, second] = await triesOf("/agent/a/session/s/instructions/i/ack");
    assert.deepEqual({ ...second, host: first.host }, first);
    assert.notEqual(second.host, first.host);
    assert.match(first.headers["fieldcast-try"], /^[\w-]{1,64}\.1$/);
    assert.equal(first.headers["x-forwarded-for"], "127.0.0.1");
    assert.equal((await triesOf("/sessions")).length, 1);
  },
);

test.needing(HAPROXY, "a gateway that is not ready is passed over, unless none is ready", async () => {
  unready.add(11);
  await answeredBy("12");
  unready.add(12);
  await answeredBy("11,12");
  unready.delete(11);
  await answeredBy("11");
  unready.clear();
});

test.needing(HAPROXY, "a gateway that is made anew is found at its new address", async () => {
  stopOf[11]();
  hosts["gateway-1"] = 13;
  await answeredBy("12,13");
});

test.run();
