// Generated histories, written as the real commands would write them. No photo or tile that they name is stored.
import { createHash } from "node:crypto";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { MediaEvent } from "#domain/detection/media.js";
import type { FlightEvent } from "#domain/flights/events.js";
import type { Placement } from "#domain/flights/placement.js";
import { sheetOf, type TileStored } from "#domain/maps/tiles.js";
import type { AgentLogged } from "#domain/microscopes/agent-log.js";
import type { AgentEvent } from "#domain/microscopes/assignment.js";
import type { InstructionQueued, SessionEvent } from "#domain/microscopes/events.js";
import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import type { Item } from "#domain/microscopes/intake/items.js";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import type { Measure } from "#domain/microscopes/steering/events.js";
import type { Stream } from "#infra/event-log/log/streams.js";
import { formatTime } from "#infra/input/time.js";

type Event = SessionEvent | AgentEvent | AcquisitionEvent | AgentLogged | FlightEvent | TileStored | MediaEvent;

/** Yields its commits in order. */
export type Story = Generator<{ stream: Stream; events: Event[] }>;

export interface World {
  random(): number;
  uuid(): string;
  nowMs(): number;
  /** A story then comes to its proper end, so that it leaves no work for a worker. */
  isFull(): boolean;
}

const HOLES_IN_SQUARE = 12;
const SQUARES_IN_GRID = 60;
const PHOTOS_IN_BATCH = 20;
const PHOTOS_IN_STRIP = 100;
const PHOTOS_IN_FLIGHT = 300;
const MEASURES: [Measure, least: number, most: number][] = [
  ["average_motion", 0.3, 2.4],
  ["ctf_resolution", 2.5, 4.6],
  ["particles_picked", 0, 400],
];

export const writer =
  (kind: string, entityId: string) =>
  (...events: Event[]) => ({ stream: { kind, entityId }, events });
const sha256Of = (text: string): string => createHash("sha256").update(text).digest("hex");

