import * as assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { UnsecuredJWT } from "jose";
import sharp from "sharp";
import { jobEnded, putInPlace, uploadMedia } from "#harness/detection.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { generatedModel, generatedPicture } from "../../demo/generated-model.js";

const test = tests();
const picture = await generatedPicture();
/** What the outside service has been sent, and the statuses that it gives before it goes back to 200. */
let [heard, statuses] = [[], []];
const service = http.createServer(async (request, response) => {
  heard.push({ path: request.url, headers: request.headers, body: await json(request) });
  if (request.url === "/api/auth/refresh") response.end('{"token": "fresh-token"}');
  else response.writeHead(statuses.shift() ?? 200, { location: "/elsewhere" }).end();
});
await once(service.listen(0, "127.0.0.1").unref(), "listening");
const server = serverFor(test, {
  env: {
    FIELDCAST_MODEL: putInPlace(join(temporaryFolder(), "markers.onnx"), generatedModel()),
    FIELDCAST_ANNOTATIONS_URL: `http://127.0.0.1:${service.address().port}/api/annotations`,
    FIELDCAST_LOG_LEVEL: "debug",
  },
});

const endingIn = (seconds) => new UnsecuredJWT().setExpirationTime(`${seconds}s`).encode();
const bearing = (token) => ({
  "x-api-key": server.key,
  authorization: `Bearer ${token}`,
  "x-refresh-token": "refresh-token",
});
const calls = () => heard.map(({ path, headers }) => `${path} ${headers.authorization ?? headers["x-refresh-token"]}`);

async function job(headers, ...answers) {
  [heard, statuses] = [[], answers];
  const mediaId = await uploadMedia(server, picture);
  await server.call("POST", `/detect/${mediaId}`, { headers });
  return jobEnded(server, mediaId);
}

test("an annotation is posted with its image, under the caller's token", async () => {
  const token = endingIn(3600);
  const { mediaId } = await job(bearing(token));
  assert.deepEqual(calls(), [`/api/annotations Bearer ${token}`]);
  const { image, ...posted } = heard[0].body;
  const [{ detections }] = await server.all(`/media/${mediaId}/annotations`);
  assert.deepEqual(posted, { mediaId, frame: 0, time: 0, detections });
  assert.equal((await sharp(Buffer.from(image, "base64")).metadata()).width, 960);
});

test("a token is refreshed within a minute of its end, or when it is turned down", async () => {
  const refreshed = ["/api/auth/refresh refresh-token", "/api/annotations Bearer fresh-token"];
  await job(bearing(endingIn(55)));
  assert.deepEqual(calls(), refreshed);
  await job(bearing("opaque-token"), 401);
  assert.deepEqual(calls(), ["/api/annotations Bearer opaque-token", ...refreshed]);
});

test("a Fieldcast key is never forwarded, wherever the caller puts it", async () => {
  const other = await server.makeKey("operator");
  for (const headers of [{}, { "x-api-key": server.key }, { ...bearing(other), "x-refresh-token": server.key }]) {
    await job(headers, 401);
    assert.deepEqual(calls(), ["/api/annotations undefined"]);
    assert.ok(![server.key, other].some((key) => JSON.stringify(heard).includes(key)));
  }
});

test("a passing failure is tried again under the same key; a refusal or a redirect is noted, and the job goes on", async () => {
  assert.equal((await job({}, 503)).unpostedCount, 0);
  assert.deepEqual([heard.length, new Set(heard.map(({ headers }) => headers["idempotency-key"])).size], [2, 1]);
  for (const status of [400, 307]) {
    const { state, unpostedCount, detectionCount } = await job(bearing("opaque-token"), status);
    assert.deepEqual([state, unpostedCount, detectionCount, heard.length], ["finished", 1, 3, 1]);
  }
});

test("no token is in the event log, the read models or the server's own log", async () => {
  const kept = JSON.stringify([await server.all("/events"), await server.readModels(), server.process.output]);
  assert.match(kept, /DetectionStarted/);
  assert.doesNotMatch(kept, /opaque-token|fresh-token|refresh-token|eyJhbGci/);
});

test.run();
