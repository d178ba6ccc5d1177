import { hash, randomUUID } from "node:crypto";
import type { MiddlewareHandler } from "hono";
import { Refusal } from "#domain/decision.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { parseCursor } from "#infra/event-log/log/cursor.js";
import { type Env, headerOf, type RequestContext } from "../context.js";

const MAX_HEADER_ID_LENGTH = 200;
const TRACEPARENT = /^(?!ff)[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}$/;

/** Answers a request with the ids that it came with. */
export const echoIds: MiddlewareHandler<Env> = (c, next) => {
  const [correlationId, traceparent] = [idHeader(c, "X-Correlation-Id"), traceparentOf(c)];
  if (correlationId) c.env.outgoing.setHeader("x-correlation-id", correlationId);
  if (traceparent) c.env.outgoing.setHeader("traceparent", traceparent);
  return next();
};

/**
 * Who asks, for the events' metadata. It makes a POST with an `Idempotency-Key` idempotent, and sets `Log-Position`.
 * It refuses a caller who is over its quota of the log.
 */
export function originOf(c: RequestContext): Origin {
  c.get("checkQuota")(c.get("principal"));
  return originBeyondQuota(c);
}

/** For a command that stops something, which must always work. It stores little, and only once for what it stops. */
export function originBeyondQuota(c: RequestContext): Origin {
  const { actor } = c.get("principal");
  const { incoming, outgoing } = c.env;
  const idempotencyKey = incoming.method === "POST" ? idHeader(c, "Idempotency-Key") : undefined;
  let furthest = { sequence: 0, offset: 0 };
  return {
    actor,
    requestId: idempotencyKey ? derivedId(actor, idempotencyKey) : randomUUID(),
    correlationId: idHeader(c, "X-Correlation-Id"),
    traceparent: c.get("traceparent") ?? traceparentOf(c),
    fingerprint: idempotencyKey && fingerprintOf(c),
    onStored(cursor) {
      const place = parseCursor(cursor);
      if (!place || outgoing.headersSent) return;
      if ((place.sequence - furthest.sequence || place.offset - furthest.offset) <= 0) return;
      furthest = place;
      outgoing.setHeader("log-position", cursor);
    },
  };
}

function fingerprintOf(c: RequestContext): string {
  const request = Buffer.concat([Buffer.from(`${c.env.incoming.url}\n`), c.get("body") ?? new Uint8Array()]);
  return hash("sha256", request, "base64url").slice(0, 22);
}

function idHeader(c: RequestContext, name: string): string | undefined {
  const value = headerOf(c, name.toLowerCase());
  if (value === undefined || (value.length <= MAX_HEADER_ID_LENGTH && /^[ -~]+$/.test(value))) return value;
  throw new Refusal("invalid", `${name} must be printable ASCII, ${MAX_HEADER_ID_LENGTH} characters at most.`);
}

/** W3C Trace Context says to ignore one that is malformed. */
export function traceparentOf(c: RequestContext): string | undefined {
  const value = headerOf(c, "traceparent");
  return value && TRACEPARENT.test(value) ? value : undefined;
}
