import { type Expression, type ExpressionBuilder, type SqlBool, sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import { type Item, type ItemKind, keyOf, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import type { GridCounts } from "./item-schemas.js";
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

export function itemChanges(event: RecordedEvent<AcquisitionEvent>): Change[] {
  const { body } = event;
  const [acquisition_uuid, time] = [event.stream.entityId, timeOf(event)];
  if (body.type === "AcquisitionJoined") {
    const joining = { position: positionOf(event), session_id: body.sessionId, acquisition_uuid, joined_at: time };
    return [sessions.update(body.sessionId, { acquisition_uuid }), sessionAcquisitions.insert(joining)];
  }
  if (body.type === "ItemDeleted")
    return [deletedItems.insert({ key: keyOf(body), acquisition_uuid, deleted_at: time })];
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
  limit: number;
}

type Tables = { items: ItemRow; deleted_items: DeletedRow };

function isNotDeleted({ not, exists, selectFrom }: ExpressionBuilder<Tables, "items">): Expression<SqlBool> {
  const ancestors = sql`select ancestor.key || '/' || ancestor.value from jsonb_each_text(items.within) ancestor`;
  return not(
    exists(
      selectFrom("deleted_items as gone")
        .whereRef("gone.acquisition_uuid", "=", "items.acquisition_uuid")
        .where(sql<boolean>`(gone.key = items.key or gone.key in (${ancestors}))`),
    ),
  );
}

/** In order of creation. */
export function listItems(
  database: Database,
  { kind, acquisitionUuid, parentUuids, after, limit }: ItemFilter,
): Promise<StoredItem[]> {
  let query = database
    .withTables<Tables>()
    .selectFrom("items")
    .select(["kind", "uuid", "within", "fields"])
    .where("kind", "=", kind);
  if (acquisitionUuid !== undefined) query = query.where("acquisition_uuid", "=", acquisitionUuid);
  if (parentUuids) query = query.where(sql<boolean>`parent_uuid = any(${parentUuids})`);
  if (after !== undefined) {
    const last = database
      .withTables<Tables>()
      .selectFrom("items as last")
      .select(["position", "number"])
      .where("key", "=", keyOf({ kind, uuid: after }));
    query = query.where(sql<boolean>`(position, number) > ${last}`);
  }
  return query.where(isNotDeleted).orderBy("position").orderBy("number").limit(limit).execute();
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
    .where(isNotDeleted)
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
