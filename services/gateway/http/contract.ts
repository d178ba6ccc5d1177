import type { MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Role } from "#domain/access/roles.js";
import type { Schema } from "#infra/input/schema.js";
import type { Route } from "../api/route.js";
import type { App, Env, RequestContext } from "../context.js";

export interface Description {
  /** The heading that it stands under in the reference. */
  area: string;
  summary: string;
  details?: string;
  /** An example of the body. */
  request?: unknown;
  /** The status of success; 200 if left out. */
  status?: 200 | 201 | 202 | 204;
  /** An example of the answer. */
  answer?: unknown;
  /** JSON if left out. */
  contentType?: string;
  /** What each refusal means here, beyond those that any route can give. */
  refusals?: Partial<Record<403 | 404 | 409 | 429, string>>;
  /** Taken over from SmartEM, whose clients expect 422 for a bad body. */
  isSmartem?: boolean;
  /** For a key that has no limit of its own and is not an admin's. All routes that name one share the count. */
  requestsPerMinute?: number;
  /** Beside an `X-API-Key`, the bearer token is for an outside service, and is not tried as a key. */
  takesOutsideToken?: boolean;
}

/** What a route promises. It is gathered from the middleware that enforces it, so the two cannot drift apart. */
export interface Contract extends Partial<Description> {
  access?: readonly Role[] | "public";
  body?: Schema<unknown>;
  /** A multipart body: the name of its file parts, and its parts that hold JSON. */
  form?: { files: string; json: Record<string, Schema<unknown>> };
  query?: Schema<unknown>;
}

/** A route as it is served. */
export interface ServedRoute extends Route {
  /** Its method and path. */
  name: string;
  /** For a key that has no limit of its own and is not an admin's. */
  requestsPerMinute?: number;
}

export const EVENT_STREAM = "text/event-stream";

const parts = new WeakMap<object, Contract>();

export function promising<Middleware extends object>(part: Contract, middleware: Middleware): Middleware {
  parts.set(middleware, part);
  return middleware;
}

export function describe(description: Description): MiddlewareHandler<Env> {
  return promising<MiddlewareHandler<Env>>(description, (_, next) => next());
}

const contracts = new WeakMap<object, ServedRoute>();

export function withContract<Handler extends object>(contract: ServedRoute, handler: Handler): Handler {
  contracts.set(handler, contract);
  return handler;
}

function converted(name: string, old: Contract): ServedRoute {
  const { area, access, request, answer, contentType = "application/json", ...rest } = old;
  const kind = contentType === EVENT_STREAM ? { frames: {} } : answer === undefined ? {} : { files: [contentType] };
  const allow = access === "public" ? "anyone" : access;
  return { ...rest, ...kind, name, heading: area, allow, examples: { body: request, answer } } as ServedRoute;
}

export function contractsOf(app: App): ServedRoute[] {
  const [served, old] = [[] as ServedRoute[], new Map<string, Contract>()];
  for (const { method, path, handler } of app.routes) {
    const [name, contract] = [`${method} ${path}`, contracts.get(handler)];
    if (contract) served.push(contract);
    else if (method !== "ALL") old.set(name, { ...old.get(name), ...parts.get(handler) });
  }
  return [...served, ...[...old].map(([name, one]) => converted(name, one))];
}

/** That of the route which is answering this request. */
export function contractOf(c: RequestContext): ServedRoute | undefined {
  for (const { handler } of matchedRoutes(c)) {
    const part = parts.get(handler);
    const contract = part?.summary ? converted("", part) : contracts.get(handler);
    if (contract) return contract;
  }
  return undefined;
}
