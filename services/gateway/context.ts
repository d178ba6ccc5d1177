import type { HttpBindings } from "@hono/node-server";
import type { Context, Hono } from "hono";
import type { Principal } from "#domain/access/roles.js";
import type { Scope } from "#domain/access/scope.js";
import type { Refused } from "#domain/decision.js";
import type { Limits } from "#infra/input/limits.js";

/** By the name of a parameter of the path. Each refuses an id that lies beyond a key's scope. */
export type ScopeChecks = Map<string, (scope: Scope, id: string) => Promise<Refused | undefined> | Refused | undefined>;

export interface Env {
  Bindings: HttpBindings;
  Variables: {
    limits: Limits;
    /** Finds out who is calling, and sets `principal`. Only `allow` calls it. */
    identify(c: RequestContext): Promise<Principal>;
    /** Refuses a caller who has added too much to the log. Only `originOf` calls it. */
    checkQuota(principal: Principal): void;
    scopeChecks: ScopeChecks;
    principal: Principal;
    /** As it was sent, for the fingerprint of an idempotent request. */
    body?: Buffer;
    /** Of the request's own span, if this process sends spans. */
    traceparent?: string;
  };
}

export type App = Hono<Env>;
/** Adds routes to an app. */
export type Routes = (app: App, limits: Limits) => void;
export type RequestContext = Context<Env>;

/** Reads Node's own headers, which spares building a `Headers` object for each request. `name` is in lower case. */
export function headerOf(c: RequestContext, name: string): string | undefined {
  const value = c.env.incoming.headers[name];
  return (Array.isArray(value) ? value[0] : value) || undefined;
}

/** Whether the client says that it has this entity tag already. */
export function hasAlready(c: RequestContext, etag: string): boolean {
  const tags = headerOf(c, "if-none-match")?.split(",") ?? [];
  return tags.some((tag) => ["*", etag].includes(tag.trim().replace(/^W\//, "")));
}
