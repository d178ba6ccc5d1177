import { type Expression, type SqlBool, sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { JsonObject } from "#domain/json.js";
import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import { type Item, type ItemKind, keyOf, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import type { AcquisitionGrids, GridCounts } from "./item-schemas.js";
import { isAcquisitionIn } from "./scope.js";
import { sessionAcquisitions, sessions } from "./sessions.js";

export interface ItemRow {
  key: string;
  position: number;
  number: number;
  kind: ItemKind;
  uuid: string;
  parent_uuid: string | null;
  acquisition_uuid: string;
  within: Item["within"];
  fields: JsonObject;
  created_at: string;
  updated_at: string;
}

type DeletedRow = { key: string; acquisition_uuid: string; deleted_at: string };

export const items = table<ItemRow>()("items", "key");
export const deletedItems = table<DeletedRow>()("deleted_items", "key");
type PictureRow = { position: number; kind: ItemKind; uuid: string; sha256: string; stored_at: string };
export const itemPictures = table<PictureRow>()("item_pictures", "position");

export function itemChanges(event: RecordedEvent<AcquisitionEvent>): Change[] {
  const { body } = event;
  const [acquisition_uuid, time] = [event.stream.entityId, timeOf(event)];
  if (body.type === "AcquisitionJoined") {
    const joining = { position: positionOf(event), session_id: body.sessionId, acquisition_uuid, joined_at: time };
    return [sessions.update(body.sessionId, { acquisition_uuid }), sessionAcquisitions.insert(joining)];
  }
  if (body.type === "ItemDeleted")
    return [deletedItems.insert({ key: keyOf(body), acquisition_uuid, deleted_at: time })];
  if (body.type === "PictureStored") {
    const { kind, uuid, sha256 } = body;
    return [itemPictures.insert({ position: positionOf(event), kind, uuid, sha256, stored_at: time })];
  }
  if (body.type !== "ItemsRecorded") return [];
  return body.items.map(({ kind, uuid, revision, within, fields }, number) => {
    const key = keyOf({ kind, uuid });
    if (revision > 1) return items.update(key, { fields, updated_at: time });
    const parent_uuid = within[PARENT_KINDS[kind] ?? kind];
    // Of two acquisitions that raced for a uuid, the first in the log has it.
    return items.insertIfAbsent({
      key,
      position: positionOf(event),
      number,
      kind,
      uuid,
      parent_uuid,
      acquisition_uuid,
      within,
      fields,
      created_at: time,
      updated_at: time,
    });
  });
}

export type StoredItem = Omit<Item, "revision">;

export interface ItemFilter {
  kind: ItemKind;
  acquisitionUuid?: string;
  parentUuids?: string[];
  /** The uuid of the last item of the page before. */
  after?: string;
  /** Leaves out the holes that are near a grid bar. */
  isOnSquare?: boolean;
  scope?: Scope;
  limit: number;
}

type Tables = { items: ItemRow; deleted_items: DeletedRow };

/** For a query on `items`. Deleting an item deletes what it holds. */
export const IS_NOT_DELETED = sql<boolean>`not exists (
  select from ${sql.id(SCHEMA, "deleted_items")} gone where gone.acquisition_uuid = items.acquisition_uuid and (gone.key = items.key
    or gone.key in (select ancestor.key || '/' || ancestor.value from jsonb_each_text(items.within) ancestor)))`;

/** In order of creation. */
export function listItems(
  database: Database,
  { kind, acquisitionUuid, parentUuids, after, isOnSquare, scope, limit }: ItemFilter,
): Promise<StoredItem[]> {
  let query = database
    .withTables<Tables>()
    .selectFrom("items")
    .select(["kind", "uuid", "within", "fields"])
    .where("kind", "=", kind)
    .where(isAcquisitionIn(scope));
  if (acquisitionUuid !== undefined) query = query.where("acquisition_uuid", "=", acquisitionUuid);
  if (parentUuids) query = query.where(sql<boolean>`parent_uuid = any(${parentUuids})`);
  if (isOnSquare) query = query.where(sql<boolean>`fields -> 'is_near_grid_bar' is distinct from 'true'`);
  if (after !== undefined) {
    const last = database
      .withTables<Tables>()
      .selectFrom("items as last")
      .select(["position", "number"])
      .where("key", "=", keyOf({ kind, uuid: after }));
    query = query.where(sql<boolean>`(position, number) > ${last}`);
  }
  return query.where(IS_NOT_DELETED).orderBy("position").orderBy("number").limit(limit).execute();
}

/** Adds the tiles of each atlas among the items. */
export async function withTiles(database: Database, items: StoredItem[]): Promise<StoredItem[]> {
  const parentUuids = items.filter(({ kind }) => kind === "atlas").map(({ uuid }) => uuid);
  if (parentUuids.length === 0) return items;
  return [...items, ...(await listItems(database, { kind: "atlas_tile", parentUuids, limit: 10 * MAX_BATCH_ITEMS }))];
}

export async function countGridItems(database: Database, grid: StoredItem): Promise<GridCounts> {
  const rows = await database
    .withTables<Tables>()
    .selectFrom("items")
    .select([
      "kind",
      sql<string>`coalesce(fields ->> 'status', 'none')`.as("status"),
      sql<number>`count(*)`.as("count"),
    ])
    .where("acquisition_uuid", "=", grid.within.acquisition ?? "")
    .where(sql<boolean>`within ->> 'grid' = ${grid.uuid}`)
    .where(IS_NOT_DELETED)
    .groupBy(["kind", "status"])
    .execute();
  const countOf = (kind: ItemKind): GridCounts["foilholes"] => {
    const own = rows.filter((row) => row.kind === kind);
    return {
      total: own.reduce((sum, { count }) => sum + count, 0),
      by_status: Object.fromEntries(own.map(({ status, count }) => [status, count])),
    };
  };
  return { gridsquares: countOf("gridsquare"), foilholes: countOf("foilhole"), micrographs: countOf("micrograph") };
}

/** For the latest acquisitions, as many as a list may hold. */
export function countGrids(database: Database, scope?: Scope): Promise<AcquisitionGrids[]> {
  const count = (condition: Expression<SqlBool>) => sql<number>`count(*) filter (where kind = 'grid' and ${condition})`;
  return database
    .withTables<Tables>()
    .selectFrom("items")
    .select([
      "acquisition_uuid",
      count(sql`true`).as("grids_total"),
      count(sql`fields ->> 'status' = 'grid squares decision completed'`).as("grids_completed"),
    ])
    .where("kind", "in", ["acquisition", "grid"])
    .where(isAcquisitionIn(scope))
    .where(IS_NOT_DELETED)
    .groupBy("acquisition_uuid")
    .orderBy(sql`min(position)`, "desc")
    .limit(MAX_BATCH_ITEMS)
    .execute();
}

/** When the microscope took each of the acquisition's micrographs, by its own clock. */
export async function exposureTimesMs(database: Database, acquisitionUuid: string): Promise<number[]> {
  const rows = await database
    .withTables<Tables>()
    .selectFrom("items")
    .select(sql<string | null>`fields ->> 'acquisition_datetime'`.as("time"))
    .where("acquisition_uuid", "=", acquisitionUuid)
    .where("kind", "=", "micrograph")
    .execute();
  return rows.flatMap(({ time }) => (time ? [Date.parse(time)] : []));
}

/** The hash of each one's latest picture, for those that have any. */
export async function findPictures(database: Database, kind: ItemKind, uuids: string[]): Promise<Map<string, string>> {
  const rows = await database
    .withTables<{ item_pictures: PictureRow }>()
    .selectFrom("item_pictures")
    .select(["uuid", "sha256"])
    .where("kind", "=", kind)
    .where(sql<boolean>`uuid = any(${uuids})`)
    .orderBy("position")
    .execute();
  return new Map(rows.map(({ uuid, sha256 }) => [uuid, sha256]));
}
