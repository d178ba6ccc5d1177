import { sql } from "kysely";
import { centreOf, pointAt } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { copyName, type TileEvent, type TileStored, versionAt } from "#domain/maps/tiles.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import type { Coverage, MapImport } from "./schemas.js";

interface TileRow {
  position: number;
  copy_key: string;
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

export function tileChange(event: RecordedEvent<TileEvent>): Change {
  if (event.body.type === "TileRemoved")
    return tiles.removeWhere("copy_key", copyName(event.body, event.body.removedRevision));
  const { z: zoom, x, y, revision, source, sha256, ...copy } = event.body;
  const { lat: latitude, lon: longitude } = centreOf(event.body);
  return tiles.insert({
    ...{ position: positionOf(event), zoom, x, y, revision, source, sha256, latitude, longitude },
    copy_key: copyName(event.body, revision),
    version: versionAt(copy.storedAtMs),
    import_name: copy.importName,
    region_id: copy.regionId,
    image_type: copy.imageType,
    size_bytes: copy.sizeBytes,
    stored_at: timeOf(event),
  });
}

export async function coverageOf(database: Database): Promise<Coverage[]> {
  const rows = await selectTiles(database)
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

function selectTiles(database: Database) {
  return database.withTables<{ map_tiles: TileRow }>().selectFrom("map_tiles");
}

export async function listImports(database: Database): Promise<MapImport[]> {
  const rows = await selectTiles(database)
    .select(({ fn }) => [
      "import_name",
      sql<number>`count(distinct (zoom, x, y))`.as("count"),
      fn.sum("size_bytes").as("bytes"),
      fn.max("stored_at").as("latest"),
    ])
    .where("source", "=", "import")
    .groupBy("import_name")
    .orderBy("latest")
    .execute();
  return rows.map(({ import_name, count, bytes, latest }) => ({
    name: import_name ?? "",
    tiles: Number(count),
    sizeBytes: Number(bytes),
    importedAt: latest,
  }));
}

export type StoredCopy = TileAddress & { revision: number };

const COPY_COLUMNS = ["zoom as z", "x", "y", "revision"] as const;

/** An import without a name has the empty one. */
export function copiesOfImport(database: Database, name: string, limit: number): Promise<StoredCopy[]> {
  return selectTiles(database)
    .select(COPY_COLUMNS)
    .where("source", "=", "import")
    .where(sql`coalesce(import_name, '')`, "=", name)
    .orderBy("position")
    .limit(limit)
    .execute();
}

/** The oldest downloads: those stored before a time, and those that do not fit beside the newer ones. */
export function surplusDownloads(
  database: Database,
  keep: { since?: string; maxBytes?: number },
  limit: number,
): Promise<StoredCopy[]> {
  const downloads = selectTiles(database)
    .select([
      ...COPY_COLUMNS,
      "position",
      "stored_at",
      sql<number>`sum(size_bytes) over (order by position desc)`.as("with_newer"),
    ])
    .where("source", "!=", "import");
  return database
    .selectFrom(downloads.as("downloads"))
    .select(["z", "x", "y", "revision"])
    .where((row) =>
      row.or([
        row("stored_at", "<", keep.since ?? "-infinity"),
        row("with_newer", ">", keep.maxBytes ?? Number.MAX_SAFE_INTEGER),
      ]),
    )
    .orderBy("position")
    .limit(limit)
    .execute();
}
