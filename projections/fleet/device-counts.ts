import { sql } from "kysely";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { DeviceCounts } from "./schemas.js";

const MAX_VERSIONS = 200;

export async function countDevices(database: Database): Promise<DeviceCounts> {
  const devices = sql.id(SCHEMA, "devices");
  const counts = await sql<Omit<DeviceCounts, "versions">>`
    select count(*) as devices, count(*) filter (where dev_stage is null) as unseen
    from ${devices} where disabled_at is null`.execute(database);
  const versions = await sql<DeviceCounts["versions"][number]>`
    select key as resource_name, value as version, count(*) as devices
    from ${devices}, jsonb_each_text(versions) where disabled_at is null
    group by key, value order by key, count(*) desc, value limit ${MAX_VERSIONS}`.execute(database);
  return { devices: 0, unseen: 0, ...counts.rows[0], versions: versions.rows };
}
