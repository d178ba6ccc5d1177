import type { Detection } from "#domain/detection/detections.js";
import type { JobEvent } from "#domain/detection/job.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type FrameRow, framesOf } from "../flights/frames.js";
import { positionOf } from "../rows.js";
import {
  type BoxColumns,
  boxColumnsOf,
  detectionOf,
  type JobColumns,
  jobColumnsAfter,
  jobViewOf,
} from "./job-columns.js";
import type { FlightJobView } from "./schemas.js";

interface JobRow extends JobColumns {
  flight_id: string;
}

interface DetectionRow extends BoxColumns {
  flight_id: string;
  frame_id: number;
  model: string;
}

interface FailureRow {
  position: number;
  flight_id: string;
  frame_id: number;
  name: string;
  error: string;
}

export const flightJobs = table<JobRow>()("flight_detection_jobs", "flight_id");
export const flightDetections = table<DetectionRow>()("flight_detections", "detection_key");
export const failedPhotos = table<FailureRow>()("flight_detection_failures", "position");

export function removeFlightJob(flightId: string): Change[] {
  return [
    flightJobs.removeWhere("flight_id", flightId),
    flightDetections.removeWhere("flight_id", flightId),
    failedPhotos.removeWhere("flight_id", flightId),
  ];
}

export function flightJobChanges(event: RecordedEvent<JobEvent>): Change[] {
  const { body } = event;
  const flight_id = event.stream.entityId;
  const columns = jobColumnsAfter(event);
  if (body.type === "DetectionDiscarded") return removeFlightJob(flight_id);
  if (body.type === "DetectionStarted")
    return [...removeFlightJob(flight_id), flightJobs.insert({ flight_id, ...columns })];
  const changes = [flightJobs.update(flight_id, columns)];
  if (body.type === "FrameFailed") {
    const { frame: frame_id, name, reason: error } = body;
    return [...changes, failedPhotos.insert({ position: positionOf(event), flight_id, frame_id, name, error })];
  }
  if (body.type !== "FrameAnnotated") return changes;
  const { frame: frame_id, model } = body;
  const boxes = boxColumnsOf(flight_id, frame_id, body.detections);
  return [...changes, ...boxes.map((box) => flightDetections.insert({ ...box, flight_id, frame_id, model }))];
}

export function selectDetections(database: Database, flightId: string) {
  return database
    .withTables<{ flight_detections: DetectionRow }>()
    .selectFrom("flight_detections")
    .where("flight_id", "=", flightId);
}

export async function findFlightJob(database: Database, flightId: string): Promise<FlightJobView> {
  const row = await database
    .withTables<{ flight_detection_jobs: JobRow }>()
    .selectFrom("flight_detection_jobs")
    .selectAll()
    .where("flight_id", "=", flightId)
    .executeTakeFirst();
  const { count } = await selectDetections(database, flightId)
    .select(({ fn }) => fn.countAll<number>().as("count"))
    .executeTakeFirstOrThrow();
  const failed = await database
    .withTables<{ flight_detection_failures: FailureRow }>()
    .selectFrom("flight_detection_failures")
    .select(["frame_id as frameId", "name", "error as errorMessage"])
    .where("flight_id", "=", flightId)
    .orderBy("frame_id")
    .execute();
  const job = row ?? { state: "new", percent: 0, config: null, error: null, started_at: null, ended_at: null };
  return { flightId, ...jobViewOf(job), percent: job.percent, detectionCount: count, failedPhotos: failed };
}

export type PlacedPhoto = Pick<FrameRow, "frame_id" | "name" | "sha256" | "width" | "height" | "altitude">;

export function listPlacedPhotos(database: Database, flightId: string): Promise<PlacedPhoto[]> {
  return framesOf(database, flightId)
    .select(["frame_id", "name", "sha256", "width", "height", "altitude"])
    .where("placed", "=", true)
    .execute();
}

export async function listPhotoDetections(database: Database, flightId: string, frameId: number): Promise<Detection[]> {
  const rows = selectDetections(database, flightId).selectAll().where("frame_id", "=", frameId).orderBy("rank");
  return (await rows.execute()).map(detectionOf);
}
