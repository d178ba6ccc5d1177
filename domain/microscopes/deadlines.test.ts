import * as assert from "node:assert/strict";
import { later } from "#harness/given.js";
import {
  abandoned,
  acknowledge,
  cancelled,
  close,
  closed,
  connect,
  connected,
  delivered,
  disconnected,
  enqueue,
  expired,
  expiringAt,
  FIELDCAST_AGENT,
  given,
  HELD,
  HOUR,
  nextDeadlineMs,
  opened,
  passTime,
  paused,
  queued,
  received,
  reported,
  SECOND,
  timedOut,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";

const test = tests();

const DAY_LONG = expiringAt(24 * HOUR);
const inFlight = (agent = {}, policy = {}) =>
  given(opened(policy), connected("first", agent), queued("a", DAY_LONG), delivered("a"));

/** Lets time pass up to the next deadline, which must be exactly this far away. */
function after(waitMs, story) {
  assert.equal(nextDeadlineMs(story.state) - story.nowMs, waitMs);
  return story
    .given(later(waitMs - 1))
    .when(passTime())
    .expect()
    .given(later(1))
    .when(passTime());
}

test("waits start at 30 seconds and double, and the fifth timeout moves the queue on", () => {
  const story = inFlight(FIELDCAST_AGENT).given(queued("b"));
  for (const [index, seconds] of [30, 60, 120, 240].entries()) {
    after(seconds * SECOND, story).expect(timedOut("a", index + 1), delivered("a", index + 2));
  }
  after(480 * SECOND, story).expect(timedOut("a", 5), abandoned("a", "no_acknowledgement"), delivered("b"));
});

test("an agent that does not drop duplicates is given as long, and nothing is resent to it", () => {
  const story = inFlight({}, { ack_timeout_seconds: 2, max_attempts: 2 });
  after(2 * SECOND, story).expect(timedOut("a"));
  after(4 * SECOND, story).expect(timedOut("a"), abandoned("a", "no_acknowledgement"));
});

test("time spent disconnected uses no attempts", () => {
  const story = inFlight()
    .given(later(29 * SECOND), disconnected(), later(HOUR / 2))
    .when(passTime())
    .expect();
  after(30 * SECOND, story.given(connect("second", { cursor: { instructionId: "a" } }))).expect(timedOut("a"));
});

test("reconnecting, however often, uses no attempts", () => {
  const story = inFlight({}, { max_attempts: 2 }).given(connect("second"), connect("third"), connect("fourth"));
  after(30 * SECOND, story).expect(timedOut("a", 4));
});

test("received stops the retries, and no outcome within an hour is a failure", () => {
  const story = inFlight(FIELDCAST_AGENT).given(queued("b", DAY_LONG), later(10 * SECOND), received("a"));
  after(HOUR, story).expect(abandoned("a", "no_outcome"), delivered("b"));
});

test("neither a new connection nor a repeat of received extends the wait for an outcome", () => {
  const story = inFlight(FIELDCAST_AGENT).given(
    received("a"),
    later(HOUR / 2),
    connect("second", FIELDCAST_AGENT),
    acknowledge("a", "received"),
  );
  after(HOUR / 2, story).expect(abandoned("a", "no_outcome"));
});

test("queued and held instructions expire, in a paused session too", () => {
  const story = given(opened(), connected(), paused(), queued("a"), queued("b", HELD), queued("c", DAY_LONG));
  after(HOUR, story).expect(expired("a"), expired("b"));
});

test("an instruction in flight is not resent past its expiry, and its outcome still counts", () => {
  const story = given(
    opened(),
    connected("first", FIELDCAST_AGENT),
    queued("a", expiringAt(30 * SECOND)),
    delivered("a"),
  );
  after(30 * SECOND, story)
    .expect(timedOut("a"))
    .when(acknowledge("a", "processed"))
    .expect(reported("a", "processed"));
});

test("a long queue expires over several commits, and stays due until it has", () => {
  const backlog = Array.from({ length: 501 }, (_, index) => enqueue(`waiting-${index}`, expiringAt(SECOND)));
  const story = after(SECOND, given(opened(), ...backlog));
  assert.equal(story.events.length, 500);
  assert.equal(nextDeadlineMs(story.state), story.nowMs);
  story.when(passTime()).expect(expired("waiting-500"));
});

test("a session with no connection and no activity for an hour ends", () => {
  const story = given(opened(), later(HOUR / 2), queued("a", DAY_LONG));
  after(HOUR, story).expect(closed("idle"), cancelled("a", "session_closed"));
  assert.equal(nextDeadlineMs(story.state), Infinity);
});

test("an expiry is no activity", () => {
  const story = given(opened(), queued("a", expiringAt(HOUR / 2)));
  after(HOUR / 2, story).expect(expired("a"));
  after(HOUR / 2, story).expect(closed("idle"));
});

test("a connected session is never idle, and its hour starts when the connection ends", () => {
  const story = given(opened(), connected(), later(5 * HOUR))
    .when(passTime())
    .expect();
  assert.equal(nextDeadlineMs(story.state), Infinity);
  after(HOUR, story.given(disconnected())).expect(closed("idle"));
});

test("the last instruction of a closed session fails in the end", () => {
  const story = inFlight(FIELDCAST_AGENT, { max_attempts: 2 }).given(close());
  after(30 * SECOND, story).expect(timedOut("a"));
  after(60 * SECOND, story).expect(timedOut("a"), abandoned("a", "no_acknowledgement"));
  assert.equal(nextDeadlineMs(story.state), Infinity);
});

test("follow-ups that a full commit cut short are due at once", () => {
  for (const [history, rest] of [
    [[queued("a"), closed()], cancelled("a", "session_closed")],
    [[connected(), closed()], disconnected("first", "session_closed")],
    [[queued("a"), queued("b"), connected(), expired("a")], delivered("b")],
  ]) {
    const story = given(opened(), ...history);
    assert.ok(nextDeadlineMs(story.state) <= story.nowMs);
    story.when(passTime()).expect(rest);
  }
});

test.run();
