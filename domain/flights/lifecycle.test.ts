import * as assert from "node:assert/strict";
import { givenFor } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { flightAggregate, photoOf } from "./flight.js";
import { repeatedPhotos, storeBatch, tryBatch } from "./lifecycle.js";
import { updateWaypoints } from "./waypoints.js";

const test = tests();
const given = givenFor(flightAggregate, "f");

const here = { lat: 1, lon: 2 };
const created = () => ({ type: "FlightCreated", name: "n", onLost: "ask", setup: { roughWaypoints: [here] } });
const photo = (frameId, sha256 = `hash ${frameId}`) => ({ frameId, name: `${frameId}.jpg`, sha256 });
const stored = (...photos) => ({ type: "BatchStored", photos });
const handled = (frameId) => ({ type: "PlacingStepTaken", task: { kind: "photo", frameId }, memo: 0 });
const placed = (frameId) => ({ type: "FramePlaced", placement: { frameId } });

function send(decide, ...photos) {
  const batch = { photos, isFinal: false };
  return {
    needs: (flight) => repeatedPhotos(flight, batch).map(({ frameId }) => photoOf("f", frameId)),
    decide: (flight, { recall }) => decide(flight, batch, (frameId) => recall(photoOf("f", frameId))),
  };
}

test("a batch that overlaps the stored photos adds only the rest", () => {
  const story = given(created(), stored(photo(1), photo(2)), { type: "ProcessingStarted" });
  assert.deepEqual(repeatedPhotos(story.state, { photos: [photo(2), photo(3)] }), [photo(2)]);
  story.when(send(storeBatch, photo(2), photo(3))).expect(stored(photo(3)));
});

test("trying a good batch stores nothing", () => {
  given(created())
    .when(send(tryBatch, photo(1)))
    .expect();
});

test("trying a batch refuses what storing it would", () => {
  for (const decide of [storeBatch, tryBatch]) {
    given(created(), stored(photo(1)))
      .when(send(decide, photo(1, "another hash")))
      .expectRefusal("conflict", /^1\.jpg differs from the photo stored under its number\. Go on from 2\.$/)
      .when(send(decide, photo(3)))
      .expectRefusal("conflict", /starts at 3, but the flight expects 2/);
  }
});

test("rough waypoints and placed photos are updated in the order given, and other waypoints are left out", () => {
  const update = (waypointId) => ({ waypointId, gps: here, confidence: 1, refined: true });
  const updates = ["frame-1", "frame-2", "rough-2", "rough-1", "other"].map(update);
  given(created(), stored(photo(1), photo(2)), handled(1), placed(1), handled(2))
    .when({ decide: (flight) => updateWaypoints(flight, updates) })
    .expect({ type: "WaypointUpdated", ...update("frame-1") }, { type: "WaypointUpdated", ...update("rough-1") });
});

test.run();
