import * as assert from "node:assert/strict";
import {
  acknowledge,
  cancelled,
  changePolicy,
  close,
  closed,
  connect,
  connected,
  delivered,
  disconnected,
  enqueue,
  given,
  HELD,
  opened,
  pause,
  paused,
  queued,
  reported,
  resume,
  resumed,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { finishOpening, open } from "./lifecycle.js";

const test = tests();

const { type: _, ...opening } = opened();
const openSession = { decide: (session) => open(session, opening) };

test("a session opens with its whole policy", () => {
  given().when(openSession).expect(opened());
});

test("a session id is used once, even after its session has closed", () => {
  given(opened())
    .when(openSession)
    .expectRefusal("conflict", /grid-7 already exists/);
  given(opened(), closed())
    .when(openSession)
    .expectRefusal("conflict", /grid-7 already exists/);
});

test("a paused session takes instructions and delivers them when it resumes", () => {
  given(opened(), connected())
    .when(pause())
    .expect(paused())
    .when(enqueue("a"))
    .expect(queued("a"))
    .when(resume())
    .expect(resumed(), delivered("a"));
});

test("a pause lets the instruction in flight finish and holds back the next", () => {
  given(opened(), connected(), queued("a"), delivered("a"), queued("b"), paused())
    .when(acknowledge("a", "processed"))
    .expect(reported("a", "processed"));
});

test("pausing, resuming or closing twice changes nothing", () => {
  given(opened(), paused()).when(pause()).expect();
  given(opened()).when(resume()).expect();
  given(opened(), closed()).when(close()).expect();
});

test("closing cancels what waits, spares what is in flight and ends the connection", () => {
  given(opened(), connected(), queued("a"), delivered("a"), queued("b"), queued("c", HELD))
    .when(close())
    .expect(
      closed(),
      cancelled("b", "session_closed"),
      cancelled("c", "session_closed"),
      disconnected("first", "session_closed"),
    );
});

test("a closed session takes no more commands", () => {
  for (const command of [pause(), resume(), changePolicy({ mode: "observe" }), enqueue("a"), connect()]) {
    given(opened(), closed())
      .when(command)
      .expectRefusal("conflict", /grid-7 is closed/);
  }
});

test("a policy change records only what differs", () => {
  given(opened())
    .when(changePolicy({ mode: "approve", max_attempts: 5, min_micrographs: undefined }))
    .expect({ type: "PolicyChanged", changes: { mode: "approve" } })
    .when(changePolicy({ mode: "approve" }))
    .expect();
});

test("a setting that a stored policy lacks has its default", () => {
  assert.equal(given(opened({ max_attempts: undefined })).state.policy.max_attempts, 5);
});

test("anyone may finish an opening, which happens once, unless another agent has taken the id", () => {
  const { type: _, ...opening } = opened();
  const finish = (agentId) => ({ decide: (session) => finishOpening(session, { ...opening, agentId }) });
  given()
    .when(finish("krios"))
    .expect(opened())
    .when(finish("krios"))
    .expect()
    .when(finish("glacios"))
    .expectRefusal("conflict", /grid-7 already exists/);
});

test.run();
