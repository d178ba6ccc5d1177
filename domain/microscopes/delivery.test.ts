import * as assert from "node:assert/strict";
import { later, START_MS } from "#harness/given.js";
import {
  abandoned,
  acknowledge,
  cancelled,
  closed,
  connect,
  connected,
  delivered,
  disconnect,
  disconnected,
  enqueue,
  expired,
  expiringAt,
  FIELDCAST_AGENT,
  given,
  HOUR,
  opened,
  paused,
  queued,
  received,
  reported,
  SECOND,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { sessionAggregate } from "./session.js";

const test = tests();

const AT_MOST_ONCE = { at_most_once: true };
const cutOff = (policy = {}) =>
  given(opened(policy), connected(), queued("a"), queued("b"), delivered("a"), disconnected());

test("an instruction is delivered in the commit that queues it", () => {
  given(opened(), connected()).when(enqueue("a")).expect(queued("a"), delivered("a"));
});

test("an instruction waits for a connection", () => {
  given(opened()).when(enqueue("a")).expect(queued("a")).when(connect()).expect(connected(), delivered("a"));
});

test("delivery goes by priority, then by sequence number", () => {
  const priorities = { a: "low", b: "normal", c: "high", d: "normal", e: "high", f: "low" };
  const story = given(opened(), ...Object.entries(priorities).map(([id, priority]) => queued(id, { priority })));
  story.when(connect()).expect(connected(), delivered("c"));
  for (const [done, next] of ["ce", "eb", "bd", "da", "af"]) {
    story.when(acknowledge(done, "processed")).expect(reported(done, "processed"), delivered(next));
  }
});

test("not even a high priority overtakes the instruction in flight", () => {
  given(opened(), connected(), queued("a", { priority: "low" }), delivered("a"))
    .when(enqueue("b", { priority: "high" }))
    .expect(queued("b", { priority: "high" }));
});

test("a connection is first given the unacknowledged instruction again", () => {
  for (const cursor of [undefined, {}, { instructionId: "earlier" }]) {
    cutOff()
      .when(connect("second", { cursor }))
      .expect(connected("second"), delivered("a", 2, "second"));
  }
});

test("a cursor that shows the instruction spares the repeat", () => {
  for (const policy of [{}, AT_MOST_ONCE]) {
    cutOff(policy)
      .when(connect("second", { cursor: { instructionId: "a" } }))
      .expect(connected("second"));
  }
});

test("with at_most_once, an agent that shows nothing loses the instruction and gets the next", () => {
  cutOff(AT_MOST_ONCE)
    .when(connect("second"))
    .expect(connected("second"), abandoned("a", "delivery_unknown"), delivered("b", 1, "second"));
});

test("with at_most_once, a cursor or Fieldcast-Agent makes the repeat safe", () => {
  cutOff(AT_MOST_ONCE)
    .when(connect("second", { cursor: {} }))
    .expect(connected("second"), delivered("a", 2, "second"));
  cutOff(AT_MOST_ONCE)
    .when(connect("second", FIELDCAST_AGENT))
    .expect(connected("second", FIELDCAST_AGENT), delivered("a", 2, "second"));
});

test("a received instruction is neither sent again nor given up on a new connection", () => {
  for (const policy of [{}, AT_MOST_ONCE]) {
    cutOff(policy).given(received("a")).when(connect("second")).expect(connected("second"));
  }
});

test("nothing acknowledged, expired or cancelled is sent again, whatever the cursor", () => {
  for (const cursor of [undefined, {}, { instructionId: "a" }, { instructionId: "b" }]) {
    cutOff()
      .given(reported("a", "processed"), expired("b"), queued("c"), cancelled("c"))
      .when(connect("second", { cursor }))
      .expect(connected("second"));
  }
});

test("an instruction is not resent to a new connection past its expiry", () => {
  cutOff().given(later(HOUR)).when(connect("second")).expect(connected("second"), expired("a", 1), expired("b"));
});

test("an overdue instruction expires when its turn comes, even if no timer has fired", () => {
  given(opened(), queued("a", expiringAt(SECOND)), queued("b"), later(SECOND))
    .when(connect())
    .expect(connected(), expired("a"), delivered("b"));
});

test("the newest connection wins", () => {
  given(opened(), connected(), queued("a"), delivered("a"))
    .when(connect("second", { gatewayId: "other" }))
    .expect(
      disconnected("first", "superseded"),
      connected("second", { gatewayId: "other" }),
      delivered("a", 2, "second"),
    );
});

test("an older request that arrives late does not put out the live connection", () => {
  given(opened(), connected())
    .when(connect("stale", { requestedAtMs: START_MS - 1 }))
    .expectRefusal("unavailable", /newer connection/);
});

test("a connection from before the clock was set back keeps no newer one out", () => {
  given(opened(), connected("first", { requestedAtMs: START_MS + 3_600_000 }))
    .when(connect("second"))
    .expect(disconnected("first", "superseded"), connected("second"));
});

test("an agent's own count orders its tries, whatever the gateways' clocks say", () => {
  const tried = (number, requestedAtMs, runId = "run") => ({ connectionTry: { runId, number }, requestedAtMs });
  const live = () => given(opened(), connected("first", tried(2, START_MS)));
  for (const number of [1, 2])
    live()
      .when(connect("stale", tried(number, START_MS + 1)))
      .expectRefusal("unavailable", /newer connection/);
  for (const fields of [tried(3, START_MS - 1), tried(1, START_MS + 1, "another-run")])
    live().when(connect("second", fields)).expect(disconnected("first", "superseded"), connected("second", fields));
});

test("only the live connection can be disconnected", () => {
  given(opened(), connect(), connect("second"))
    .when(disconnect("first"))
    .expect()
    .when(disconnect("second"))
    .expect(disconnected("second"))
    .when(enqueue("a"))
    .expect(queued("a"));
});

test("another agent cannot connect, and does not learn that the session is closed", () => {
  for (const story of [given(opened()), given(opened(), closed())]) {
    story.when(connect("first", { agentId: "glacios" })).expectRefusal("forbidden", /not belong to agent glacios/);
  }
});

test("an instruction's events follow its previous one, under the correlation id that it was created with", () => {
  const { state } = given(opened(), queued("a"), connected(), delivered("a"));
  assert.deepEqual(sessionAggregate.causeOf(state, reported("a", "processed")), {
    eventId: "event-4",
    timeMs: START_MS,
    correlationId: "story-2",
  });
  assert.equal(sessionAggregate.causeOf(state, paused()), undefined);
});

test.run();
