import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { check, type Infer } from "#infra/input/schema.js";
import { allow } from "../allow.js";
import type { RequestContext, Routes } from "../context.js";
import { withContract } from "../http/contract.js";
import { readJson, readQuery } from "../http/input.js";
import { type AnswerOf, type ParamOf, type RouteTable, type SchemaOf, withLimits } from "./route.js";

/** Once it listens, Hono's Node server replaces the global with a subclass. */
const NativeResponse = Response;

type Checked<R, Part extends string> = R extends { readsOwnInput: true }
  ? undefined
  : R extends Record<Part, infer Given>
    ? Infer<SchemaOf<Given>>
    : undefined;

/** A request that has passed its route's checks. */
export interface Call<Name, R> {
  params: Record<ParamOf<Name>, string>;
  query: Checked<R, "query">;
  body: Checked<R, "body">;
  c: RequestContext;
}

/**
 * JSON is returned as a value, so that the compiler can hold it to the schema; `c.status` and `c.header` add to it. A
 * handler that has written a stream or a file to `c.env.outgoing` returns nothing.
 */
type Reply<R> =
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler may end in a call that returns void
  | (R extends { answer: object } ? AnswerOf<R> : void)
  | (R extends { files: object } | { frames: object } | { problem: object } ? Response : never);

export type Handlers<Table> = {
  [Name in keyof Table]: (call: Call<Name, Table[Name]>) => Reply<Table[Name]> | Promise<Reply<Table[Name]>>;
};

/** Serves each route of a table with its handler. `requestsPerMinute` is for keys with no limit of their own. */
export function routes<Table extends RouteTable>(
  table: Table,
  handlers: NoInfer<Handlers<Table>>,
  { requestsPerMinute }: { requestsPerMinute?: number } = {},
): Routes {
  return (app, limits) => {
    for (const [name, route] of Object.entries(table)) {
      const [method = "", path = ""] = name.split(" ");
      const handle = handlers[name] as (call: Record<keyof Call<never, never>, unknown>) => unknown;
      const [query, body] = route.readsOwnInput
        ? []
        : [withLimits(route.query, limits), withLimits(route.body, limits)];
      const [status = 200] = [route.status ?? []].flat();
      const allowed = route.allow === "anyone" ? undefined : allow(route.allow, limits, route.takesLimitedKeys);
      const contract = { ...route, name, requestsPerMinute: route.isRateLimited && requestsPerMinute };
      const serve = async (c: RequestContext): Promise<Response> => {
        const params = c.req.param();
        await allowed?.(c, params);
        c.status(status);
        const reply = await handle({
          c,
          params,
          query: query && check(query, readQuery(c)),
          body: body && check(body, await readJson(c, route.isBatch ? "batchBytes" : "jsonBytes")),
        });
        if (reply instanceof NativeResponse) return reply;
        if (route.isSecret) c.header("cache-control", "no-store");
        if (route.answer) return c.json(reply as object);
        return c.env.outgoing.headersSent ? RESPONSE_ALREADY_SENT : c.body(null);
      };
      app.on(method, path, withContract(contract, serve));
    }
  };
}
