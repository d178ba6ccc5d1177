import { Hono, type MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import type { Limits } from "#infra/input/limits.js";
import { storable } from "#infra/input/text.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { Tracing } from "#infra/telemetry/tracing.js";
import type { ScopeChecks } from "./context.js";
import { type App, type Env, headerOf, type RequestContext } from "./context.js";
import { cors } from "./http/cors.js";
import { echoIds, traceparentOf } from "./http/origin.js";
import { answerErrors, problemResponse } from "./http/problems.js";
import { rememberingRouter } from "./http/router.js";

/** Monitors ask for these all day. */
const UNTRACED = new Set(["/health", "/metrics", "/ready", "/status"]);

export interface AppOptions {
  identify: Env["Variables"]["identify"];
  checkQuota: Env["Variables"]["checkQuota"];
  scopeChecks: ScopeChecks;
  /** Told of each request that threw, once it has its answer. */
  onFailure(c: RequestContext, error: Error): void;
  limits: Limits;
  corsOrigins: readonly string[];
  logger: Logger;
  metrics: Metrics;
  tracing?: Tracing;
  whyDiskIsFull?(): string | undefined;
}

/** An app with what every route shares, and no route yet. */
export function createApp(options: AppOptions): App {
  const app = new Hono<Env>({ router: rememberingRouter() });
  app.use(observe(options));
  if (options.corsOrigins.length > 0) app.use(cors(options.corsOrigins));
  app.use(echoIds);
  app.onError(answerErrors(options.logger, options.whyDiskIsFull));
  app.notFound((c) => {
    const others = new Set(
      ["GET", "POST", "PUT", "DELETE"].filter((method) =>
        app.router.match(method, c.req.path)[0].some(([[, route]]) => route.method !== "ALL"),
      ),
    );
    if (others.size === 0)
      return problemResponse(404, `There is no route ${storable(c.req.path, 200)}. /docs lists the routes.`);
    c.env.outgoing.setHeader("allow", [...others].join(", "));
    return problemResponse(405, `This route takes ${[...others].join(" or ")}, not ${c.req.method}.`);
  });
  return app;
}

function observe({
  identify,
  checkQuota,
  scopeChecks,
  onFailure,
  limits,
  logger,
  metrics,
  tracing,
}: AppOptions): MiddlewareHandler<Env> {
  return async (c, next) => {
    const startMs = performance.now();
    c.set("identify", identify);
    c.set("checkQuota", checkQuota);
    c.set("scopeChecks", scopeChecks);
    c.set("limits", limits);
    const { method } = c.req;
    const span = tracing && !UNTRACED.has(c.req.path) ? tracing.startRequest(method, traceparentOf(c)) : undefined;
    if (span) c.set("traceparent", span.traceparent);
    await next();
    if (c.error) onFailure(c, c.error);
    const durationMs = performance.now() - startMs;
    const { status } = c.res;
    // The route's pattern and not its path, so that neither ids nor tokens reach the metrics or the log.
    const route = matchedRoutes(c).at(-1)?.path ?? "/*";
    metrics.requests.inc({ method, route, status });
    metrics.requestSeconds.observe({ route }, durationMs / 1000);
    span?.end({ route, status, actor: c.get("principal")?.actor });
    if (logger.isLevelEnabled("debug")) {
      logger.debug(
        {
          method,
          route,
          status,
          durationMs,
          actor: c.get("principal")?.actor,
          correlationId: headerOf(c, "x-correlation-id"),
        },
        "Answered",
      );
    }
  };
}
