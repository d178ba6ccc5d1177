import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();

/** A stand-in for Keycloak, with its paths and claims. It begins as one that is down. */
const provider = { isUp: false, keys: [], requests: 0 };
const listener = createServer((request, response) => {
  provider.requests += 1;
  if (!provider.isUp) return request.socket.destroy();
  const documents = {
    "/realms/test/.well-known/openid-configuration": { issuer, jwks_uri: `${issuer}/protocol/openid-connect/certs` },
    "/realms/test/protocol/openid-connect/certs": { keys: provider.keys.map(({ jwk }) => jwk) },
  };
  response.end(JSON.stringify(documents[request.url]));
}).unref();
await once(listener.listen(0, "127.0.0.1"), "listening");
const issuer = `http://127.0.0.1:${listener.address().port}/realms/test`;

async function makeKey(kid) {
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid, alg: "RS256", use: "sig" } };
}
const [first, second, unpublished] = await Promise.all(["first", "second", "third"].map(makeKey));
const now = () => Math.floor(Date.now() / 1000);
const claimsOf = (client) => ({
  iss: issuer,
  aud: ["fieldcast", "account"],
  typ: "Bearer",
  azp: client,
  exp: now() + 300,
});
const tokenFor = (client, more = {}, { kid, privateKey } = provider.keys[0]) =>
  new SignJWT({ ...claimsOf(client), ...more }).setProtectedHeader({ alg: "RS256", kid }).sign(privateKey);

const server = serverFor(test, {
  env: {
    FIELDCAST_OIDC_ISSUER: `${issuer}/`,
    FIELDCAST_OIDC_AUDIENCE: "fieldcast",
    FIELDCAST_OIDC_REFRESH_SECONDS: "2",
    FIELDCAST_OIDC_CLIENTS: JSON.stringify({
      console: { role: "operator" },
      talker: { role: "operator", log_bytes_per_day: 1024 },
      workstations: { role: "agent", agent_ids: ["krios-1", "krios-2"] },
      microscopes: { role: "agent", agent_ids: ["titan-1", "titan-2"] },
    }),
  },
});
const ask = async (token, path = "/sessions") => server.ask("GET", path, { key: await token });
const issuerHealth = async () => (await server.get("/health")).services.oidc_issuer.status;

test("an issuer that is down from the start gives 503, keys work, and tokens work once it is up", async () => {
  provider.keys = [first];
  const { status, headers } = await ask(tokenFor("console"));
  assert.deepEqual([status, headers["retry-after"], await issuerHealth()], [503, "1", "down"]);
  assert.equal((await ask(server.makeKey("analyst"))).status, 200);
  assert.equal((await ask("mistyped")).status, 401);
  assert.equal((await ask(tokenFor("console", { iss: `${issuer}-other` }))).status, 401);
  provider.isUp = true;
  assert.equal((await ask(tokenFor("console"))).status, 200);
  assert.equal(await issuerHealth(), "ok");
});

test("a client has its role and its agents, and the log names it", async () => {
  const key = await tokenFor("other", { client_id: "console" });
  const { session_id } = await server.call("POST", "/sessions", { key, body: { agent_id: "krios-3" } });
  assert.equal((await server.all(`/events?stream=session/${session_id}`))[0].actor, "oidc:console");
  assert.equal((await ask(key, "/keys")).status, 403);
  const foreign = await ask(tokenFor("workstations"), "/agent/krios-3/instructions/stream");
  assert.deepEqual([foreign.status, /krios-1, krios-2/.test(foreign.body.detail)], [403, true]);
  for (const client of ["stranger", "constructor"]) {
    const { status, body } = await ask(tokenFor(client));
    assert.equal(status, 403);
    assert.match(body.detail, new RegExp(`"${client}".*FIELDCAST_OIDC_CLIENTS`));
  }
});

test("a client is held to its bytes in the log, whichever token it comes with", async () => {
  const open = async (jti) =>
    server.ask("POST", "/sessions", { key: await tokenFor("talker", { jti }), body: { agent_id: jti } });
  assert.equal((await open("first")).status, 201);
  await until("it is refused", async () => (await open(crypto.randomUUID())).status === 429);
});

