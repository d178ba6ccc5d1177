import { type RawBuilder, sql } from "kysely";
import { type Database, SCHEMA } from "./database.js";

/** What an event does to one row, or, if it removes, to all rows that have a value in `keyColumn`. */
export interface Change {
  table: string;
  keyColumn: string;
  isNew: boolean;
  removes?: true;
  /** The key, and the columns to set. */
  values: Record<string, unknown>;
}

export interface Table<Row, Key extends keyof Row> {
  name: string;
  /** Columns that are left out are null. */
  insert(row: Pick<Row, Key> & Partial<Row>): Change;
  update(key: Row[Key], values: Partial<Row>): Change;
  /** The column should have an index. */
  removeWhere<Column extends keyof Row & string>(column: Column, value: Row[Column]): Change;
}

/** Called as `table<Row>()("name", "key_column")`, so that the row type is given and the key's is inferred. */
export function table<Row>(): <Key extends keyof Row & string>(name: string, keyColumn: Key) => Table<Row, Key> {
  return (name, keyColumn) => ({
    name,
    insert: (values) => ({ table: name, keyColumn, isNew: true, values: { ...values } }),
    update: (key, values) => ({ table: name, keyColumn, isNew: false, values: { ...values, [keyColumn]: key } }),
    removeWhere: (column, value) => ({
      table: name,
      keyColumn: column,
      isNew: false,
      removes: true,
      values: { [column]: value },
    }),
  });
}

type Rows = Map<unknown, Change>;

/**
 * Merges the changes to each row, then writes each table with one insert and one update, however many events there
 * were. The rows come out as if each change had been written by itself.
 */
export async function applyChanges(database: Database, changes: Change[], schema = SCHEMA): Promise<void> {
  const tables = new Map<string, Rows>();
  for (const change of changes) {
    const rows: Rows = tables.get(change.table) ?? new Map();
    tables.set(change.table, rows);
    if (change.removes) {
      const target = sql.id(schema, change.table);
      await writeRows(database, target, rows);
      rows.clear();
      const { keyColumn, values } = change;
      await sql`delete from ${target} where ${sql.id(keyColumn)} = ${values[keyColumn]}`.execute(database);
    } else {
      merge(rows, change);
    }
  }
  for (const [name, rows] of tables) await writeRows(database, sql.id(schema, name), rows);
}

function merge(rows: Rows, change: Change): void {
  const key = change.values[change.keyColumn];
  const earlier = rows.get(key);
  if (earlier && !change.isNew) {
    for (const column in change.values)
      if (change.values[column] !== undefined) earlier.values[column] = change.values[column];
  } else {
    // Postgres must see a second insert to refuse it. An update before an insert had no row to change.
    rows.set(earlier?.isNew ? Symbol() : key, { ...change, values: { ...change.values } });
  }
}

async function writeRows(database: Database, target: RawBuilder<unknown>, rows: Rows): Promise<void> {
  const all = [...rows.values()];
  const [inserts, updates] = [all.filter(({ isNew }) => isNew), all.filter(({ isNew }) => !isNew)];
  if (inserts.length > 0) {
    await sql`insert into ${target} select * from json_populate_recordset(null::${target}, ${asJson(inserts)}::json)`.execute(
      database,
    );
  }
  if (!updates[0]) return;
  const key = sql.id(updates[0].keyColumn);
  const names = new Set(updates.flatMap(({ values }) => Object.keys(values)));
  const columns = sql.join([...names].map((column) => sql.id(column)));
  await sql`
    update ${target} as old set (${columns}) = (select ${columns} from json_populate_record(old, patch))
    from json_array_elements(${asJson(updates)}::json) as patch
    where old.${key} = (json_populate_record(null::${target}, patch)).${key}`.execute(database);
}

function asJson(changes: Change[]): string {
  return JSON.stringify(changes.map(({ values }) => values));
}
