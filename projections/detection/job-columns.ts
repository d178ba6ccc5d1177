import type { DetectionConfig } from "#domain/detection/config.js";
import type { Detection } from "#domain/detection/detections.js";
import { type JobEvent, type JobState, stateAfter } from "#domain/detection/job.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { timeOf } from "../rows.js";
import type { JobView } from "./schemas.js";

/** The columns that the tables of media and of flights' jobs share. */
export interface JobColumns {
  state: JobState | "new";
  percent: number;
  config: DetectionConfig | null;
  error: string | null;
  started_at: string | null;
  ended_at: string | null;
}

export function jobColumnsAfter(event: RecordedEvent<JobEvent>): Partial<JobColumns> {
  const { body } = event;
  const state = stateAfter(body);
  if (body.type === "DetectionStarted") {
    return { state, percent: 0, config: body.config, error: null, started_at: timeOf(event), ended_at: null };
  }
  return {
    state,
    percent: "percent" in body ? body.percent : 100,
    error: body.type === "DetectionFailed" ? body.reason : undefined,
    ended_at: state && timeOf(event),
  };
}

export function jobViewOf({ state, error, config, started_at, ended_at }: JobColumns): JobView {
  return { state, errorMessage: error, config, startedAt: started_at, endedAt: ended_at };
}

export interface BoxColumns {
  detection_key: string;
  rank: number;
  class_num: number;
  label: string;
  confidence: number;
  center_x: number;
  center_y: number;
  width: number;
  height: number;
  corners?: Detection["corners"] | null;
}

export function boxColumnsOf(ownerId: string, frame: number, detections: Detection[]): BoxColumns[] {
  return detections.map(({ classNum, centerX, centerY, ...rest }, index) => ({
    detection_key: `${frame} ${index + 1} ${ownerId}`,
    rank: index + 1,
    class_num: classNum,
    center_x: centerX,
    center_y: centerY,
    ...rest,
  }));
}

export function detectionOf(row: Omit<BoxColumns, "detection_key" | "rank">): Detection {
  const { width, height, label, confidence, corners } = row;
  return {
    centerX: row.center_x,
    centerY: row.center_y,
    width,
    height,
    classNum: row.class_num,
    label,
    confidence,
    ...(corners && { corners }),
  };
}
