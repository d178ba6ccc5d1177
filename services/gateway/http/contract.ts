import { matchedRoutes } from "hono/route";
import type { Route } from "../api/route.js";
import type { App, RequestContext } from "../context.js";

/** A route as it is served. */
export interface ServedRoute extends Route {
  /** Its method and path. */
  name: string;
  /** For a key that has no limit of its own and is not an admin's. */
  requestsPerMinute?: number;
}

const contracts = new WeakMap<object, ServedRoute>();

export function withContract<Handler extends object>(contract: ServedRoute, handler: Handler): Handler {
  contracts.set(handler, contract);
  return handler;
}

export function contractsOf(app: App): ServedRoute[] {
  return app.routes.flatMap(({ handler }) => contracts.get(handler) ?? []);
}

/** The contract of the route that is answering this request. */
export function contractOf(c: RequestContext): ServedRoute | undefined {
  return matchedRoutes(c)
    .map(({ handler }) => contracts.get(handler))
    .find(Boolean);
}
