import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { between, optional, text } from "#infra/input/schema.js";
import type { Batch, Column } from "#infra/postgres/analyst-query.js";
import { DEFAULT_LIMIT_SECONDS } from "#infra/postgres/analyst-role.js";
import { requireReading } from "#infra/postgres/statement.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body } from "../../gateway/http/input.js";
import { type Access, type Analysts, MAX_LIMIT_SECONDS } from "../analysts.js";
import type { ReadModels } from "../read-models.js";

/** What stands before the rows of an answer. */
export interface Opening {
  columns: Column[];
  /** The projections whose tables lacked some of the log. */
  behind: string[];
}

/** What stands after them. */
export interface Closing {
  row_count: number;
  error: string | null;
}

const area = "Read models";
const MAX_QUERY_LENGTH = 100_000;
const NO_ROLE = "The server may not set up the role, or Postgres does not let it log in.";
const ROLE = "fieldcast_analyst_postgres";
const ACCESS: Access = { url: `postgresql://${ROLE}:PASSWORD@127.0.0.1:24310/postgres`, role: ROLE, loopholes: [] };
const PRIVATE = { "cache-control": "no-store" };

export function addSqlRoutes(app: App, { analysts, readModels }: { analysts: Analysts; readModels: ReadModels }): void {
  app.post(
    "/sql",
    describe({
      area,
      summary: "Run a query as the read-only role",
      details:
        "Each value is Postgres's own text, or null. The answer is streamed, a row a line, so an error after the first " +
        "rows is in `error`. `behind` names the projections that had not caught up with the log after 2 s.",
      request: { query: "select status, count(*) from instructions group by 1", timeout_seconds: 30 },
      answer: {
        columns: [
          { name: "status", type: "text" },
          { name: "count", type: "bigint" },
        ],
        ...{ behind: [], rows: [["processed", "412"]], row_count: 1, error: null },
      },
      refusals: { 409: NO_ROLE, 429: "The role has all of its connections in use." },
    }),
    allow(...READERS),
    body(v.strictObject({ query: text(MAX_QUERY_LENGTH), timeout_seconds: optional(between(0.1, MAX_LIMIT_SECONDS)) })),
    async (c) => {
      const { query: statement, timeout_seconds: limitSeconds = DEFAULT_LIMIT_SECONDS } = c.req.valid("json");
      requireReading(statement);
      const { outgoing } = c.env;
      const leaving = new AbortController();
      outgoing.once("close", () => leaving.abort());
      const behind = await readModels.awaitLive();
      const batches = await analysts.query({ statement, limitSeconds, abandoned: leaving.signal });
      await send(outgoing, batches, behind, leaving.signal);
      return RESPONSE_ALREADY_SENT;
    },
  );

  app.get(
    "/sql/url",
    describe({
      area,
      summary: "Give the read-only role's URL, for psql, pandas or Grafana",
      details:
        "`loopholes` says what the role can do beyond reading, on a Postgres that did not let the server prevent it.",
      answer: ACCESS,
      refusals: { 409: NO_ROLE },
    }),
    allow(...READERS),
    async (c) => c.json(await analysts.access(), 200, PRIVATE),
  );

  app.post(
    "/sql/password",
    describe({
      area,
      summary: "Give the read-only role a new password, and end its sessions",
      answer: ACCESS,
      refusals: { 409: NO_ROLE },
    }),
    allow(),
    async (c) => c.json(await analysts.changePassword(), 200, PRIVATE),
  );

  app.get(
    "/sql/setup",
    describe({
      area,
      summary: "Give the statements that set up the read-only role, for a superuser to run",
      answer: { statements: `create role ${ROLE}; …` },
    }),
    allow(),
    async (c) => c.json({ statements: await analysts.setup() }, 200, PRIVATE),
  );
}

/** One JSON object, laid out so that it can also be read a line at a time. */
async function send(outgoing: ServerResponse, batches: AsyncIterable<Batch>, behind: string[], left: AbortSignal) {
  const closing: Closing = { row_count: 0, error: null };
  try {
    for await (const { columns, rows } of batches) {
      if (!outgoing.headersSent) {
        outgoing.writeHead(200, { "content-type": "application/json", ...PRIVATE });
        outgoing.write(`${JSON.stringify({ columns, behind } satisfies Opening).slice(0, -1)},"rows":[\n`);
      }
      const lines = rows.map((row) => `${closing.row_count++ > 0 ? "," : ""}${JSON.stringify(row)}\n`);
      if (!outgoing.write(lines.join(""))) await once(outgoing, "drain", { signal: left }).catch(() => {});
    }
  } catch (error) {
    if (!outgoing.headersSent || !(error instanceof Refusal)) throw error;
    closing.error = error.message;
  }
  outgoing.end(`],${JSON.stringify(closing).slice(1)}\n`);
}
