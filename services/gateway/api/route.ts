// The contract of a route. The server's handlers, OpenAPI and the client's types all follow from it.
import type * as v from "valibot";
import type { Role } from "#domain/access/roles.js";
import type { Limits } from "#infra/input/limits.js";
import type { Infer, Schema } from "#infra/input/schema.js";
import type { FrameSchemas, STANDARD_FRAMES } from "#infra/sse/frame-schemas.js";

/** The roles that may read the read models. */
export const READERS: readonly Role[] = ["operator", "analyst", "auditor"];

/** A schema, or a function that makes one from the limits. Annotate its parameter, or the route's type is lost. */
export type Limited<Of> = Of | ((limits: Limits) => Of);
export type SuccessStatus = 200 | 201 | 202 | 204 | 206 | 304 | 503;

export interface Route {
  summary: string;
  details?: string;
  /** These roles and `admin`. Each parameter of the path is checked as an id, and an agent's key opens only its own `:agent_id`. */
  allow: readonly Role[] | "anyone";
  /**
   * A limited key is refused, unless the path has a parameter that an area has a `ScopeCheck` for, or this is set. The
   * handler must then keep to `principal.scope` itself.
   */
  takesLimitedKeys?: true;
  query?: Limited<Schema<object>>;
  /** JSON, whatever its content type says. An empty body counts as `{}`. */
  body?: Limited<Schema<object>>;
  /** The body may be as large as a batch. */
  isBatch?: true;
  /** The body may instead be multipart: the name of its file parts, and its parts that hold JSON. */
  form?: { files: string; json: Record<string, Schema<unknown>> };
  /** The body is raw bytes of this content type, which the handler reads itself. */
  upload?: string;
  /** The handler reads and checks the query or the body itself, as it must for a form. */
  readsOwnInput?: true;
  /** The statuses that come with an answer, the usual one first. 200 by default. */
  status?: SuccessStatus | readonly SuccessStatus[];
  /** For a JSON answer. */
  answer?: Schema<unknown>;
  /** For an SSE stream. */
  frames?: FrameSchemas;
  /** For any other answer: its content types. */
  files?: readonly string[];
  /** The answer holds a secret, so no cache may keep it. */
  isSecret?: true;
  /** What each refusal means here, beyond those that any route can give. */
  refusals?: Partial<Record<number, string>>;
  /** For refusals that have more fields than a `Problem`. */
  problem?: Schema<unknown>;
  /** The status that refuses a bad request, 400 by default. A route taken over from another system keeps that one's. */
  invalidStatus?: 400 | 422;
  /** Counts against the rate that `routes` is given. All such routes share the count. */
  isRateLimited?: true;
  /** Beside an `X-API-Key`, the bearer token is for an outside service, and is not tried as a key. */
  takesOutsideToken?: true;
  /** The heading that it stands under in the reference. */
  heading?: string;
  examples?: { body?: unknown; answer?: unknown; frame?: { id?: string; event: string; data: unknown } };
}

/** Routes by their method and path, such as `DELETE /keys/:key_id`. Of two that match, the first answers. */
export type RouteTable = Record<string, Route>;

type Examples<R> = (R extends { body: infer Body } ? { body: v.InferInput<SchemaOf<Body>> } : unknown) &
  (R extends { frames: object } ? { frame: FrameOf<R> } : unknown) &
  (R extends { answer: object } ? { answer: AnswerOf<R> } : { answer?: unknown });

/** A route with a body, an answer or frames must give an example of each, and the examples must fit the schemas. */
export function route<R extends Route>(
  contract: R & Record<Exclude<keyof R, keyof Route>, never>,
  ...[examples]: NoInfer<Record<never, never> extends Examples<R> ? [Examples<R>?] : [Examples<R>]>
): R {
  return { ...contract, examples };
}

/** Puts routes under one heading of the reference. */
export function section<Table extends RouteTable>(heading: string, table: Table, shared?: Partial<Route>): Table {
  return Object.fromEntries(
    Object.entries(table).map(([name, one]) => [name, { heading, ...shared, ...one }]),
  ) as Table;
}

/** For the routes that serve the console's views. */
export function consoleSection<Table extends RouteTable>(table: Table): Table {
  return section("The console", table, {
    details: "Its answer changes with the console, so programs should not rely on it.",
  });
}

export function withLimits<Of extends Schema<unknown>>(
  schema: Limited<Of> | undefined,
  limits: Limits,
): Of | undefined {
  return typeof schema === "function" ? schema(limits) : schema;
}

export type SchemaOf<Given> = Extract<Given extends (limits: Limits) => infer Made ? Made : Given, Schema<unknown>>;

/** The names of a path's parameters. */
export type ParamOf<Name> = Name extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Param}/${infer More}`
    ? Param | ParamOf<`/${More}`>
    : Rest
  : never;

type Part<Key extends string, Value> =
  Record<never, never> extends Value ? { [K in Key]?: Value } : { [K in Key]: Value };

/** What a client sends. */
export type InputOf<Name, R> = ([ParamOf<Name>] extends [never]
  ? unknown
  : { params: Record<ParamOf<Name>, string | number> }) &
  (R extends { query: infer Query } ? Part<"query", v.InferInput<SchemaOf<Query>>> : unknown) &
  (R extends { body: infer Body }
    ? Part<"body", v.InferInput<SchemaOf<Body>> | (R extends { form: object } ? FormData : never)>
    : unknown) &
  (R extends { upload: string } ? { body: AsyncIterable<Uint8Array> } : unknown);

export type AnswerOf<R> = R extends { answer: infer Answer } ? Infer<SchemaOf<Answer>> : undefined;

type FrameIn<Frames> = {
  [Event in keyof Frames]: { id?: string; event: Event; data: Infer<SchemaOf<Frames[Event]>> };
}[keyof Frames];
export type FrameOf<R> = R extends { frames: infer Frames }
  ? FrameIn<Frames & Omit<typeof STANDARD_FRAMES, keyof Frames>>
  : never;
