import { STATUS_CODES } from "node:http";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { ErrorHandler } from "hono";
import { Refusal, type RefusalKind } from "#domain/decision.js";
import { isOutOfSpace } from "#infra/process/disk.js";
import { OPENING, STREAM_HEADERS } from "#infra/sse/client.js";
import { typedFrame } from "#infra/sse/frames.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Problem } from "../api/schemas.js";
import { type Env, headerOf } from "../context.js";
import { contractOf } from "./contract.js";

const STATUSES: Readonly<Record<RefusalKind, number>> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  busy: 429,
  unavailable: 503,
};

/** A refusal that knows when trying again will help. */
export class Postponed extends Refusal {
  readonly seconds: number;

  constructor(detail: string, seconds: number) {
    super("busy", detail);
    this.seconds = seconds;
  }
}

/** RFC 9457. */
export function problemOf(status: number, detail: string): Problem {
  return { type: "about:blank", title: STATUS_CODES[status] ?? "Error", status, detail };
}

export function problemResponse(status: number, detail: string, retryAfterSeconds = 1): Response {
  const headers: Record<string, string> = { "content-type": "application/problem+json" };
  if (status === 401) headers["www-authenticate"] = 'Bearer realm="fieldcast"';
  if (status === 429 || status === 503) headers["retry-after"] = String(retryAfterSeconds);
  return new Response(JSON.stringify(problemOf(status, detail)), { status, headers });
}

/** While the disk is full, whatever is unavailable is so for that reason. */
function withDiskAsCause(error: Error, whyDiskIsFull?: () => string | undefined): Error {
  const isUnavailable = error instanceof Refusal && error.kind === "unavailable";
  const detail = isOutOfSpace(error)
    ? "The server's disk is full. Free some space on it."
    : isUnavailable && whyDiskIsFull?.();
  return detail ? new Refusal("unavailable", detail) : error;
}

export function answerErrors(logger: Logger, whyDiskIsFull?: () => string | undefined): ErrorHandler<Env> {
  return (thrown, c) => {
    const error = c.env.outgoing.headersSent ? thrown : withDiskAsCause(thrown, whyDiskIsFull);
    if (!(error instanceof Refusal)) {
      const { method, path } = c.req;
      logger.error({ err: error, method, path, correlationId: headerOf(c, "x-correlation-id") }, "A request failed");
      if (!c.env.outgoing.headersSent) return problemResponse(500, "The server failed; its log says why.");
      c.env.outgoing.destroy();
      return RESPONSE_ALREADY_SENT;
    }
    const route = contractOf(c);
    if (error.kind === "unavailable" && route?.frames) {
      // An EventSource gives up for good on a 5xx, but reconnects after a stream that ends.
      const frame = typedFrame("error", { error: "unavailable", message: error.message });
      return new Response(OPENING + frame, { headers: STREAM_HEADERS });
    }
    const status = (error.kind === "invalid" && route?.invalidStatus) || STATUSES[error.kind];
    return problemResponse(status, error.message, error instanceof Postponed ? error.seconds : undefined);
  };
}
