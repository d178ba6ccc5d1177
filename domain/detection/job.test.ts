import * as assert from "node:assert/strict";
import { givenFor } from "#harness/given.js";
import { tests } from "#harness/testing.js";
import { DEFAULT_CONFIG } from "./config.js";
import { record, start, stop } from "./job.js";
import { mediaAggregate, noteCleared, remove } from "./media.js";

const test = tests();
const given = givenFor(mediaAggregate, "clip");
const stored = { type: "MediaStored", kind: "video", format: "mp4", name: "clip.mp4", sha256: "0", sizeBytes: 1 };
const started = { decide: (media) => start(media, DEFAULT_CONFIG) };
const annotated = (frame) => ({ type: "FrameAnnotated", frame, timeSeconds: frame / 10, percent: 7, detections: [] });
const told = (run, lastFrame, frame) => ({ decide: (media) => record(media, { run, lastFrame }, [annotated(frame)]) });

test("one job runs at a time, and the next has the next number", () => {
  const story = given(stored, started);
  story.when(started).expectRefusal("conflict", /already running/);
  story.given({ decide: stop }).when(started).expect({ type: "DetectionStarted", run: 2, config: DEFAULT_CONFIG });
});

test("stopping keeps how far the job came, and stopping again changes nothing", () => {
  const story = given(stored, started, told(1, -1, 0));
  story.when({ decide: stop }).expect({ type: "DetectionStopped", percent: 7 });
  story.when({ decide: stop }).expect();
});

test("a worker that is behind, or whose job is over or replaced, stores nothing", () => {
  given(stored, started, told(1, -1, 4))
    .when(told(1, -1, 4))
    .expectRefusal("conflict", /gone on/);
  given(stored, started, { decide: stop })
    .when(told(1, -1, 4))
    .expectRefusal("conflict", /gone on/);
  given(stored, started, { decide: stop }, started)
    .when(told(1, -1, 4))
    .expectRefusal("conflict", /gone on/);
});

test("the log alone says where to go on, and what was last reported", () => {
  const { job } = given(stored, started, told(1, -1, 4), {
    type: "DetectionProgressed",
    frame: 12,
    percent: 9,
  }).replayed();
  assert.deepEqual([job.lastFrame, job.percent, job.lastReported.timeSeconds], [12, 9, 0.4]);
});

test("a failed frame is passed, and counted until the next run", () => {
  const failed = (frame) => ({ type: "FrameFailed", frame, name: "a.jpg", reason: "Broken.", percent: 8 });
  const story = given(stored, started, failed(1), told(1, 1, 2), failed(3));
  const { job } = story.replayed();
  assert.deepEqual([job.state, job.lastFrame, job.failedFrames], ["running", 3, 2]);
  assert.equal(story.given({ decide: stop }, started).replayed().job.failedFrames, undefined);
});

test("deleting a media stops its job, and it is cleared once", () => {
  const story = given(stored, started);
  story.when({ decide: remove }).expectTypes("DetectionStopped", "MediaDeleted");
  story.when({ decide: noteCleared }).expectTypes("MediaCleared");
  story.when({ decide: noteCleared }).expect();
});

test.run();
