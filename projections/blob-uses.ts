import { sql } from "kysely";
import { mediaAggregate } from "#domain/detection/media.js";
import { flightAggregate } from "#domain/flights/flight.js";
import { jobQueueAggregate } from "#domain/maps/job-queue.js";
import { sheetAggregate } from "#domain/maps/tiles.js";
import type { Database } from "#infra/postgres/database.js";
import type { Projection } from "#infra/postgres/projection.js";
import { detectionProjection } from "./detection/projection.js";
import { flightsProjection } from "./flights/projection.js";
import { mapsProjection } from "./maps/projection.js";

/** A table whose column `sha256` names blobs, and a kind of stream whose events fill it. */
export interface BlobUse {
  projection: Projection;
  table: string;
  kind: string;
}

/** All that can name a blob of a flight or a media. */
export const BLOB_USES: readonly BlobUse[] = [
  { projection: detectionProjection, table: "media", kind: mediaAggregate.kind },
  { projection: detectionProjection, table: "media_annotations", kind: mediaAggregate.kind },
  { projection: flightsProjection, table: "flight_frames", kind: flightAggregate.kind },
  { projection: detectionProjection, table: "derived_blobs", kind: jobQueueAggregate.kind },
  { projection: mapsProjection, table: "map_tiles", kind: sheetAggregate.kind },
];

export async function namedAmong(database: Database, { table }: BlobUse, sha256s: string[]): Promise<string[]> {
  const rows = await database
    .withTables<Record<string, { sha256: string }>>()
    .selectFrom(table)
    .select("sha256")
    .distinct()
    .where("sha256", "=", sql<string>`any(${sha256s}::text[])`)
    .execute();
  return rows.map(({ sha256 }) => sha256);
}
