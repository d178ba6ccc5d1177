import { sql } from "kysely";
import type { Commit, RecordedEvent } from "../event-log/log/commit.js";
import { messageOf } from "../process/errors.js";
import { type Change, statementsFor } from "./changes.js";
import type { Database } from "./database.js";
import { isBadData } from "./failures.js";

export interface Refused {
  event: RecordedEvent;
  error: string;
}

/**
 * Writes the rows of all events but those that can never be applied, and gives those. Each is left out whole.
 * `onSent` is told when Postgres has its work, and this process is free for other things.
 */
export type Write = (transaction: Database, onSent?: () => void) => Promise<Refused[]>;

export interface Plan {
  write: Write;
  /** None of the events changes a row or is refused. */
  isEmpty: boolean;
}

interface Entry {
  event: RecordedEvent;
  changes: Change[];
}

/** Does all that needs no database, so that it can be done while Postgres is busy with the batch before. */
export function planWrite(
  commits: Pick<Commit, "events">[],
  changesFor: (event: RecordedEvent) => Change[],
  schema: string,
): Plan {
  const refused: Refused[] = [];
  const entries: Entry[] = [];
  // Loops, here and below: `flatMap` is slow enough to show in a rebuild.
  for (const { events } of commits) {
    for (const event of events) {
      try {
        const changes = changesFor(event);
        if (changes.length > 0) entries.push({ event, changes });
      } catch (error) {
        refused.push({ event, error: messageOf(error) });
      }
    }
  }

  /** Halves what Postgres refuses, so that one bad event among thousands costs a few statements. */
  function plan(part: Entry[]): Write {
    const all: Change[] = [];
    for (const { changes } of part) for (const change of changes) all.push(change);
    const statements = statementsFor(all, schema);
    return async (transaction, onSent) => {
      const [first] = part;
      if (!first) return [];
      await sql`savepoint events`.execute(transaction);
      try {
        if (onSent) setImmediate(onSent);
        for (const statement of statements) await statement.execute(transaction);
        await sql`release events`.execute(transaction);
        return [];
      } catch (error) {
        if (!isBadData(error)) throw error;
        await sql`rollback to events; release events`.execute(transaction);
        if (part.length === 1) return [{ event: first.event, error: messageOf(error) }];
        const half = part.length >> 1;
        return [...(await plan(part.slice(0, half))(transaction)), ...(await plan(part.slice(half))(transaction))];
      }
    };
  }

  const write = plan(entries);
  return {
    write: async (transaction, onSent) => [...refused, ...(await write(transaction, onSent))],
    isEmpty: entries.length + refused.length === 0,
  };
}
