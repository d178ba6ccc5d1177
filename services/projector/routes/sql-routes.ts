import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Refusal } from "#domain/decision.js";
import type { Batch } from "#infra/postgres/analyst-query.js";
import { DEFAULT_LIMIT_SECONDS } from "#infra/postgres/analyst-role.js";
import { requireReading } from "#infra/postgres/statement.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { Analysts } from "../analysts.js";
import type { ReadModels } from "../read-models.js";
import { type Closing, type Opening, SQL_API } from "./api.js";

export function sqlRoutes(analysts: Analysts, readModels: ReadModels): Routes {
  return routes(SQL_API, {
    async "POST /sql"({ body: { query: statement, timeout_seconds: limitSeconds = DEFAULT_LIMIT_SECONDS }, c }) {
      requireReading(statement);
      const { outgoing } = c.env;
      const leaving = new AbortController();
      outgoing.once("close", () => leaving.abort());
      const behind = await readModels.awaitLive();
      const batches = await analysts.query({ statement, limitSeconds, abandoned: leaving.signal });
      await send(outgoing, batches, behind, leaving.signal);
      return RESPONSE_ALREADY_SENT;
    },
    "GET /sql/url": analysts.access,
    "POST /sql/password": analysts.changePassword,
    "GET /sql/setup": async () => ({ statements: await analysts.setup() }),
  });
}

/** One JSON object, laid out so that it can also be read a line at a time. */
async function send(outgoing: ServerResponse, batches: AsyncIterable<Batch>, behind: string[], left: AbortSignal) {
  const closing: Closing = { row_count: 0, error: null };
  try {
    for await (const { columns, rows } of batches) {
      if (!outgoing.headersSent) {
        outgoing.writeHead(200, { "content-type": "application/json", "cache-control": "no-store" });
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
