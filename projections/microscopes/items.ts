import { sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import { type Item, type ItemKind, keyOf, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import type { RecordedEvent } from "#infra/event-log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { positionOf, timeOf } from "../rows.js";
import { sessions } from "./sessions.js";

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

export const items = table<ItemRow>()("items", "key");
export const deletedItems = table<{ key: string; acquisition_uuid: string; deleted_at: string }>()(
  "deleted_items",
  "key",
);

export function itemChanges(event: RecordedEvent<AcquisitionEvent>): Change[] {
  const { body } = event;
  const [acquisition_uuid, time] = [event.stream.entityId, timeOf(event)];
  if (body.type === "AcquisitionJoined") return [sessions.update(body.sessionId, { acquisition_uuid })];
  if (body.type === "ItemDeleted")
    return [deletedItems.insert({ key: keyOf(body), acquisition_uuid, deleted_at: time })];
  if (body.type !== "ItemsRecorded") return [];
  return body.items.map(({ kind, uuid, revision, within, fields }, number) => {
    const key = keyOf({ kind, uuid });
    if (revision > 1) return items.update(key, { fields, updated_at: time });
    const parent_uuid = within[PARENT_KINDS[kind] ?? kind];
    return items.insert({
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
  parentUuids?: string[];
  /** The uuid of the last item of the page before. */
  after?: string;
  limit: number;
}

/** In order of creation. */
export function listItems(database: Database, { kind, parentUuids, after, limit }: ItemFilter): Promise<StoredItem[]> {
  let query = database
    .withTables<{ items: ItemRow }>()
    .selectFrom("items")
    .select(["kind", "uuid", "within", "fields"])
    .where("kind", "=", kind);
  if (parentUuids) query = query.where(sql<boolean>`parent_uuid = any(${parentUuids})`);
  if (after !== undefined) {
    query = query.where(
      sql<boolean>`(position, number) > (select position, number from ${sql.id(SCHEMA, "items")} where key = ${keyOf({ kind, uuid: after })})`,
    );
  }
  const isDeleted = sql`exists (
    select from ${sql.id(SCHEMA, "deleted_items")} gone where gone.acquisition_uuid = items.acquisition_uuid
    and (gone.key = items.key or gone.key in (select holder.key || '/' || holder.value from jsonb_each_text(items.within) holder)))`;
  return query.where(sql<boolean>`not ${isDeleted}`).orderBy("position").orderBy("number").limit(limit).execute();
}

/** When the microscope took each of the acquisition's micrographs, by its own clock. */
export async function exposureTimesMs(database: Database, acquisitionUuid: string): Promise<number[]> {
  const rows = await database
    .withTables<{ items: ItemRow }>()
    .selectFrom("items")
    .select(sql<string | null>`fields ->> 'acquisition_datetime'`.as("time"))
    .where("acquisition_uuid", "=", acquisitionUuid)
    .where("kind", "=", "micrograph")
    .execute();
  return rows.flatMap(({ time }) => (time ? [Date.parse(time)] : []));
}
