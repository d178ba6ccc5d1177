import * as assert from "node:assert/strict";
import { givenFor, START_MS } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { issue, KEYRING_ID, keyringAggregate, revoke } from "./keyring.js";

const test = tests();

const given = givenFor(keyringAggregate, KEYRING_ID);
const issued = (keyId, grant = { role: "operator" }) => ({ type: "KeyIssued", keyId, ...grant });
const issueKey = (keyId, grant = { role: "operator" }) => ({
  decide: (keyring) => issue(keyring, { keyId, ...grant }, START_MS),
});
const revokeKey = (keyId) => ({ decide: (keyring) => revoke(keyring, keyId) });

test("a key is kept with its grant and the time of its issue", () => {
  const grant = { role: "agent", agentId: "krios", name: "Room 2", requestsPerMinute: 60 };
  const key = given().when(issueKey("k", grant)).expect(issued("k", grant)).state.keys.get("k");
  assert.deepEqual([key.role, key.agentId, key.issuedAtMs], ["agent", "krios", START_MS]);
});

test("an agent's key names its agent, and no other key does", () => {
  given()
    .when(issueKey("k", { role: "agent" }))
    .expectRefusal("invalid", /agent_id is missing/);
  given()
    .when(issueKey("k", { role: "admin", agentId: "krios" }))
    .expectRefusal("invalid", /would not restrict/);
});

test("a revoked key is gone, and the others stay", () => {
  const story = given(issued("k"), issued("other")).when(revokeKey("k")).expect({ type: "KeyRevoked", keyId: "k" });
  assert.deepEqual([...story.state.keys.keys()], ["other"]);
  story.when(revokeKey("k")).expectRefusal("not_found", /no key k/);
});

test("a full keyring takes another key once one is revoked", () => {
  given(...Array.from({ length: 10_000 }, (_, index) => issueKey(`key-${index}`)))
    .when(issueKey("k"))
    .expectRefusal("conflict", /10000 keys/)
    .given(revokeKey("key-0"))
    .when(issueKey("k"))
    .expect(issued("k"));
});

test("a sign-in ends its person's oldest beyond twenty, and anyone's that have expired, but no expired key", () => {
  const signIn = (user, expiresAtMs = START_MS + 1) => ({ role: "analyst", user, expiresAtMs });
  const earlier = Array.from({ length: 20 }, (_, number) => issued(`ada-${number}`, signIn("ada")));
  const expired = [issued("old", signIn("bo", START_MS)), issued("key", { role: "analyst", expiresAtMs: START_MS })];
  const revoked = (keyId) => ({ type: "KeyRevoked", keyId });
  given(...earlier, ...expired)
    .when(issueKey("new", signIn("ada")))
    .expect(revoked("old"), revoked("ada-0"), issued("new", signIn("ada")));
  given(...earlier)
    .when(issueKey("new", signIn("bo")))
    .expect(issued("new", signIn("bo")));
});

test.run();
