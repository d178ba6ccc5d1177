import { sql } from "kysely";
import { type Database, SCHEMA } from "./database.js";

/** What an event does to one row. */
export interface Change {
  table: string;
  keyColumn: string;
  isNew: boolean;
  /** The key, and the columns to set. */
  values: Record<string, unknown>;
}

export interface Table<Row, Key extends keyof Row> {
  name: string;
  /** Columns that are left out are null. */
  insert(row: Pick<Row, Key> & Partial<Row>): Change;
  update(key: Row[Key], values: Partial<Row>): Change;
}

/** Called as `table<Row>()("name", "key_column")`, so that the row type is given and the key's is inferred. */
export function table<Row>(): <Key extends keyof Row & string>(name: string, keyColumn: Key) => Table<Row, Key> {
  return (name, keyColumn) => ({
    name,
    insert: (values) => ({ table: name, keyColumn, isNew: true, values: { ...values } }),
    update: (key, values) => ({ table: name, keyColumn, isNew: false, values: { ...values, [keyColumn]: key } }),
  });
}

/** Merges the changes to each row, then writes each table with one insert and one update, however many events there were. */
export async function applyChanges(database: Database, changes: Change[]): Promise<void> {
  const tables = new Map<string, Map<unknown, Change>>();
  for (const change of changes) {
    const rows = tables.get(change.table) ?? new Map<unknown, Change>();
    tables.set(change.table, rows);
    const key = change.values[change.keyColumn];
    const earlier = rows.get(key);
    if (earlier && change.isNew) {
      // Postgres must see the second insert to refuse it, as it would if the two came in separate batches.
      rows.set(Symbol(), change);
    } else {
      rows.set(key, earlier ? { ...earlier, values: { ...earlier.values, ...defined(change.values) } } : change);
    }
  }
  for (const [name, rows] of tables) {
    const all = [...rows.values()];
    await insertRows(
      database,
      name,
      all.filter(({ isNew }) => isNew),
    );
    await updateRows(
      database,
      name,
      all.filter(({ isNew }) => !isNew),
    );
  }
}

function defined(values: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

function asJson(changes: Change[]): string {
  return JSON.stringify(changes.map(({ values }) => values));
}

async function insertRows(database: Database, name: string, changes: Change[]): Promise<void> {
  if (changes.length === 0) return;
  const target = sql.id(SCHEMA, name);
  await sql`insert into ${target} select * from json_populate_recordset(null::${target}, ${asJson(changes)}::json)`.execute(
    database,
  );
}

async function updateRows(database: Database, name: string, changes: Change[]): Promise<void> {
  const keyColumn = changes[0]?.keyColumn;
  if (!keyColumn) return;
  const target = sql.id(SCHEMA, name);
  const key = sql.id(keyColumn);
  const names = new Set(changes.flatMap(({ values }) => Object.keys(values)));
  const columns = sql.join([...names].map((column) => sql.id(column)));
  await sql`
    update ${target} as old set (${columns}) = (select ${columns} from json_populate_record(old, patch))
    from json_array_elements(${asJson(changes)}::json) as patch
    where old.${key} = (json_populate_record(null::${target}, patch)).${key}`.execute(database);
}
