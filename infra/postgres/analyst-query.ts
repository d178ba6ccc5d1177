import pg from "pg";
import { Refusal } from "#domain/decision.js";
import { storable } from "../input/text.js";
import { Wakeup } from "../process/waiting.js";
import { SCHEMA } from "./database.js";
import { codeOf, isOutage } from "./failures.js";
import { SESSION_SETTINGS, TRANSACTION_SETTINGS } from "./requirements.js";

const MAX_ROW_BYTES = 8 * 2 ** 20;
/** Postgres keeps the limit itself, but not while it waits for a reader. */
const GRACE_MS = 1000;
const AS_TEXT = { getTypeParser: () => (text: string) => text };

export interface Column {
  name: string;
  /** As Postgres calls it, such as `bigint`. */
  type: string;
}

/** Postgres's own text for each value, so that nothing is rounded. */
export type Row = (string | null)[];

export interface Batch {
  columns: Column[];
  rows: Row[];
}

export interface AnalystQuery {
  statement: string;
  limitSeconds: number;
  /** Nobody wants the rest. */
  abandoned: AbortSignal;
  /** Ends the session from outside, since Postgres may work on for a client that has gone. */
  terminate(pid: number): void;
  /** Gives a refusal if the query failed with this SQLSTATE for lack of disk space. */
  explainSpill?(code: string): Refusal | undefined;
}

/**
 * Runs one statement in a read-only transaction that is never committed, and closes the connection. Yields at least
 * once, and reads on only as fast as the batches are taken.
 */
export async function* runQuery(client: pg.Client, request: AnalystQuery): AsyncGenerator<Batch> {
  const { statement, limitSeconds, abandoned, terminate } = request;
  const { connection } = client;
  const socket = connection.stream;
  const wakeup = new Wakeup();
  const rows: Row[] = [];
  let columns: Column[] = [];
  let pid: number | undefined;
  let end: { error?: unknown } | undefined;
  let unparsedBytes = 0;

  function finish(error?: unknown): void {
    end ??= { error };
    socket.destroy();
    wakeup.notify();
  }
  function cancel(error: Refusal): void {
    if (!end && pid) terminate(pid);
    finish(error);
  }
  const abandon = (): void => cancel(new Refusal("invalid", "The query was abandoned."));
  const timer = setTimeout(() => cancel(tooSlow(limitSeconds)), limitSeconds * 1000 + GRACE_MS);
  abandoned.addEventListener("abort", abandon);
  try {
    if (abandoned.aborted) abandon();
    const session = await begin(client, limitSeconds).catch((error: unknown) => {
      throw error instanceof pg.DatabaseError && !isOutage(error) ? error : connectionLost();
    });
    pid = session.pid;
    connection.once("rowDescription", ({ fields }: { fields: pg.FieldDef[] }) => {
      columns = fields.map(({ name, dataTypeID }) => ({ name, type: session.types[dataTypeID] ?? "unknown" }));
    });
    socket.on("data", (chunk: Buffer) => {
      unparsedBytes += chunk.length;
      if (unparsedBytes > MAX_ROW_BYTES + chunk.length)
        cancel(
          new Refusal("too_large", `A row of the answer is larger than ${MAX_ROW_BYTES} bytes, which is the most.`),
        );
      if (rows.length === 0) return;
      socket.pause();
      wakeup.notify();
    });
    // The extended protocol takes one statement only. Its timer is set when it starts, whatever it sets later.
    const config = { text: statement, rowMode: "array", queryMode: "extended", types: AS_TEXT };
    client
      .query(new pg.Query<Row>(config))
      .on("row", (row) => {
        rows.push(row);
        unparsedBytes = 0;
      })
      .on("error", (error) => finish(explained(error, request)))
      .on("end", () => finish());

    for (let isFirst = true; ; ) {
      await wakeup.wait(abandoned);
      const ended = end;
      if (ended?.error && isFirst) throw ended.error;
      if (rows.length > 0 || (ended && isFirst)) {
        isFirst = false;
        yield { columns, rows: rows.splice(0) };
      }
      if (ended?.error) throw ended.error;
      if (ended) return;
      socket.resume();
    }
  } catch (error) {
    throw end?.error ?? error;
  } finally {
    clearTimeout(timer);
    abandoned.removeEventListener("abort", abandon);
    abandon();
  }
}

async function begin(client: pg.Client, limitSeconds: number): Promise<{ pid: number; types: Record<number, string> }> {
  await client.query(`
    begin read only;
    ${SESSION_SETTINGS}; ${TRANSACTION_SETTINGS};
    set client_encoding = 'UTF8'; set intervalstyle = 'postgres'; set bytea_output = 'hex';
    set search_path = ${SCHEMA}, public; set client_min_messages = 'error'`);
  const { rows } = await client.query(`
    select pg_backend_pid() as pid, set_config('statement_timeout', '${Math.ceil(limitSeconds * 1000)}', false),
      json_object_agg(oid, format_type(oid, null)) as types
    from pg_type where typrelid = 0`);
  return rows[0];
}

function connectionLost(): Refusal {
  return new Refusal("unavailable", "The connection to the database was lost during the query.");
}

function tooSlow(limitSeconds: number): Refusal {
  return new Refusal("invalid", `The query was stopped at its time limit of ${limitSeconds} s.`);
}

/** Whatever Postgres holds against the query is the query's fault. A lost connection or a full disk is not. */
function explained(error: Error, { statement, limitSeconds, explainSpill }: AnalystQuery): unknown {
  const noRoom = explainSpill?.(codeOf(error));
  if (noRoom) return noRoom;
  if (codeOf(error) === "53100")
    return new Refusal("unavailable", "The database's disk has no room for this query's temporary files.");
  if (!(error instanceof pg.DatabaseError) || /^(08(?!P01)|57P)/.test(codeOf(error))) return connectionLost();
  if (error.code === "57014") return tooSlow(limitSeconds);
  // The one syntax error that comes from this function of Postgres's, and not from its parser.
  if (error.code === "42601" && error.routine === "exec_parse_message")
    return new Refusal("invalid", "The query must be one statement.");
  const lines = [...statement].slice(0, Number(error.position)).join("").split("\n");
  const place = error.position ? ` (line ${lines.length}, character ${lines.at(-1)?.length})` : "";
  const words = [`Postgres refused the query: ${error.message}${place}.`, error.detail, error.hint];
  return new Refusal("invalid", storable(words.filter(Boolean).join(" "), 2000));
}
