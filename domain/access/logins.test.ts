import * as assert from "node:assert/strict";
import { givenFor, later, START_MS } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { ACCOUNTS_ID, accountsAggregate, resetPassword, setDisabled, skipLostNumbers } from "./accounts.js";
import { accountOfLogin, loginEndedBy, loginIdOf, loginOf, logOut } from "./logins.js";

const test = tests();
const given = givenFor(accountsAggregate, ACCOUNTS_ID);
const HOUR_MS = 3_600_000;
const email = "ada@example.org";
const opened = { type: "AccountOpened", email, role: "analyst", credentialId: "c" };
const token = (tokenId, hours = 1) => ({ email, generation: 0, tokenId, expiresAtMs: START_MS + hours * HOUR_MS });
const logsOut = (login) => ({ decide: (accounts, { nowMs }) => logOut(accounts, login, nowMs) });
const disables = (isDisabled) => ({ decide: (accounts) => setDisabled(accounts, email, isDisabled) });
const works = ({ state }, login) => accountOfLogin(state, loginOf(loginIdOf(login))) !== undefined;

test("a login ends with a new password or with disabling, and enabling does not bring it back", () => {
  assert.ok(works(given(opened), token("a")));
  for (const ending of [{ decide: (accounts) => resetPassword(accounts, email, "d") }, disables(true)])
    assert.ok(!works(given(opened, ending, disables(false)), token("a")));
});

test("logging out ends that token and no other, once", () => {
  const story = given(opened, logsOut(token("a")));
  assert.deepEqual([works(story, token("a")), works(story, token("b"))], [false, true]);
  story.when(logsOut(token("a"))).expect();
});

test("a token is remembered only until it expires", () => {
  const { state } = given(opened, logsOut(token("a")), logsOut(token("b", 2)), later(HOUR_MS), logsOut(token("c", 2)));
  assert.deepEqual([...state.byEmail.get(email).loggedOut.keys()], ["b", "c"]);
});

test("one log-out more than can be remembered ends all of the account's tokens", () => {
  const thousand = Array.from({ length: 1000 }, (_, n) => logsOut(token(`${n}`)));
  const story = given(opened, ...thousand).when(logsOut(token("a")));
  assert.deepEqual(story.events.map(loginEndedBy), [{ email, generation: 0 }]);
  assert.deepEqual(
    [token("0"), token("a"), token("b"), { ...token("0"), generation: 1 }].map((one) => works(story, one)),
    [false, false, false, true],
  );
});

test("a restore ends every token, and no later generation is one that was lost", () => {
  const restores = { decide: (accounts, { nowMs }) => skipLostNumbers(accounts, nowMs) };
  const story = given(opened, restores);
  assert.ok(!works(story, token("a")));
  assert.ok(!works(story.given(disables(true), disables(false)), { ...token("a"), generation: 1 }));
});

test.run();
