import * as assert from "node:assert/strict";
import { givenFor } from "#harness/given.js";
import { closed, given as givenSession, opened, paused } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { acquisitionAggregate } from "./acquisition.js";
import { itemAt } from "./items.js";
import { agentPostedFor, checkItemCount, deleteItem, planJoin, RevisionConflict, recordItems } from "./posting.js";

const test = tests();
const given = givenFor(acquisitionAggregate, "a");

const agent = (...agentIds) => ({ actor: `key:${agentIds}`, role: "agent", agentIds });
const pipeline = { actor: "key:pipeline", role: "pipeline", agentIds: [] };
const grid = (uuid, revision = 1) => ({ kind: "grid", uuid, revision, within: { acquisition: "a" }, fields: {} });
const square = { kind: "gridsquare", uuid: "s", revision: 1, within: { acquisition: "a", grid: "g" }, fields: {} };

const claimed = ({ actor }, agentId) => ({ type: "AcquisitionClaimed", owner: actor, agentId });
const joined = (agentId) => ({ type: "AcquisitionJoined", sessionId: "grid-7", agentId });
const recorded = (...items) => ({ type: "ItemsRecorded", items });
const deleted = ({ kind, uuid }) => ({ type: "ItemDeleted", kind, uuid });

function post(principal, item, agentId) {
  const key = itemAt(item, item.revision);
  const command = { acquisitionUuid: "a", items: [item], principal, agentId };
  return { needs: () => [key], decide: (acquisition, { recall }) => recordItems(acquisition, command, !!recall(key)) };
}
const remove = (item) => ({ decide: (acquisition) => deleteItem(acquisition, item) });
const OTHER_AGENT = /^Acquisition a is another agent's\.$/;

test("the first post claims an acquisition, and later ones only record", () => {
  given()
    .when(post(agent("krios"), grid("g"), "krios"))
    .expect(claimed(agent("krios"), "krios"), recorded(grid("g")))
    .when(post(pipeline, grid("g", 2)))
    .expect(recorded(grid("g", 2)));
});

test("an agent may post to what its key posted, what was posted for it, and what steers its session", () => {
  for (const event of [claimed(agent("krios")), claimed(pipeline, "krios")])
    given(event)
      .when(post(agent("krios"), grid("g")))
      .expect(recorded(grid("g")));
  given(claimed(pipeline), joined("krios"))
    .when(post(agent("krios"), grid("g")))
    .expect(recorded(grid("g")));
});

test("an agent may not post to another's acquisition, even one that a session has only named", () => {
  for (const event of [claimed(agent("krios"), "krios"), joined("krios")])
    given(event)
      .when(post(agent("glacios"), grid("g")))
      .expectRefusal("forbidden", OTHER_AGENT);
});

test("a revision that another request stored first is not stored again", () => {
  const story = given(claimed(pipeline), recorded(grid("g")));
  assert.throws(() => story.when(post(pipeline, grid("g"))), RevisionConflict);
});

test("an item is deleted once, and not at all if its parent is", () => {
  given().when(remove(square)).expect(deleted(square)).when(remove(square)).expect();
  given(deleted(grid("g")))
    .when(remove(square))
    .expect();
});

test("a post is for the agent that it names, or else for its key's only agent", () => {
  assert.equal(agentPostedFor({ principal: pipeline, agentId: "krios" }), "krios");
  assert.equal(agentPostedFor({ principal: agent("krios") }), "krios");
  assert.equal(agentPostedFor({ principal: agent("krios", "glacios") }), undefined);
  assert.throws(() => agentPostedFor({ principal: agent("krios"), agentId: "glacios" }), {
    kind: "forbidden",
    message: "This key is not for agent glacios.",
  });
});

test("a request may hold as many items as the limit, and no more", () => {
  assert.equal(checkItemCount(20, 20), undefined);
  assert.deepEqual(checkItemCount(21, 20), {
    refusal: { kind: "too_large", detail: "The request holds 21 items, tiles included; the most is 20." },
  });
});

test("an acquisition with no session looks for its agent's, and is held if there is none", () => {
  const { state } = given(claimed(pipeline, "krios"));
  const plan = planJoin(state, undefined, { principal: pipeline, agentId: "glacios" });
  assert.deepEqual(plan, { agentId: "krios", isHeld: true });
});

test("of a key's several agents none is guessed, but one that the acquisition has steered is kept", () => {
  const principal = agent("krios", "glacios");
  assert.equal(planJoin(given(claimed(principal)).state, undefined, { principal }), undefined);
  const { state } = given(claimed(principal), joined("krios"));
  assert.equal(planJoin(state, givenSession(opened(), closed()).state, { principal })?.agentId, "krios");
});

test("an acquisition is for the one of the key's agents that is called like its computer or instrument", () => {
  const agentFor = (fields) => agentPostedFor({ principal: agent("krios", "3594") }, [{ kind: "acquisition", fields }]);
  assert.deepEqual(
    [
      { computer_name: "KRIOS" },
      { instrument_id: 3594 },
      { computer_name: "glacios" },
      { computer_name: "krios", instrument_id: "3594" },
    ].map(agentFor),
    ["krios", "3594", undefined, undefined],
  );
});

test("an agent's post never joins an acquisition to the session of an agent that its key is not for", () => {
  const { state } = given(claimed(pipeline, "glacios"), joined("krios"));
  const plan = planJoin(state, givenSession(opened(), closed()).state, { principal: agent("krios"), agentId: "krios" });
  assert.deepEqual(plan?.agentId, "krios");
});

test("an acquisition stays with its session while that is open and is its agent's", () => {
  const session = givenSession(opened(), paused()).state;
  const planFor = (agentId) => planJoin(given(joined(agentId)).state, session, { principal: agent(agentId), agentId });
  assert.equal(planFor("krios"), undefined);
  assert.deepEqual(planFor("glacios")?.agentId, "glacios");
});

test("after its session closes, an acquisition moves on with its agent or its owner, and not with an annotation", () => {
  const owner = { ...pipeline, actor: "key:owner" };
  const { state } = given(claimed(owner, "krios"), joined("krios"));
  const planFor = (poster) => planJoin(state, givenSession(opened(), closed()).state, poster);
  for (const poster of [{ principal: agent("krios") }, { principal: owner }, { principal: pipeline, agentId: "krios" }])
    assert.deepEqual(planFor(poster), { agentId: "krios", isHeld: false });
  assert.equal(planFor({ principal: pipeline }), undefined);
});

test.run();