test("a token with a flaw gets 401 and the reason", async () => {
  const cases = [
    [tokenFor("console", { exp: now() - 60 }), /has expired/],
    [tokenFor("console", { exp: undefined }), /no valid exp/],
    [tokenFor("console", { nbf: now() + 600 }), /not valid yet/],
    // As Keycloak issues them until it is told otherwise.
    [tokenFor("console", { aud: "account" }), /the audience "account".*asks for fieldcast.*Audience mapper/],
    [tokenFor("console", { aud: undefined }), /no audience.*asks for fieldcast.*Audience mapper/],
    [tokenFor("console", { typ: "ID" }), /no access token/],
    [tokenFor(undefined), /names no client/],
    [tokenFor("console", {}, unpublished), /not signed/],
    [tokenFor("console", {}, { ...unpublished, kid: "first" }), /not signed/],
    [new UnsecuredJWT(claimsOf("console")).encode(), /not signed/],
  ];
  for (const [token, reason] of cases) {
    const { status, body } = await ask(token);
    assert.equal(status, 401);
    assert.match(body.detail, reason);
  }
});

test("with no audience set, Keycloak's tokens work as they come", async () => {
  const peer = server.peer(["--roles", "gateway"]);
  peer.options.env.FIELDCAST_OIDC_AUDIENCE = "";
  await peer.start();
  for (const aud of ["account", undefined])
    await peer.call("POST", "/tokens", { key: await tokenFor("console", { aud }) });
  await peer.stop();
});

test("a new signing key works at once, at the cost of few requests, and a withdrawn one stops working", async () => {
  provider.keys = [second, first];
  const before = provider.requests;
  const answers = await Promise.all(Array.from({ length: 40 }, () => ask(tokenFor("console"))));
  assert.deepEqual(new Set(answers.map(({ status }) => status)), new Set([200]));
  assert.ok(provider.requests - before < 20);
  provider.keys = [second];
  await until("the old key is refused", async () => (await ask(tokenFor("console", {}, first))).status === 401);
});

test("known signing keys outlast the issuer, and an unknown one gives 503", async () => {
  provider.isUp = false;
  await until("a refresh has failed", async () => (await issuerHealth()) === "down");
  assert.equal((await ask(tokenFor("console"))).status, 200);
  assert.equal((await ask(tokenFor("console", {}, unpublished))).status, 503);
  provider.isUp = true;
});

test("of workstations that share a client, each acquisition steers the one whose stream its token opens", async () => {
  const tokens = [await tokenFor("microscopes", { jti: "a" }), await tokenFor("microscopes", { jti: "b" })];
  const sessions = [await server.session({ agent_id: "titan-1" })];
  const joined = () =>
    Promise.all(sessions.map(async ({ sessionId }) => (await server.get(`/sessions/${sessionId}`)).acquisition_uuid));
  const start = (uuid, key) =>
    server.call("POST", "/acquisitions", { key, body: { uuid, name: "Unknown", status: "started" } });
  await start("of-2", tokens[1]);
  assert.deepEqual(await joined(), [null], "the only one with a session is not guessed");

  sessions.push(await server.session({ agent_id: "titan-2" }));
  await start("of-1", tokens[0]);
  for (const [index, { path }] of sessions.entries())
    (await server.stream(`${path}/instructions/stream`, { key: tokens[index] })).close();
  assert.deepEqual(await joined(), ["of-1", "of-2"]);

  await start("later", tokens[0]);
  await server.call("PUT", "/acquisitions/later", { key: tokens[0], body: { computer_name: "TITAN-1" } });
  assert.deepEqual(await joined(), ["later", "of-2"]);
});

test("an open stream outlives its token", async () => {
  const session = await server.session({ agent_id: "krios-1" });
  // Eight seconds are left of the 30 that are allowed for clocks that differ.
  const key = await tokenFor("workstations", { exp: now() - 22 });
  const stream = await server.stream(`${session.path}/instructions/stream`, { key });
  await until("the token has expired", async () => (await ask(key)).status === 401);
  const id = await session.send();
  assert.equal((await stream.next("instruction")).data.instruction_id, id);
  stream.close();
});

test("POST /tokens gives a client a token for its own streams", async () => {
  const { path } = await server.session({ agent_id: "krios-2" });
  const { access_token } = await server.call("POST", "/tokens", { key: await tokenFor("workstations") });
  const stream = await server.stream(`${path}/instructions/stream?access_token=${access_token}`, { key: null });
  assert.equal((await stream.next("connection")).data.agent_id, "krios-2");
  stream.close();
  assert.equal((await ask(null, `/agent/krios-3/instructions/stream?access_token=${access_token}`)).status, 403);
});

test.run();
