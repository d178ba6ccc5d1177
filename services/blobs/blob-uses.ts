import { sql } from "kysely";
import type { Database } from "#infra/postgres/database.js";
import type { Projection } from "#infra/postgres/projection.js";

/** A table whose column `sha256` names blobs, and a kind of stream whose events fill it. */
export interface BlobUse {
  projection: Projection;
  table: string;
  kind: string;
}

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
