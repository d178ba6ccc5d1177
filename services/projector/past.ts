import { IdentifierNode, type KyselyPlugin, OperationNodeTransformer, sql } from "kysely";
import { Refusal } from "#domain/decision.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Stream } from "#infra/event-log/log/streams.js";
import { parseTime } from "#infra/input/time.js";
import { type Database, inSchema, SCHEMA } from "#infra/postgres/database.js";
import type { Copy, Projection } from "#infra/postgres/projection.js";
import { planWrite } from "#infra/postgres/writing.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { type History, positionOf, sequenceAt } from "#projections/rows.js";
import { CURSOR_PROBLEMS } from "../gateway/http/streams.js";

const AT_ONCE = 2;
const MAX_WAITING = 100;
/** Of waiting and working together. Clients commonly give up after 30 s. */
const LIMIT_MS = 25_000;
const SCRATCH = "pg_temp";

export interface Past extends History {
  /** A time or a cursor, as the user gave it. Without one, the present is read. */
  asOf?: string;
}

/** Whether an event had happened by the moment in question. */
export type HadHappened = (event: RecordedEvent) => boolean;

export async function momentOf(log: EventLog, asOf: string): Promise<HadHappened> {
  const timeMs = parseTime(asOf);
  if (timeMs !== undefined) return ({ stamp }) => stamp.timeMs <= timeMs;
  const last = await log.locate(asOf.trim());
  if (typeof last !== "string") return (event) => positionOf(event) <= positionOf(last);
  throw new Refusal(
    "invalid",
    last === "malformed"
      ? "as_of must be an ISO 8601 time such as 2025-03-01T14:30:00Z, or the cursor of an event."
      : `as_of is a cursor that ${CURSOR_PROBLEMS[last]}.`,
  );
}

export interface PastReading extends Copy {
  history: History;
  hadHappened: HadHappened;
}

export type PastReader = <Answer>(
  reading: PastReading,
  query: (database: Database) => Promise<Answer>,
) => Promise<Answer>;

/**
 * Plays a history through the projection's own rules into temporary tables, and runs the query on those. So an answer
 * about the past cannot differ in shape or meaning from one about the present.
 */
export function createPastReader(log: EventLog): PastReader {
  const queue = createWorkQueue({ atOnce: AT_ONCE });
  return async ({ database, schema, projection, history, hadHappened }, query) => {
    if (queue.waiting >= MAX_WAITING)
      throw new Refusal("busy", `${MAX_WAITING} requests with as_of are waiting already.`);
    const giveUpAtMs = performance.now() + LIMIT_MS;
    const keepToLimit = (): void => {
      if (performance.now() < giveUpAtMs) return;
      throw new Refusal("unavailable", `The history up to as_of could not be played within ${LIMIT_MS / 1000} s.`);
    };
    const tables = new Set(history.tables?.map(({ name }) => name) ?? projection.tables);
    const changesFor: Projection["changesFor"] = (event) =>
      projection.changesFor(event).filter(({ table }) => tables.has(table));

    const play = async (transaction: Database) => {
      keepToLimit();
      const upTo = await log.head();
      const sources = [
        ...(history.streams ?? []).map((stream) => eventsOf(log, stream, upTo)),
        eventsAt(log, (await history.positions?.(inSchema(transaction, schema))) ?? []),
      ];
      const copies = [...tables].map(
        (name) =>
          sql`create temporary table ${sql.id(name)} (like ${sql.id(schema, name)} including all) on commit drop`,
      );
      await sql.join(copies, sql`;`).execute(transaction);
      for (const view of history.views ?? []) await copyView(transaction, schema, view);
      for await (const events of inLogOrder(sources, hadHappened)) {
        keepToLimit();
        await planWrite([{ events }], changesFor, SCRATCH).write(transaction);
      }
      return query(inSchema(transaction, SCRATCH).withPlugin(TO_SCRATCH));
    };

    return queue.run(() => database.transaction().execute(play));
  };
}

/** It is dropped with the tables that it rests on. */
async function copyView(transaction: Database, schema: string, name: string): Promise<void> {
  const { rows } = await sql<{ text: string }>`select pg_get_viewdef(${`${schema}.${name}`}::regclass) as text`.execute(
    transaction,
  );
  const definition = rows[0]?.text.replaceAll(`${schema}.`, `${SCRATCH}.`) ?? "";
  await sql`create temporary view ${sql.id(name)} as ${sql.raw(definition)}`.execute(transaction);
}

class ToScratch extends OperationNodeTransformer {
  protected override transformIdentifier(node: IdentifierNode): IdentifierNode {
    return node.name === SCHEMA ? IdentifierNode.create(SCRATCH) : node;
  }
}

/** Queries in plain SQL name the schema themselves. */
const TO_SCRATCH: KyselyPlugin = {
  transformQuery: ({ node }) => new ToScratch().transformNode(node),
  transformResult: async ({ result }) => result,
};

type Source = AsyncGenerator<RecordedEvent[]>;

async function* eventsOf(log: EventLog, stream: Stream, upTo: number): Source {
  for await (const page of log.read({ after: 0, upTo, stream })) yield page.flatMap(({ events }) => events);
}

async function* eventsAt(log: EventLog, positions: number[]): Source {
  const wanted = new Set(positions);
  for (const sequence of new Set(positions.toSorted((a, b) => a - b).map(sequenceAt)))
    yield (await log.at(sequence))?.events.filter((event) => wanted.has(positionOf(event))) ?? [];
}

/** Each source ends at its first event that had not happened, so that clocks which disagree leave no hole in a history. */
export async function* inLogOrder(sources: Source[], hadHappened: HadHappened): Source {
  const heads = new Set(sources.map((source) => ({ source, events: [] as RecordedEvent[], isLast: false })));
  while (heads.size > 0) {
    for (const head of heads) {
      while (head.events.length === 0 && !head.isLast) {
        const { done, value = [] } = await head.source.next();
        const end = value.findIndex((event: RecordedEvent) => !hadHappened(event));
        head.events = end < 0 ? value : value.slice(0, end);
        head.isLast = done || end >= 0;
      }
      if (head.events.length === 0) heads.delete(head);
    }
    // No source can still bring an event before the end of the page that ends first.
    const safe = Math.min(...[...heads].map(({ events }) => positionOf(events.at(-1) as RecordedEvent)));
    const batch = [...heads].flatMap(({ events }) => {
      const end = events.findIndex((event) => positionOf(event) > safe);
      return events.splice(0, end < 0 ? events.length : end);
    });
    if (batch.length > 0) yield batch.sort((a, b) => positionOf(a) - positionOf(b));
  }
}
