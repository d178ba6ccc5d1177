import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { curveKeyPair, Request, Subscriber } from "zeromq";
import { createFlight, planOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { freePort } from "#infra/process/ports.js";
import { readSettings } from "../../server/settings.js";
import { area } from "../area.js";
import { generateFlight } from "../placing/generated-flight.js";

const test = tests();
const addresses = async () => ({
  FIELDCAST_ZMQ_COMMAND: `tcp://127.0.0.1:${await freePort()}`,
  FIELDCAST_ZMQ_DATA: `tcp://127.0.0.1:${await freePort()}`,
});
const plain = await addresses();
const server = serverFor(test, { env: { ...plain, FIELDCAST_FLIGHT_LOST_AFTER: "1" } });
const generated = generateFlight({ photos: 1 });
const plan = planOf(generated.setup);
const sockets = [];
const handshakes = new WeakMap();
test.after.each(() => {
  for (const socket of sockets.splice(0)) socket.close();
});

function connected(Socket, address, options) {
  const socket = new Socket({ linger: 0, ...options });
  sockets.push(socket);
  socket.events.on("handshake", () => handshakes.set(socket, "in"));
  for (const failure of ["auth", "protocol", "other"]) {
    socket.events.on(`handshake:error:${failure}`, () => handshakes.set(socket, "refused"));
  }
  socket.connect(address);
  return socket;
}

function commander(address, options) {
  const socket = connected(Request, address, { receiveTimeout: 20_000, ...options });
  return async (message) => {
    await socket.send(
      Buffer.isBuffer(message) || Array.isArray(message) ? message : JSON.stringify({ key: server.key, ...message }),
    );
    return JSON.parse(String(await socket.receive()));
  };
}

/** A subscription takes effect some time after it is made, so flights are completed until one is heard of. */
async function listener(address, options) {
  const socket = connected(Subscriber, address, options);
  socket.subscribe();
  const heard = [];
  void (async () => {
    for await (const [topic, json] of socket) heard.push({ topic: String(topic), ...JSON.parse(String(json)) });
  })();
  await until("the subscriber hears", async () => {
    await server.post(`${(await createFlight(server, generated.setup)).path}/complete`);
    return heard.length > 0;
  });
  return heard;
}

test("a ground station starts a flight, is asked for help with the photo, gives a fix and hears the result", async () => {
  const [ask, heard] = [commander(plain.FIELDCAST_ZMQ_COMMAND), await listener(plain.FIELDCAST_ZMQ_DATA)];
  const { status, flight_id } = await ask({ cmd: "START", ...plan });
  assert.equal(status, "ACK");
  const base64 = (await generated.photo(1)).toString("base64");
  const batch = {
    metadata: { start_sequence: 1, end_sequence: 1, final: true },
    images: [{ name: "AD000001.jpg", base64 }],
  };
  await server.post(`/flights/${flight_id}/images/batch`, batch);
  const hears = (type) => until(type, () => heard.find((one) => one.type === type && one.flight_id === flight_id));
  const alert = await hears("user_input_needed");
  assert.deepEqual([alert.topic, alert.frame_id, alert.photo.base64 === base64], ["system_alert", 1, true]);
  assert.ok(alert.candidate_tiles.length > 0 && alert.candidate_tiles.every((tile) => tile.base64 === null));
  const { status: _, ...overHttp } = await server.get(`/flights/${flight_id}/status`);
  assert.deepEqual(await ask({ cmd: "STATUS", flight_id }), { ...overHttp, status: "ACK", flight_status: "blocked" });
  const fix = { frame_id: 1, uav_pixel: [320, 240], satellite_gps: generated.groundAt(1, [320, 240]) };
  assert.equal((await ask({ cmd: "USER_FIX", flight_id, ...fix })).processing_resumed, true);
  assert.equal((await hears("frame_processed")).topic, "telemetry");
  assert.equal((await hears("flight_completed")).frames_placed, 1);
  const empty = await ask({ cmd: "START", ...plan });
  assert.equal((await ask({ cmd: "STOP", flight_id: empty.flight_id })).flight_status, "completed");
});

test("every bad message is answered, with the roles, checks and rates of the routes", async () => {
  const ask = commander(plain.FIELDCAST_ZMQ_COMMAND);
  const { flight_id } = await ask({ cmd: "START", ...plan });
  const analyst = await server.makeKey("analyst", { requests_per_minute: 2 });
  assert.equal((await ask({ cmd: "STATUS", flight_id, key: analyst })).status, "ACK");
  for (const [message, error] of [
    [Buffer.alloc(0), /not valid JSON/],
    [Buffer.from("[]"), /must be an object/],
    [["{}", "{}"], /one frame/],
    [Buffer.alloc(2 ** 21, " "), /larger than 1048576 bytes/],
    [{ cmd: "STATUS", flight_id, key: undefined }, /A key is needed/],
    [{ cmd: "STATUS", flight_id, key: "wrong" }, /not valid/],
    [{ cmd: "STOP", flight_id, key: analyst }, /role operator or admin/],
    [{ cmd: "STATUS", flight_id, key: analyst }, /2 requests a minute/],
    [{ cmd: "STATUS", flight_id, key: await server.makeKey("pipeline") }, /this key's role is pipeline/],
    [{ cmd: "LAND" }, /^cmd must be "START" or/],
    [{ cmd: "STATUS" }, /^flight_id is missing/],
    [{ cmd: "STATUS", flight_id: "none" }, /no flight none/],
    [{ cmd: "START", ...plan, altitude: -1 }, /^altitude must be at least 1/],
    [{ cmd: "USER_FIX", flight_id, frame_id: 1, uav_pixel: [1, 1], satellite_gps: plan.start_gps }, /not blocked/],
  ]) {
    const answer = await ask(message);
    assert.match(answer.error, error);
    assert.equal(answer.status, "ERROR");
  }
});

test("with CURVE, only a listed client gets in, on either socket", async () => {
  const [own, station, stranger] = [curveKeyPair(), curveKeyPair(), curveKeyPair()];
  const secure = await addresses();
  const peer = server.peer(["--roles", "gateway"]);
  const clientKeys = `${curveKeyPair().publicKey},${station.publicKey}`;
  Object.assign(peer.options.env, secure, {
    FIELDCAST_ZMQ_SECRET_KEY: own.secretKey,
    FIELDCAST_ZMQ_CLIENT_KEYS: clientKeys,
  });
  await peer.start();
  const as = ({ publicKey, secretKey }) => ({
    curveServerKey: own.publicKey,
    curvePublicKey: publicKey,
    curveSecretKey: secretKey,
  });
  assert.equal((await commander(secure.FIELDCAST_ZMQ_COMMAND, as(station))({ cmd: "START", ...plan })).status, "ACK");
  await listener(secure.FIELDCAST_ZMQ_DATA, as(station));
  for (const options of [as(stranger), {}]) {
    for (const socket of [
      connected(Request, secure.FIELDCAST_ZMQ_COMMAND, options),
      connected(Subscriber, secure.FIELDCAST_ZMQ_DATA, options),
    ]) {
      assert.equal(await until("the handshake is over", () => handshakes.get(socket)), "refused");
    }
  }
  assert.equal((await peer.stop()).status, 0);
});

test("a port in use stops the start, and names the setting", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  const peer = server.peer(["--roles", "gateway"]);
  Object.assign(peer.options.env, await addresses(), { FIELDCAST_ZMQ_DATA: `tcp://127.0.0.1:${taken.address().port}` });
  await assert.rejects(peer.start(), /is in use. Choose another with FIELDCAST_ZMQ_DATA/).finally(() => taken.close());
});

test("an address beyond loopback needs CURVE keys, and a bad key is not quoted", () => {
  const { publicKey, secretKey } = curveKeyPair();
  const read = (env) => readSettings({}, { ...plain, ...env }).areas.get(area).zeromq;
  const open = { FIELDCAST_ZMQ_DATA: "tcp://*:5556" };
  assert.equal(readSettings({}, {}).areas.get(area).zeromq, undefined);
  assert.throws(() => read(open), /not on loopback.*FIELDCAST_ZMQ_SECRET_KEY/);
  assert.throws(() => read({ FIELDCAST_ZMQ_DATA: "tcp://127.0.0.1.example.org:5556" }), /not on loopback/);
  assert.throws(() => read({ FIELDCAST_ZMQ_DATA: "" }), /Set both/);
  assert.throws(() => read({ FIELDCAST_ZMQ_DATA: "127.0.0.1:5556" }), /FIELDCAST_ZMQ_DATA must be an address/);
  assert.throws(() => read({ ...open, FIELDCAST_ZMQ_SECRET_KEY: secretKey }), /CURVE needs both/);
  assert.throws(
    () => read({ FIELDCAST_ZMQ_SECRET_KEY: "hunter2" }),
    /KEY must be a CURVE key: 40 characters of Z85\.$/,
  );
  assert.ok(read({ ...open, FIELDCAST_ZMQ_SECRET_KEY: secretKey, FIELDCAST_ZMQ_CLIENT_KEYS: publicKey }).curve);
});

test.run();
