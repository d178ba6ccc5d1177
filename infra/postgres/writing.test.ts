import * as assert from "node:assert/strict";
import { join } from "node:path";
import fc from "fast-check";
import { sql } from "kysely";
import { pino } from "pino";
import { SEED, temporaryFolder, tests } from "#harness/testing.js";
import { startPostgres } from "../embedded/postgres.js";
import { addressOf } from "./address.js";
import { table } from "./changes.js";
import { databaseOn } from "./database.js";
import { openPool } from "./pool.js";
import { planWrite } from "./writing.js";

const test = tests();
const logger = pino({ level: "silent" });
const postgres = await startPostgres({ folder: join(temporaryFolder(), "postgres"), logger });
const database = databaseOn(openPool(addressOf(postgres.url), { logger }));
test.after(() => database.destroy().then(() => postgres.stop()));

const things = table()("things", "id");
const [id, size] = [fc.nat(3), fc.constantFrom(1, 2, 3, null, undefined)];
const changeWith = (insert, tags) =>
  fc.oneof(
    fc.record({ id, size, tag: fc.constantFrom(...tags) }).map(insert),
    fc.tuple(id, size).map(([key, value]) => things.update(key, { size: value })),
    fc.constantFrom("a", "b").map((tag) => things.removeWhere("tag", tag)),
  );

/** What the changes mean when each event is taken by itself. */
function model(events) {
  let rows = new Map();
  const refused = events.filter(({ changes }) => {
    const next = structuredClone(rows);
    for (const { isNew, isIfAbsent, removes, values } of changes) {
      if (isIfAbsent && next.has(values.id)) continue;
      if (isNew && (next.has(values.id) || values.tag === "\0")) return true;
      if (isNew) next.set(values.id, { ...values, size: values.size ?? null });
      else if (removes) for (const row of next.values()) row.tag === values.tag && next.delete(row.id);
      else if (next.has(values.id) && values.size !== undefined) next.get(values.id).size = values.size;
    }
    rows = next;
    return false;
  });
  return { rows: [...rows.values()].sort((a, b) => a.id - b.id), refused };
}

test("however events fall into batches, the same rows come out and the same events are refused, each whole", async () => {
  await sql`create table things (id integer primary key, size integer, tag text)`.execute(database);
  const batchesOf = (change) =>
    fc.array(fc.array(fc.record({ changes: fc.array(change, { maxLength: 2 }) })), { maxLength: 3 });
  const anyBatches = fc.oneof(
    batchesOf(changeWith(things.insert, ["a", "b", "\0"])),
    batchesOf(changeWith(things.insertIfAbsent, ["a", "b"])),
  );
  const property = fc.asyncProperty(anyBatches, (batches) =>
    database.transaction().execute(async (transaction) => {
      const refused = [];
      for (const events of batches)
        refused.push(...(await planWrite([{ events }], ({ changes }) => changes, "public").write(transaction)));
      const { rows } = await sql`delete from things returning *`.execute(transaction);
      assert.deepEqual(
        { rows: rows.sort((a, b) => a.id - b.id), refused: refused.map((one) => one.event) },
        model(batches.flat()),
      );
    }),
  );
  await fc.assert(property, { seed: SEED, numRuns: 250 });
});

test.run();