/** One grid on a microscope: its items, their results, and instructions by rule and by hand. */
export function* visit({ random, uuid, nowMs, isFull }: World): Story {
  const [sessionId, agentId, acquisition, grid, connectionId] = [uuid(), `generated-${uuid()}`, uuid(), uuid(), uuid()];
  const [session, acquired] = [writer("session", sessionId), writer("acquisition", acquisition)];
  const item = (kind: Item["kind"], id: string, within: Item["within"], fields: Item["fields"]): Item => ({
    ...{ kind, uuid: id, revision: 1, within, fields },
  });
  let sequenceNumber = 0;

  function* instruct(given: Pick<InstructionQueued, "instructionType" | "payload" | "decisionId">, ...cause: Event[]) {
    const instructionId = given.decisionId ?? uuid();
    const queued = { instructionId, agentId, sequenceNumber: ++sequenceNumber, priority: "normal" } as const;
    yield session(
      ...cause,
      { type: "InstructionQueued", ...queued, ...given, expiresAt: formatTime(nowMs() + 3_600_000), metadata: {} },
      { type: "InstructionDelivered", instructionId, connectionId, attempt: 1 },
    );
    yield session({ type: "InstructionReceived", instructionId, report: {}, completes: false });
    const processing_time_ms = Math.round(20 + 400 * random());
    yield session(
      random() < 0.04
        ? { type: "InstructionFailed", instructionId, report: { error_message: "The stage is busy" } }
        : { type: "InstructionProcessed", instructionId, report: { result: "done", processing_time_ms } },
    );
  }

  function* expose(gridsquare: string, gridsquareId: string, hole: number): Story {
    const [foilhole, micrograph, foilholeId] = [uuid(), uuid(), `${gridsquareId}${hole}`];
    const within = { acquisition, grid, gridsquare };
    const exposure = { acquisition_datetime: formatTime(nowMs()), defocus: -1e-6 * (1 + random()) };
    const stage_position = { x: 900 * random(), y: 900 * random(), z: 0 };
    yield* instruct({ instructionType: "microscope.control.move_stage", payload: { stage_position } });
    yield acquired({
      type: "ItemsRecorded",
      items: [
        item("foilhole", foilhole, within, { foilhole_id: foilholeId, gridsquare_id: gridsquareId }),
        item("micrograph", micrograph, { ...within, foilhole }, { foilhole_id: foilholeId, ...exposure }),
      ],
    });
    yield session(
      ...MEASURES.map(([measure, least, most]): Event => {
        const [messageId, value] = [uuid(), Math.round(100 * (least + (most - least) * random())) / 100];
        return {
          type: "ResultRecorded",
          result: { kind: "micrograph", messageId, micrographId: micrograph, foilholeId, gridsquareId, measure, value },
          message: { message_id: messageId, micrograph_uuid: micrograph, [measure]: value },
        };
      }),
    );
  }

  function* predict(gridsquareId: string): Story {
    const [messageId, decisionId, score] = [uuid(), uuid(), 0.55 + 0.45 * random()];
    const message = { message_id: messageId, gridsquare_id: gridsquareId, prediction_value: score };
    const result: Event = {
      type: "ResultRecorded",
      result: { kind: "gridsquare", messageId, gridsquareId, score },
      message,
    };
    const threshold = DEFAULT_POLICY.gridsquare_quality_threshold;
    if (score >= threshold) return yield session(result);
    const reason = `The square's quality is below ${threshold}`;
    const payload = { gridsquares_to_skip: [{ gridsquare_id: gridsquareId, skip_reason: reason }] };
    yield* instruct({ instructionType: "athena.control.skip_gridsquares", payload, decisionId }, result, {
      type: "DecisionMade",
      ...{ decisionId, instructionId: decisionId, messageId, threshold, reason, values: { score } },
      mode: "automatic",
      rule: "gridsquare_quality_threshold",
      action: { kind: "skip_gridsquares", gridsquareId, score },
    });
  }

  const opening = { sessionId, agentId, name: "Generated", dialect: "athena", policy: DEFAULT_POLICY } as const;
  yield writer("agent", agentId)({ type: "SessionAssigned", opening });
  yield session({ type: "SessionOpened", ...opening });
  yield session({
    type: "AgentConnected",
    connectionId,
    gatewayId: "generated",
    requestedAtMs: nowMs(),
    dropsDuplicates: true,
  });
  yield acquired(
    { type: "AcquisitionClaimed", owner: "admin", agentId },
    {
      type: "ItemsRecorded",
      items: [
        item("acquisition", acquisition, {}, { name: "Generated" }),
        item("grid", grid, { acquisition }, { name: "Grid 1" }),
      ],
    },
  );
  yield acquired({ type: "AcquisitionJoined", sessionId, agentId });
  for (let square = 1; square <= SQUARES_IN_GRID && !isFull(); square++) {
    const [gridsquare, gridsquareId] = [uuid(), String(1000 + square)];
    const fields = { gridsquare_id: gridsquareId };
    yield acquired({ type: "ItemsRecorded", items: [item("gridsquare", gridsquare, { acquisition, grid }, fields)] });
    yield* predict(gridsquareId);
    for (let hole = 10; hole < 10 + HOLES_IN_SQUARE && !isFull(); hole++) yield* expose(gridsquare, gridsquareId, hole);
    yield writer("agent-log", sessionId)(
      { type: "AgentLogged", agentId, level: "INFO", message: `Finished square ${gridsquareId}` },
      { type: "AgentLogged", agentId, level: random() < 0.2 ? "WARNING" : "INFO", message: "Centring the beam" },
    );
  }
  yield session(
    { type: "SessionClosed", reason: "requested" },
    { type: "AgentDisconnected", connectionId, reason: "session_closed" },
  );
}

