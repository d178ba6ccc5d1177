import * as assert from "node:assert/strict";
import { givenFor, later, START_MS } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { discard, MAX_PARKED, MAX_PARKED_BYTES, markApplied, PARKING_ID, park, parkingAggregate } from "./parking.js";

const test = tests();

const given = givenFor(parkingAggregate, PARKING_ID);
const result = { kind: "gridsquare", messageId: "m", gridsquareId: "s", score: 0.5 };
const entry = (parkedId, sizeBytes = 10) => ({ parkedId, result, message: {}, sizeBytes });
const parked = (...fields) => ({ type: "ResultParked", ...entry(...fields) });
const parkResult = (...fields) => ({ decide: (parking) => park(parking, entry(...fields)) });
const apply = (parkedId) => ({ decide: (parking) => markApplied(parking, parkedId, "grid-7") });
const discardResult = (parkedId) => ({ decide: (parking) => discard(parking, parkedId) });

test("a result is parked once", () => {
  given().when(parkResult("a")).expect(parked("a")).when(parkResult("a")).expect();
});

test("results wait in their order of arrival, under numbers that are never used again", () => {
  const { waiting } = given(parked("z"), parked("b"), apply("b"), later(5), parked("a")).state;
  assert.deepEqual(
    [...waiting.values()].map(({ parkedId, number, parkedAtMs, eventId }) => [parkedId, number, parkedAtMs, eventId]),
    [
      ["z", 1, START_MS, "event-1"],
      ["a", 3, START_MS + 5, "event-4"],
    ],
  );
});

test("a result is marked as applied once", () => {
  given(parked("a"))
    .when(apply("a"))
    .expect({ type: "ParkedResultApplied", parkedId: "a", sessionId: "grid-7" })
    .when(apply("a"))
    .expect();
});

test("only a waiting result can be discarded", () => {
  given(parked("a"))
    .when(discardResult("a"))
    .expect({ type: "ParkedResultDiscarded", parkedId: "a" })
    .when(discardResult("a"))
    .expectRefusal("not_found", /no parked result a/);
});

test("room is counted in bytes, and comes back when a result leaves", () => {
  for (const leave of [apply("a"), discardResult("a")]) {
    given(parkResult("a", MAX_PARKED_BYTES))
      .when(parkResult("b", 1))
      .expectRefusal("busy", /room for no more/)
      .when(parkResult("a", MAX_PARKED_BYTES))
      .expect()
      .given(leave)
      .when(parkResult("b", MAX_PARKED_BYTES))
      .expect(parked("b", MAX_PARKED_BYTES));
  }
});

test("room is also counted in results", () => {
  const story = given();
  for (let index = 1; index < MAX_PARKED; index++) story.state.waiting.set(String(index), entry(String(index)));
  story
    .when(parkResult("a"))
    .expect(parked("a"))
    .when(parkResult("b"))
    .expectRefusal("busy", /100000 results are waiting/);
});

test.run();
