import * as assert from "node:assert/strict";
import { json } from "node:stream/consumers";
import { serverFor } from "#harness/server.js";
import { tests } from "#harness/testing.js";
import { download, finished, SATELLITE, TileServer } from "#harness/tile-server.js";

// The stand-in follows Google's published pages on session tokens and errors. Google itself is never asked.
const KEY = "AIza-not-a-real-key";
const test = tests();
const google = await TileServer.start(test);
const sessions = [];
const standIn = { lifeSeconds: 14 * 86_400, refusal: undefined };
test.before.each(() => google.faults.set("*", answer));

async function answer(response, serve, request) {
  const { pathname, searchParams } = new URL(request.url, google.url);
  const refuse = (code, reason) =>
    response
      .writeHead(code)
      .end(
        JSON.stringify({ error: { code, message: `Refused ${request.url}`, errors: [{ domain: "global", reason }] } }),
      );
  if (searchParams.get("key") !== KEY) return refuse(403, "forbidden");
  if (standIn.refusal) return refuse(...standIn.refusal);
  if (pathname === "/v1/createSession") {
    const { mapType, language, region } = await json(request);
    if (request.method !== "POST" || mapType !== "satellite" || !language || !region) return refuse(400, "badRequest");
    const session = `session-${sessions.push({ uses: 0 }) - 1}`;
    const expiry = String(Math.floor(Date.now() / 1000) + standIn.lifeSeconds);
    return response.end(JSON.stringify({ session, expiry, tileWidth: 256, tileHeight: 256, imageFormat: "jpeg" }));
  }
  const session = sessions[searchParams.get("session")?.slice("session-".length)];
  if (!session || session.isRevoked) return refuse(400, "expired");
  session.uses += 1;
  return /^\/v1\/2dtiles\/1?\d\//.test(pathname) ? serve() : refuse(404, "notFound");
}

const env = {
  GOOGLE_MAPS_API_KEY: KEY,
  FIELDCAST_GOOGLE_TILES_URL: google.url,
  FIELDCAST_TILE_GAP_MS: "0",
  FIELDCAST_TILE_ATTEMPTS: "2",
  FIELDCAST_LOG_LEVEL: "trace",
};
const server = serverFor(test, { env });
const ask = (name) => server.ask("GET", `${SATELLITE}/tiles/${name}`);
const REGION = { id: "r", latitude: 10, longitude: 10, sizeMeters: 100 };

test("one session serves a hundred tiles", async () => {
  await Promise.all(Array.from({ length: 110 }, (_, x) => download(server, `10/${x}/0`)));
  assert.deepEqual(sessions, [{ uses: 100 }, { uses: 10 }]);
  assert.deepEqual([(await ask("22/0/0")).status, sessions.length], [404, 2]);
});

test("a session is renewed when it is refused, and before it expires", async () => {
  sessions[1].isRevoked = true;
  standIn.lifeSeconds = 5;
  await download(server, "11/0/0");
  assert.equal(sessions.length, 3);
  standIn.lifeSeconds = 86_400;
  await download(server, "11/1/0");
  await download(server, "11/2/0");
  assert.deepEqual(sessions.slice(2), [{ uses: 1 }, { uses: 2 }]);
});

test("a refusal is explained, and the key is in no answer, event or output", async () => {
  const said = [];
  for (const [refusal, detail] of [
    [[403, "rateLimitExceeded"], /quota is used up/],
    [[403, "forbidden"], /answered 403; check that GOOGLE_MAPS_API_KEY/],
  ]) {
    standIn.refusal = refusal;
    said.push(await ask("12/0/0"));
    assert.match(said.at(-1).body.detail, detail);
  }
  google.faults.set("*", (response) => response.destroy());
  said.push(await ask("12/0/0"));
  assert.deepEqual(
    said.map(({ status }) => status),
    [503, 503, 503],
  );
  standIn.refusal = undefined;
  said.push(await server.all("/events"), server.process.output);
  for (const path of ["/status", "/health", "/metrics"]) said.push(await server.get(path));
  assert.ok(!JSON.stringify(said).includes(KEY));
});

test("without a licence, regions and routes are refused, even over tiles that were viewed", async () => {
  await server.post(`${SATELLITE}/tiles/download`, { latitude: 10, longitude: 10, zoomLevel: 18 });
  const points = [10, 10.001].map((latitude) => ({ latitude, longitude: 10 }));
  const route = { id: "r", name: "r", regionSizeMeters: 100, zoomLevel: 18, points, createTilesZip: true };
  for (const [path, body] of [
    ["request", REGION],
    ["route", route],
  ]) {
    const answer = await server.ask("POST", `${SATELLITE}/${path}`, { body });
    assert.equal(answer.status, 409);
    assert.match(answer.body.detail, /FIELDCAST_GOOGLE_OFFLINE_LICENSED/);
  }
});

test("with a licence, a region is fetched", async () => {
  env.FIELDCAST_GOOGLE_OFFLINE_LICENSED = "TRUE";
  await server.restart();
  await server.post(`${SATELLITE}/request`, REGION);
  const { status, tilesReused } = await finished(server, "region/r");
  assert.deepEqual([status, tilesReused], ["completed", 1]);
});

test.run();
