import * as assert from "node:assert/strict";
import fc from "fast-check";
import { givenFor, later, START_MS } from "#harness/given.js";
import { SEED, tests } from "#harness/testing.js";
import { flightAggregate, isPlaced } from "./flight.js";
import { giveFix, skip } from "./help.js";
import { create, endUploads, remove, storeBatch } from "./lifecycle.js";
import { delay, fail, nextTask, recordFindings, recordStep } from "./progress.js";
import { statusMessage } from "./status.js";

const test = tests();
const given = givenFor(flightAggregate, "f");
const patience = { idleMs: 60_000, lostAfter: 3 };
const size = { width: 640, height: 480 };
const here = { lat: 1, lon: 179.5 };

const created = (onLost = "ask", geofences = []) => ({
  decide: (flight) => create(flight, "f", { name: "n", onLost, setup: { roughWaypoints: [], geofences } }),
});
const batch = (count, isFinal = false) => ({
  decide(flight) {
    const photos = Array.from({ length: count }, (_, index) => ({ frameId: flight.framesTotal + 1 + index, ...size }));
    return storeBatch(flight, { photos, isFinal }, () => undefined);
  },
});
const placementsOf = (frameIds) => frameIds.map((frameId) => ({ frameId, headingDegrees: frameId }));
const step = (placed = [], fields = {}) => ({
  decide(flight) {
    const usual = {
      after: flight.steps,
      task: nextTask(flight, patience)?.task,
      stored: { memo: 0 },
      withdrawn: [],
      widenedTo: [],
    };
    return recordStep(flight, { ...usual, placements: placementsOf(placed), ...fields }, patience);
  },
});
const fix = (frameId, gps = here) => ({ decide: (flight) => giveFix(flight, { frameId, pixel: [1, 1], gps }, size) });
const STEP = "PlacingStepTaken";

test("a step that another worker has stored is refused", () => {
  given(created(), batch(2), step([1]))
    .when(step([1], { after: 0 }))
    .expectRefusal("conflict", /moved on/);
});

test("a photo that is withdrawn and placed again is refined, not announced again", () => {
  given(created(), batch(3), step([1]))
    .when(step([], { withdrawn: [1] }))
    .expectTypes(STEP, "FrameWithdrawn")
    .when(step([1, 2, 3]))
    .expectTypes(STEP, "FrameRefined", "FramePlaced", "FramePlaced");
});

test("only an unbroken run blocks, and a skip starts the count again", () => {
  given(created(), batch(12), step(), step(), step([3]), step(), step([4]), step())
    .when(step())
    .expectTypes(STEP, "HelpRequested", "ProcessingBlocked")
    .given({ decide: skip }, step())
    .when(step())
    .expectTypes(STEP)
    .when(step())
    .expectTypes(STEP, "HelpRequested", "ProcessingBlocked");
});

test("a task with more to do comes again, before a fix; a fix comes before photos", () => {
  const story = given(created(), batch(3), step([], { hasMore: true }), fix(1));
  const tasks = [1, 2, 3].map(() => {
    const { kind, frameId } = nextTask(story.state, patience).task;
    story.given(step());
    return `${kind} ${frameId}`;
  });
  assert.deepEqual(tasks, ["photo 1", "fix 1", "photo 2"]);
});

test("the finish is due after the idle time, or at once when uploads end; a batch that overtakes it keeps the flight open", () => {
  const story = given(created(), batch(1), later(500), step([1]));
  assert.equal(nextTask(story.state, patience).dueAtMs, START_MS + 60_500);
  story
    .given(batch(1))
    .when(step([], { task: { kind: "finish" } }))
    .expectTypes(STEP);
  assert.equal(nextTask(story.given(step(), { decide: endUploads }).state, patience).dueAtMs, 0);
  assert.deepEqual(story.when(step()).events.at(-1), {
    type: "FlightCompleted",
    framesTotal: 2,
    framesPlaced: 1,
    unplaced: [2],
  });
  story.when(fix(2)).expectTypes("FixGiven", "ProcessingStarted");
});

test("a fix needs a blocked flight or an unplaced photo, and a place inside a fence, which may cross 180°", () => {
  const fences = [{ north_west: { lat: 2, lon: 179 }, south_east: { lat: 0, lon: -179 } }];
  const story = given(created("ask", fences), batch(6), step([1]), step());
  story.when(fix(1)).expectRefusal("conflict", /not blocked/);
  story.when(fix(2, { lat: 1, lon: 0 })).expectRefusal("invalid", /geofences/);
  story
    .given(step(), step())
    .when(fix(5))
    .expectRefusal("conflict", /not been tried/);
  story.when(fix(1, { lat: 1, lon: -179.5 })).expectTypes("FixGiven", "ProcessingResumed");
});

test("a flight at work cannot be deleted unless it is delayed, and a failed one tries its task again when skipped", () => {
  const story = given(created(), batch(1));
  story.when({ decide: remove }).expectRefusal("conflict", /being processed/);
  story.given({ decide: (flight) => fail(flight, 0, "It broke.") });
  assert.deepEqual(
    [statusMessage(story.state), nextTask(story.state, patience)],
    ["It broke. Skip to try again.", undefined],
  );
  assert.equal(nextTask(story.given({ decide: skip }).state, patience).task.frameId, 1);
  story
    .given({ decide: (flight) => delay(flight, 0, "away") })
    .when({ decide: remove })
    .expectTypes("FlightDeleted");
  story.when(created()).expectRefusal("conflict", /was deleted/);
});

test("whatever happens, a photo is announced once, before it is refined, and the outcome counts what is placed", () => {
  const frameIds = fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 4 });
  const command = fc.oneof(
    {
      weight: 6,
      arbitrary: fc
        .tuple(frameIds, fc.record({ withdrawn: frameIds, hasMore: fc.boolean() }))
        .map(([placed, fields]) => step(placed, fields)),
    },
    frameIds.map((placed) => ({
      decide: (flight) =>
        recordFindings(flight, { after: flight.steps, placements: placementsOf(placed), withdrawn: [] }),
    })),
    fc.integer({ min: 1, max: 3 }).map((count) => batch(count)),
    fc.integer({ min: 1, max: 12 }).map((frameId) => fix(frameId)),
    fc.constant({ decide: skip }),
  );
  const property = fc.property(fc.array(command, { minLength: 20, maxLength: 80 }), (commands) => {
    const story = given(created());
    const [announced, placed] = [new Set(), new Set()];
    for (const one of commands) {
      for (const event of story.when(one).events) {
        const frameId = event.placement?.frameId ?? event.frameId;
        if (event.placement) assert.equal(announced.has(frameId), event.type === "FrameRefined");
        if (event.placement) for (const set of [announced, placed]) set.add(frameId);
        if (event.type === "FrameWithdrawn") assert.ok(placed.delete(frameId));
        if (event.type === "FlightCompleted") assert.equal(event.framesPlaced, placed.size);
      }
      for (let frameId = 1; frameId <= 12; frameId++) assert.equal(isPlaced(story.state, frameId), placed.has(frameId));
    }
    assert.deepEqual(story.replayed(5), story.state);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test.run();
