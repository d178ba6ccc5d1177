import * as assert from "node:assert/strict";
import { givenFor } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { agentAggregate, assign } from "./assignment.js";
import { DEFAULT_POLICY } from "./policy.js";

const test = tests();

const given = givenFor(agentAggregate, "krios");
const opening = (sessionId) => ({ sessionId, agentId: "krios", dialect: "athena", policy: DEFAULT_POLICY });
const assigned = (sessionId) => ({ type: "SessionAssigned", opening: opening(sessionId) });
const assignSession = (sessionId, finishedSessionId) => ({
  decide: (agent) => assign(agent, { opening: opening(sessionId), finishedSessionId }),
});

test("an assignment keeps the whole opening, so that anyone can complete it", () => {
  assert.deepEqual(given().when(assignSession("one")).expect(assigned("one")).state.latest, opening("one"));
});

test("an agent with an active session gets no other", () => {
  given(assigned("one"))
    .when(assignSession("two"))
    .expectRefusal("conflict", /krios already has the active session one/);
});

test("an agent whose session is over gets the next", () => {
  given(assigned("one")).when(assignSession("two", "one")).expect(assigned("two"));
});

test("of two callers who saw the same session end, only the first succeeds", () => {
  given(assigned("one"), assignSession("two", "one"))
    .when(assignSession("three", "one"))
    .expectRefusal("conflict", /session two/);
});

test("an id that is taken is refused as such, whether or not the agent has an active session", () => {
  const assignTaken = { decide: (agent) => assign(agent, { opening: opening("grid-1"), isIdTaken: true }) };
  for (const story of [given(), given(assigned("grid-1"))])
    story.when(assignTaken).expectRefusal("conflict", /^Session grid-1 already exists; choose another session_id\.$/);
});

test.run();
