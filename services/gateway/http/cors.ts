import type { MiddlewareHandler } from "hono";
import { type Env, headerOf } from "../context.js";

const PREFLIGHT = {
  "access-control-allow-methods": "GET, POST, PUT, DELETE",
  "access-control-allow-headers":
    "Authorization, X-API-Key, Content-Type, Idempotency-Key, X-Correlation-Id, traceparent, Last-Event-ID, Fieldcast-Agent, Fieldcast-Try",
  "access-control-max-age": "600",
};

/** Hono's own middleware sets its headers on the web response, which a stream bypasses. */
export function cors(origins: readonly string[]): MiddlewareHandler<Env> {
  return async (c, next) => {
    const origin = headerOf(c, "origin");
    const { outgoing } = c.env;
    outgoing.setHeader("vary", "Origin");
    if (!origin || !(origins.includes(origin) || origins.includes("*"))) return next();
    outgoing.setHeader("access-control-allow-origin", origin);
    outgoing.setHeader("access-control-expose-headers", "Log-Position, Retry-After, X-Correlation-Id, traceparent");
    return c.req.method === "OPTIONS" ? c.body(null, 204, PREFLIGHT) : next();
  };
}
