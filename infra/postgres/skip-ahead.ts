import { sql } from "kysely";
import type { Mark } from "../event-log/log/cursor.js";
import type { Copy } from "./projection.js";
import { OWN_SCHEMA } from "./rebuilds.js";

/**
 * Moves the checkpoint over commits that change no row, with one statement where a transaction takes five. False, and
 * nothing is changed, if the checkpoint is not among them or is another release's, or if the tables are being swapped.
 */
export async function skipAhead({ database, schema, projection }: Copy, after: number, to: Mark): Promise<boolean> {
  const { name, version, migrations } = projection;
  const { numAffectedRows } = await sql`
    update ${sql.id(schema, "checkpoints")} set sequence = ${to.sequence}, hash = ${to.hash}
    where projection = ${name} and version = ${version} and migrations >= ${migrations.length}
      and sequence >= ${after} and sequence < ${to.sequence}
      and not exists (select from ${sql.id(OWN_SCHEMA, "rebuilds")} where projection = ${name} and phase = 'swapping')
  `.execute(database);
  return numAffectedRows === 1n;
}
