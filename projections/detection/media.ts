import type { MediaEvent, MediaFile } from "#domain/detection/media.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { AnnotationRow } from "./annotations.js";
import { MEDIA_STATUSES, mediaPathOf } from "./feed.js";
import { type JobColumns, jobColumnsAfter, jobViewOf } from "./job-columns.js";
import type { MediaView } from "./schemas.js";

interface MediaRow extends JobColumns, Pick<MediaFile, "name" | "kind" | "format" | "sha256"> {
  media_id: string;
  position: number;
  size_bytes: number;
  width_pixels: number | null;
  height_pixels: number | null;
  created_at: string;
}

export const media = table<MediaRow>()("media", "media_id");

export function mediaChanges(event: RecordedEvent<MediaEvent>): Change[] {
  const { body } = event;
  const media_id = event.stream.entityId;
  if (body.type === "MediaCleared") return [];
  if (body.type === "MediaDeleted") return [media.removeWhere("media_id", media_id)];
  if (body.type === "MediaRenamed") return [media.update(media_id, { name: body.name })];
  const size = "width" in body ? { width_pixels: body.width, height_pixels: body.height } : {};
  if (body.type !== "MediaStored") return [media.update(media_id, { ...jobColumnsAfter({ ...event, body }), ...size })];
  const { name, kind, format, sha256, sizeBytes: size_bytes } = body;
  const stored = { position: positionOf(event), created_at: timeOf(event), state: "new" as const, percent: 0 };
  return [media.insert({ media_id, name, kind, format, sha256, size_bytes, ...size, ...stored })];
}

export interface MediaFilter {
  mediaId?: string;
  order?: "oldest" | "newest";
}

export async function listMedia(
  database: Database,
  { mediaId, order }: MediaFilter,
  page: PageRequest,
): Promise<Page<MediaView>> {
  const tables = database.withTables<{ media: MediaRow; media_annotations: AnnotationRow }>();
  let query = tables.selectFrom("media").selectAll();
  if (mediaId !== undefined) query = query.where("media_id", "=", mediaId);
  const { items, next } = await pageBy("position", query, { ...page, order });
  if (items.length === 0) return { items: [], next };
  const sums = await tables
    .selectFrom("media_annotations")
    .select(({ fn }) => [
      "media_id",
      fn.countAll<number>().as("annotations"),
      fn.sum<number>("detection_count").as("detections"),
      fn.count<number>("post_error").as("unposted"),
      fn.min("frame").as("first_frame"),
    ])
    .where(
      "media_id",
      "in",
      items.map(({ media_id }) => media_id),
    )
    .groupBy("media_id")
    .execute();
  const sumsByMedia = new Map(sums.map((one) => [one.media_id, one]));
  const viewOf = (row: MediaRow): MediaView => {
    const { media_id, name, kind, format, sha256, state } = row;
    const sum = sumsByMedia.get(media_id);
    const firstFrame = sum ? `${mediaPathOf(media_id)}/annotations/${sum.first_frame}/frame` : null;
    return {
      ...{ mediaId: media_id, name, kind, format, sizeBytes: row.size_bytes, sha256 },
      ...{ width: row.width_pixels, height: row.height_pixels, createdAt: row.created_at },
      ...jobViewOf(row),
      mediaStatus: state === "new" ? null : MEDIA_STATUSES[state],
      mediaPercent: row.percent,
      annotationCount: sum?.annotations ?? 0,
      detectionCount: sum?.detections ?? 0,
      unpostedCount: sum?.unposted ?? 0,
      frameUrl: kind === "image" ? `${mediaPathOf(media_id)}/image` : firstFrame,
    };
  };
  return { items: items.map(viewOf), next };
}
