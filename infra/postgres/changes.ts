import { type RawBuilder, sql } from "kysely";

/** What an event does to one row, or, if it removes, to all rows that have a value in `keyColumn`. */
export interface Change {
  table: string;
  keyColumn: string;
  isNew: boolean;
  isIfAbsent?: true;
  removes?: true;
  derivation?: Derivation;
  /** The key, and the columns to set. */
  values: Record<string, unknown>;
}

/**
 * Sets columns of the rows with these keys from other tables, for what an earlier event said of a row that was not there
 * yet. It runs after the whole batch, so the values must be those that later changes would give too.
 */
export type Derivation = (schema: string, keys: unknown[]) => Statement;

export interface Table<Row, Key extends keyof Row> {
  name: string;
  /** Columns that are left out are null. */
  insert(row: Pick<Row, Key> & Partial<Row>): Change;
  /** Keeps a row that has this key already. A table that uses it must use no plain `insert`. */
  insertIfAbsent(row: Pick<Row, Key> & Partial<Row>): Change;
  update(key: Row[Key], values: Partial<Row>): Change;
  derive(key: Row[Key], derivation: Derivation): Change;
  /** The column should have an index. */
  removeWhere<Column extends keyof Row & string>(column: Column, value: Row[Column]): Change;
}

/** Called as `table<Row>()("name", "key_column")`, so that the row type is given and the key's is inferred. */
export function table<Row>(): <Key extends keyof Row & string>(name: string, keyColumn: Key) => Table<Row, Key> {
  return (name, keyColumn) => ({
    name,
    insert: (values) => ({ table: name, keyColumn, isNew: true, values }),
    insertIfAbsent: (values) => ({ table: name, keyColumn, isNew: true, isIfAbsent: true, values }),
    update(key, given) {
      // Several times faster than a spread with a computed key.
      const values: Record<string, unknown> = Object.assign({}, given);
      values[keyColumn] = key;
      return { table: name, keyColumn, isNew: false, values };
    },
    derive: (key, derivation) => ({ table: name, keyColumn, isNew: false, derivation, values: { [keyColumn]: key } }),
    removeWhere: (column, value) => ({
      table: name,
      keyColumn: column,
      isNew: false,
      removes: true,
      values: { [column]: value },
    }),
  });
}

export type Statement = RawBuilder<unknown>;
type Rows = Map<unknown, Change & { isCopy?: true }>;

/**
 * Merges the changes to each row, and writes all tables with one statement, however many events there were. Only a
 * removal or a derivation needs more. The rows come out as if each change had been written by itself.
 */
export function statementsFor(changes: Change[], schema: string): Statement[] {
  const statements: Statement[] = [];
  const tables = new Map<string, Rows>();
  const derived = new Map<Derivation, unknown[]>();
  const withIfAbsent = new Set<Rows>();
  for (const change of changes) {
    let rows = tables.get(change.table);
    if (!rows) {
      rows = new Map();
      tables.set(change.table, rows);
    }
    if (change.removes) {
      const { keyColumn, values } = change;
      const target = sql.id(schema, change.table);
      statements.push(
        ...writesOf(target, rows),
        sql`delete from ${target} where ${sql.id(keyColumn)} = ${values[keyColumn]}`,
      );
      rows.clear();
    } else if (change.derivation) {
      const keys = derived.get(change.derivation) ?? [];
      derived.set(change.derivation, keys);
      keys.push(change.values[change.keyColumn]);
    } else if (change.isIfAbsent) {
      withIfAbsent.add(rows);
      if (!rows.has(ifAbsentKeyOf(change))) rows.set(ifAbsentKeyOf(change), change);
    } else {
      merge(rows, change);
      // The row may be there already, or be the one that this statement inserts. Only one of the two will take effect.
      if (withIfAbsent.has(rows) && rows.has(ifAbsentKeyOf(change))) merge(rows, change, ifAbsentKeyOf(change));
    }
  }
  const writes = [...tables].flatMap(([name, rows]) => writesOf(sql.id(schema, name), rows));
  const parts = writes.map((write, index) => sql`${sql.id(`write_${index}`)} as (${write})`);
  if (parts.length > 0) statements.push(sql`with ${sql.join(parts)} select`);
  return [...statements, ...[...derived].map(([derivation, keys]) => derivation(schema, keys))];
}

/** No text in Postgres has a NUL, so this is no row's own key. */
function ifAbsentKeyOf({ values, keyColumn }: Change): string {
  return `\0${values[keyColumn]}`;
}

/** Leaves the given changes as they are, since they are used again if Postgres refuses the batch. */
function merge(rows: Rows, change: Change, key = change.values[change.keyColumn]): void {
  const earlier = rows.get(key);
  if (earlier && !change.isNew) {
    const values = earlier.isCopy ? earlier.values : { ...earlier.values };
    for (const column in change.values) if (change.values[column] !== undefined) values[column] = change.values[column];
    const { table, keyColumn, isNew, isIfAbsent } = earlier;
    if (!earlier.isCopy) rows.set(key, { table, keyColumn, isNew, isIfAbsent, values, isCopy: true });
  } else {
    // Postgres must see a second insert to refuse it. An update before an insert had no row to change.
    rows.set(earlier?.isNew ? Symbol() : key, change);
  }
}

function writesOf(target: RawBuilder<unknown>, rows: Rows): Statement[] {
  const all = [...rows.values()];
  const [inserts, updates] = [all.filter(({ isNew }) => isNew), all.filter(({ isNew }) => !isNew)];
  const writes: Statement[] = [];
  if (inserts[0]) {
    const records = sql`json_populate_recordset(null::${target}, ${asJson(inserts)}::json)`;
    const onConflict = inserts[0].isIfAbsent ? sql`on conflict do nothing` : sql``;
    writes.push(sql`insert into ${target} select * from ${records} ${onConflict}`);
  }
  if (updates[0]) {
    const key = sql.id(updates[0].keyColumn);
    const names = new Set(updates.flatMap(({ values }) => Object.keys(values)));
    const columns = sql.join([...names].map((column) => sql.id(column)));
    // First, so that it meets only the rows that were there, also where each write is a statement of its own.
    writes.unshift(sql`
      update ${target} as old set (${columns}) = (select ${columns} from json_populate_record(old, patch))
      from json_array_elements(${asJson(updates)}::json) as patch
      where old.${key} = (json_populate_record(null::${target}, patch)).${key}`);
  }
  return writes;
}

function asJson(changes: Change[]): string {
  return JSON.stringify(changes.map(({ values }) => values));
}