/** One survey flight in strips, with the tiles under it. */
export function* flight({ random, uuid, nowMs, isFull }: World, mostPhotos = PHOTOS_IN_FLIGHT): Story {
  const flightId = uuid();
  const flown = writer("flight", flightId);
  const start = { lat: 40 + 10 * random(), lon: 20 * random() };
  const size = { width: 5472, height: 3648 };
  const camera = {
    focal_length: 8.8,
    sensor_width: 13.2,
    sensor_height: 8.8,
    resolution_width: 5472,
    resolution_height: 3648,
  };
  const placementOf = (frameId: number): Placement => {
    const [strip, step] = [Math.floor(frameId / PHOTOS_IN_STRIP), frameId % PHOTOS_IN_STRIP];
    const along = strip % 2 === 0 ? step : PHOTOS_IN_STRIP - step;
    const gps = { lat: start.lat + 2e-4 * along, lon: start.lon + 9e-4 * strip + 1e-5 * random() };
    const corners = [
      [1, -1],
      [1, 1],
      [-1, 1],
      [-1, -1],
    ] as const;
    return {
      ...{ frameId, gps, centerGps: gps, altitudeMeters: 99 + 2 * random(), headingDegrees: 5 * random() },
      ...{ confidence: 0.6 + 0.4 * random(), accuracyMeters: 1 + 9 * random(), pose: [0, 0, 100, 0, 0, 0] },
      footprint: corners.map(([north, east]) => ({ lat: gps.lat + 4e-4 * north, lon: gps.lon + 9e-4 * east })),
    };
  };

  const setup = { start, roughWaypoints: [start], geofences: [], camera, altitudeMeters: 100 };
  yield flown({ type: "FlightCreated", name: "Generated", setup, onLost: "continue" });
  const corner = { z: 19, x: 32 * Math.floor(16_384 * random()), y: 32 * Math.floor(4096 + 4096 * random()) };
  yield writer(
    "tiles",
    sheetOf(corner),
  )(
    ...Array.from(
      { length: 16 },
      (_, index): Event => ({
        ...{ type: "TileStored", ...corner, x: corner.x + index, revision: 1, source: "url", imageType: "jpg" },
        ...{ sha256: sha256Of(uuid()), sizeBytes: 20_000, sizePixels: 256, isPartial: false, storedAtMs: nowMs() },
      }),
    ),
  );
  yield flown({ type: "TilesPrefetched" });
  const unplaced: number[] = [];
  let framesTotal = 0;
  do {
    const photos = Array.from({ length: PHOTOS_IN_BATCH }, () => ({
      ...{ frameId: ++framesTotal, name: `AD${String(framesTotal).padStart(6, "0")}.jpg`, format: "jpeg" as const },
      ...{ ...size, sha256: sha256Of(uuid()), sizeBytes: 8_000_000 },
    }));
    const started: Event[] = framesTotal === PHOTOS_IN_BATCH ? [{ type: "ProcessingStarted" }] : [];
    yield flown({ type: "BatchStored", photos }, ...started);
    for (const { frameId } of photos) {
      const events: Event[] = [{ type: "PlacingStepTaken", task: { kind: "photo", frameId, size }, memo: [] }];
      if (random() < 0.05) unplaced.push(frameId);
      else events.push({ type: "FramePlaced", placement: placementOf(frameId) });
      if (frameId > 5 && !unplaced.includes(frameId - 5) && random() < 0.5)
        events.push({ type: "FrameRefined", placement: placementOf(frameId - 5) });
      yield flown(...events);
    }
  } while (framesTotal < mostPhotos && !isFull());
  const outcome = { framesTotal, framesPlaced: framesTotal - unplaced.length, unplaced };
  yield flown(
    { type: "PlacingStepTaken", task: { kind: "finish" }, memo: [] },
    { type: "RouteCompleted", ...outcome },
    { type: "FlightCompleted", ...outcome },
  );
}

/** A flight whose photos are searched for objects, and an uploaded photo that is too. */
export function* inspection(world: World): Story {
  const placed: number[] = [];
  let flightId = "";
  for (const commit of flight(world)) {
    yield commit;
    if (commit.stream.kind === "flight") flightId = commit.stream.entityId;
    for (const event of commit.events) if (event.type === "FramePlaced") placed.push(event.placement.frameId);
  }
  const size = { width: 4000, height: 3000 };
  const box = { centerX: 0.5, centerY: 0.25, width: 0.1, height: 0.2, classNum: 2, label: "car", confidence: 0.9 };
  const found = { ...size, detections: [box], timeSeconds: 0, model: "generated", percent: 100 };
  const job = (frames: number[]): Event[] => [
    { type: "DetectionStarted", run: 1, config: DEFAULT_CONFIG },
    ...frames.map((frame): Event => ({ type: "FrameAnnotated", frame, ...found })),
    { type: "DetectionFinished" },
  ];
  yield writer("flight-detection", flightId)(...job(placed));
  const file = { name: "generated.jpg", sha256: sha256Of(world.uuid()), sizeBytes: 8_000_000 };
  yield writer("media", world.uuid())(
    { type: "MediaStored", kind: "image", format: "jpeg", ...size, ...file },
    ...job([0]),
  );
}
