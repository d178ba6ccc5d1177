import { sql } from "kysely";
import type { RecordedEvent } from "../event-log/commit.js";
import { messageOf } from "../process/errors.js";
import { applyChanges, type Change } from "./changes.js";
import { type Database, isBadData } from "./database.js";

export interface Refused {
  event: RecordedEvent;
  error: string;
}

export interface Writing {
  transaction: Database;
  schema: string;
  changesFor(event: RecordedEvent): Change[];
}

interface Entry {
  event: RecordedEvent;
  changes: Change[];
}

/** Writes the rows of all events but those that can never be applied, and gives those. Each is left out whole. */
export async function writeEvents(
  { transaction, schema, changesFor }: Writing,
  events: RecordedEvent[],
): Promise<Refused[]> {
  const refused: Refused[] = [];
  const entries: Entry[] = [];
  for (const event of events) {
    try {
      const changes = changesFor(event);
      if (changes.length > 0) entries.push({ event, changes });
    } catch (error) {
      refused.push({ event, error: messageOf(error) });
    }
  }

  /** Halves what Postgres refuses, so that one bad event among thousands costs a few statements. */
  async function write(part: Entry[]): Promise<void> {
    const [first] = part;
    if (!first) return;
    await sql`savepoint events`.execute(transaction);
    try {
      await applyChanges(
        transaction,
        part.flatMap(({ changes }) => changes),
        schema,
      );
      await sql`release events`.execute(transaction);
    } catch (error) {
      if (!isBadData(error)) throw error;
      await sql`rollback to events; release events`.execute(transaction);
      if (part.length === 1) return void refused.push({ event: first.event, error: messageOf(error) });
      await write(part.slice(0, part.length >> 1));
      await write(part.slice(part.length >> 1));
    }
  }

  await write(entries);
  return refused;
}
