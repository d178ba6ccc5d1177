import * as assert from "node:assert/strict";
import { join } from "node:path";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { openFolderBackend } from "#infra/blobs/folder-backend.js";
import { stagingFor } from "#infra/blobs/staging.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { area } from "../area.js";
import { createFlights } from "../commands/flights.js";
import { generateFlight } from "../placing/generated-flight.js";
import { startWorker } from "./worker.js";

// The placers here are stand-ins, for what the real ones do too seldom: huge steps, and failures that last.
const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,projector"] });
const { setup } = generateFlight({ photos: 1 });
const NOTHING = { placements: [], withdrawn: [], widenedTo: [], memo: null };

async function withWorker(flightId, count, run, body) {
  const [logger, metrics, folder] = [await createLogger("silent"), createMetrics(), temporaryFolder()];
  const store = await openEventStore({
    url: server.natsUrl,
    replicas: 1,
    aggregates: area.aggregates,
    logger,
    metrics,
  });
  const flights = createFlights(store);
  const worker = await startWorker({
    ...{
      store,
      flights,
      logger,
      metrics,
      log: store.log,
      uptime: { nowMs: () => performance.now(), backForMs: () => performance.now() },
      prefetchTiles: 0,
      patience: { idleMs: 60_000, lostAfter: 10 },
    },
    blobs: await stagingFor(openFolderBackend(join(folder, "blobs")), join(folder, "staging")),
    tiles: { forAnalysis: async () => undefined, originOf: async () => undefined },
    placers: { run, forget() {}, async stop() {} },
  });
  try {
    await flights.create({ flightId, name: "n", setup, onLost: "continue" }, systemOrigin("test"));
    const photos = Array.from({ length: count }, (_, index) => ({
      frameId: index + 1,
      name: "n",
      sha256: "0",
      width: 4,
      height: 3,
    }));
    await flights.storeBatch(flightId, { photos, isFinal: true }, systemOrigin("test"));
    await body(await server.stream(`/flights/${flightId}/stream`));
  } finally {
    await worker.stop();
    await store.stop();
  }
}

test("a step that is too large for one commit is stored all the same, and its memo comes back", async () => {
  const [count, memo] = [300, "m".repeat(2 ** 21)];
  const gps = setup.start;
  const measures = {
    altitudeMeters: 1,
    headingDegrees: 1,
    confidence: 1,
    accuracyMeters: 1,
    pose: Array(150).fill(Math.PI),
  };
  const placements = Array.from({ length: count }, (_, index) => ({
    frameId: count - index,
    gps,
    centerGps: gps,
    footprint: [],
    ...measures,
  }));
  const recalled = [];
  async function run(flight, task) {
    if (task.kind === "finish") for await (const one of flight.memos()) recalled.push(one);
    return task.frameId === count ? { ...NOTHING, placements, memo } : NOTHING;
  }
  await withWorker("large", count, run, async (stream) => {
    await until("the stream ends", () => stream.ended, 90_000);
    assert.deepEqual([stream.frames.length, stream.frames.at(-1).data.frames_placed], [count + 2, count]);
    assert.deepEqual([recalled.length, recalled.at(-1) === memo], [count, true]);
  });
});

test("a task that keeps failing fails the flight, and a skip tries it again", async () => {
  let isBroken = true;
  const run = async () => (isBroken ? Promise.reject(new Error("Out of memory.")) : NOTHING);
  await withWorker("failing", 1, run, async (stream) => {
    assert.equal(
      (await stream.next("flight_failed")).data.reason,
      "The localizer failed 5 times on photo 1: Out of memory.",
    );
    assert.equal((await server.get("/flights/failing")).status, "failed");
    isBroken = false;
    await server.post("/flights/failing/skip");
    await stream.next("flight_completed");
  });
});

test("a step is told which photos wait, and gives way to an urgent one when its flight gets a fix", async () => {
  const given = [];
  async function run({ isUrgent, withdrawal, waiting }, task) {
    if (given.push([task.kind, waiting.map(({ id }) => id), isUrgent]) !== 2) return NOTHING;
    await until("the step is withdrawn", () => withdrawal.aborted);
    throw withdrawal.reason;
  }
  await withWorker("hurried", 3, run, async (stream) => {
    await until("the second photo has its turn", () => given.length === 2);
    await server.post("/flights/hurried/user-fix", { frame_id: 1, uav_pixel: [1, 1], satellite_gps: setup.start });
    await stream.next("flight_completed");
    assert.deepEqual(given, [
      ["photo", [1, 2, 3], false],
      ["photo", [2, 3], false],
      ["fix", [2, 3], true],
      ["photo", [2, 3], false],
      ["photo", [3], false],
      ["finish", [], false],
    ]);
  });
});

test.run();
