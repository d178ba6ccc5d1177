import * as assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import { CHROMIUM, launchBrowser } from "#harness/browser.js";
import { ConsoleTab } from "#harness/console.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { DEFAULT_LIMITS } from "#infra/input/limits.js";
import { createReader } from "#infra/settings/setting.js";
import { readAccessSettings } from "./settings.js";

const test = tests();
/** Generated people. */
const PEOPLE = {
  first: {
    name: "First <b>Person</b>",
    email: "first@example.org",
    email_verified: true,
    groups: ["canteen", "visitors", "em-staff"],
  },
  second: { email: "first@example.org", email_verified: false, groups: "visitors" },
  outsider: { name: "Outsider", groups: ["canteen", "constructor"] },
};
const host = createServer().listen(0, "127.0.0.1");
await once(host, "listening");
const issuer = `http://localhost:${host.address().port}`;
const server = serverFor(test, {
  args: ["--roles", "gateway,projector"],
  env: {
    FIELDCAST_OIDC_ISSUER: `${issuer}/`,
    ...{ FIELDCAST_OIDC_CLIENT_ID: "fieldcast", FIELDCAST_OIDC_CLIENT_SECRET: "a secret: with + and %" },
    FIELDCAST_OIDC_GROUPS: '{"visitors": "analyst", "em-staff": "operator"}',
  },
});
const asked = [];
let browser = null;
test.before(async () => {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });
  const provider = new Provider(issuer, {
    clients: [{ client_id: "fieldcast", client_secret: "a secret: with + and %", redirect_uris: [`${server.url}/`] }],
    jwks: { keys: [await exportJWK(privateKey)] },
    pkce: { required: () => true },
    claims: { profile: ["name", "groups"], email: ["email", "email_verified"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...PEOPLE[sub] }) }),
  });
  host.on("request", (request) => asked.push(request.url)).on("request", provider.callback());
});
test.after(() => browser?.close());
test.after(() => host.close().closeAllConnections());

/** Goes through the provider's own pages, from a link to a view. */
async function signInAs(login, hash = "") {
  browser ??= await launchBrowser();
  const page = await (await browser.newContext()).newPage();
  // The provider's pages ask for a typeface from outside.
  await page.route(
    (url) => !["127.0.0.1", "localhost"].includes(url.hostname),
    (route) => route.abort(),
  );
  const tab = new ConsoleTab(page, server);
  await page.goto(`${server.url}/${hash}`);
  await tab.sees(tab.main, "your organisation's own page");
  await tab.button("Sign in").click();
  await page.locator("[name=login]").fill(login);
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
  return { tab, page, key: () => page.evaluate(() => sessionStorage.getItem("fieldcast.credential")) };
}

test.needing(
  CHROMIUM,
  "a browser signs in at the provider, comes back to its view, and has its groups' strongest role",
  async () => {
    const { tab, page, key } = await signInAs("first", "#/sessions");
    await tab.sees(page.locator(".who"), "First <b>Person</b> Operator");
    assert.equal(page.url(), `${server.url}/#/sessions`);
    assert.ok(asked.some((url) => url.includes("code_challenge_method=S256")));
    await tab.button("New session").click();
    await tab.answer({ Agent: "krios-1" });
    const [{ actor }] = await until("it is opened", () =>
      server.all("/events?type=SessionOpened").then((all) => all.length > 0 && all),
    );
    assert.equal(actor, "sso:first@example.org");

    const token = { key: await key() };
    assert.equal((await server.ask("GET", "/keys", token)).status, 403);
    assert.deepEqual(
      (await server.all("/keys")).map(({ user, role }) => [user, role]),
      [["first@example.org", "operator"]],
    );
    await tab.button("Sign out").click();
    await until("the token has ended", async () => (await server.ask("GET", "/sessions", token)).status === 401);
  },
);

test.needing(CHROMIUM, "an email that the provider does not vouch for is not taken for a name in the log", async () => {
  const { tab, page, key } = await signInAs("second");
  await tab.sees(page.locator(".who"), "Analyst");
  assert.equal((await server.call("GET", "/console/identity", { key: await key() })).actor, "sso:second");
});

test.needing(CHROMIUM, "a person in no mapped group gets nothing, and is told why", async () => {
  const before = await server.all("/keys");
  const { tab, page, key } = await signInAs("outsider");
  await tab.sees(tab.main, "Outsider cannot use Fieldcast: none of their groups has a role here.");
  assert.deepEqual([await key(), await server.all("/keys"), new URL(page.url()).search], [null, before, ""]);
});

test("an answer that is for another attempt, forged, or a refusal gives no token", async () => {
  const begin = () => server.call("POST", "/login/sso/start", { key: null, body: { redirect_uri: `${server.url}/` } });
  const [{ attempt, url }, other] = [await begin(), await begin()];
  const stateOf = (address) => `state=${new URL(address).searchParams.get("state")}&iss=${issuer}`;
  for (const [query, why] of [
    [`code=x&${stateOf(other.url)}`, /"state"/],
    [`code=x&${stateOf(url)}`, /grant request is invalid/],
    [`error=access_denied&${stateOf(url)}`, /access_denied/],
  ]) {
    const { status, body } = await server.ask("POST", "/login/sso", {
      key: null,
      body: { attempt, returned_to: `${server.url}/?${query}` },
    });
    assert.equal(status, 401);
    assert.match(body.detail, why);
  }
  host.close().closeAllConnections();
  const away = await server.ask("POST", "/login/sso", {
    key: null,
    body: { attempt, returned_to: `${server.url}/?code=x&${stateOf(url)}` },
  });
  assert.deepEqual([away.status, (await server.ask("GET", "/sessions")).status], [503, 200]);
});

test("half a set-up, or a role that is not a person's, stops the start", () => {
  const read = (env) => () =>
    readAccessSettings(
      createReader({ FIELDCAST_OIDC_ISSUER: issuer, FIELDCAST_OIDC_CLIENT_ID: "c", ...env }),
      DEFAULT_LIMITS,
    );
  assert.throws(read({}), /needs all of .*FIELDCAST_OIDC_GROUPS/);
  assert.throws(read({ FIELDCAST_OIDC_GROUPS: '{"staff": "agent"}' }), /FIELDCAST_OIDC_GROUPS.staff/);
});

test.run();
