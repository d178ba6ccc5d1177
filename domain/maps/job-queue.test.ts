import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { jobStatus, routeStatus } from "./job-queue.js";

const test = tests();

test("a job is pending until a worker has it, and then ends as its outcome says", () => {
  assert.deepEqual(
    [jobStatus(undefined), jobStatus(undefined, "worker"), jobStatus({ files: [] }), jobStatus({ error: "no disk" })],
    ["pending", "processing", "completed", "failed"],
  );
});

test("a route is processing from its first job's start to its last one's end, and fails only then", () => {
  assert.equal(routeStatus([]), "completed");
  assert.equal(routeStatus(["pending", "pending"]), "pending");
  assert.equal(routeStatus(["completed", "pending"]), "processing");
  assert.equal(routeStatus(["failed", "processing"]), "processing");
  assert.equal(routeStatus(["failed", "completed"]), "failed");
});

test.run();
