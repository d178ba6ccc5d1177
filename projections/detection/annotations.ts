import type { Detection } from "#domain/detection/detections.js";
import type { MediaEvent } from "#domain/detection/media.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, timeOf } from "../rows.js";
import type { AnnotatedFrame } from "./feed.js";
import { type BoxColumns, boxColumnsOf, detectionOf } from "./job-columns.js";

/** Roughly the size of one detection as JSON. */
const DETECTION_BYTES = 150;

export interface AnnotationRow {
  annotation_key: string;
  media_id: string;
  frame: number;
  time_seconds: number;
  width_pixels: number;
  height_pixels: number;
  model: string;
  detection_count: number;
  sha256: string | null;
  post_error: string | null;
  annotated_at: string;
}

interface DetectionRow extends BoxColumns {
  media_id: string;
  frame: number;
}

export const annotations = table<AnnotationRow>()("media_annotations", "annotation_key");
export const detections = table<DetectionRow>()("media_detections", "detection_key");

export function annotationChanges(event: RecordedEvent<MediaEvent>): Change[] {
  const { body } = event;
  const media_id = event.stream.entityId;
  if (body.type === "MediaDeleted" || (body.type === "DetectionStarted" && body.run > 1)) {
    return [annotations.removeWhere("media_id", media_id), detections.removeWhere("media_id", media_id)];
  }
  if (body.type !== "FrameAnnotated") return [];
  const { frame, model, sha256 } = body;
  return [
    annotations.insert({
      ...{ annotation_key: `${frame} ${media_id}`, media_id, frame, model, sha256 },
      time_seconds: body.timeSeconds,
      width_pixels: body.width,
      height_pixels: body.height,
      detection_count: body.detections.length,
      post_error: body.postError,
      annotated_at: timeOf(event),
    }),
    ...boxColumnsOf(media_id, frame, body.detections).map((box) => detections.insert({ ...box, media_id, frame })),
  ];
}

/** In the order of their frames. `after` is a frame's number. */
export async function listAnnotations(
  database: Database,
  mediaId: string,
  page: PageRequest,
): Promise<Page<AnnotatedFrame>> {
  const tables = database.withTables<{ media_annotations: AnnotationRow; media_detections: DetectionRow }>();
  const frames = tables.selectFrom("media_annotations").selectAll().where("media_id", "=", mediaId);
  const { items, next } = await pageBy("frame", frames, page, (row) => row.detection_count * DETECTION_BYTES);
  const boxes = await tables
    .selectFrom("media_detections")
    .selectAll()
    .where("media_id", "=", mediaId)
    .where("frame", ">=", items[0]?.frame ?? 0)
    .where("frame", "<=", items.at(-1)?.frame ?? -1)
    .orderBy("rank")
    .execute();
  const byFrame = new Map(items.map(({ frame }): [number, Detection[]] => [frame, []]));
  for (const box of boxes) byFrame.get(box.frame)?.push(detectionOf(box));
  const toAnnotated = (row: AnnotationRow): AnnotatedFrame => ({
    ...{ frame: row.frame, timeSeconds: row.time_seconds, width: row.width_pixels, height: row.height_pixels },
    ...{ model: row.model, sha256: row.sha256 ?? undefined, detections: byFrame.get(row.frame) ?? [] },
  });
  return { items: items.map(toAnnotated), next };
}
