import { sql } from "kysely";
import { centreOf, pointAt } from "#domain/maps/mercator.js";
import { type TileStored, versionAt } from "#domain/maps/tiles.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import type { Coverage } from "./schemas.js";

interface TileRow {
  position: number;
  zoom: number;
  x: number;
  y: number;
  revision: number;
  version: number;
  source: TileStored["source"];
  import_name: string | null;
  region_id: string | null;
  latitude: number;
  longitude: number;
  image_type: string;
  size_bytes: number;
  sha256: string;
  stored_at: string;
}

export const tiles = table<TileRow>()("map_tiles", "position");

export function tileChange(event: RecordedEvent<TileStored>): Change {
  const { z: zoom, x, y, revision, source, sha256, ...copy } = event.body;
  const { lat: latitude, lon: longitude } = centreOf(event.body);
  return tiles.insert({
    ...{ position: positionOf(event), zoom, x, y, revision, source, sha256, latitude, longitude },
    version: versionAt(copy.storedAtMs),
    import_name: copy.importName,
    region_id: copy.regionId,
    image_type: copy.imageType,
    size_bytes: copy.sizeBytes,
    stored_at: timeOf(event),
  });
}

export async function coverageOf(database: Database): Promise<Coverage[]> {
  const rows = await database
    .withTables<{ map_tiles: TileRow }>()
    .selectFrom("map_tiles")
    .select(({ fn }) => [
      "source",
      "zoom",
      sql<number>`count(distinct (x, y))`.as("count"),
      fn.sum("size_bytes").as("bytes"),
      fn.min("x").as("left"),
      fn.max("x").as("right"),
      fn.min("y").as("top"),
      fn.max("y").as("bottom"),
    ])
    .groupBy(["source", "zoom"])
    .orderBy("source")
    .orderBy("zoom")
    .execute();
  return rows.map(({ source, zoom: z, count, bytes, left, right, top, bottom }) => {
    const { lat: north, lon: west } = pointAt({ z, x: left, y: top });
    const { lat: south, lon: east } = pointAt({ z, x: right + 1, y: bottom + 1 });
    return { source, zoomLevel: z, tiles: Number(count), sizeBytes: Number(bytes), north, south, west, east };
  });
}
