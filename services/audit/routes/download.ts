import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { Logger } from "#infra/telemetry/logger.js";
import type { RequestContext } from "../../gateway/context.js";

/** A reader that takes nothing for this long is dropped. */
const STALL_MS = 120_000;

export interface Download {
  headers: Record<string, string>;
  /** Not called for HEAD. */
  bytes(): AsyncIterable<Uint8Array>;
  logger: Logger;
}

/** Sends at the reader's pace. If the source fails the connection is cut, so a part cannot pass for the whole. */
export function download(c: RequestContext, { headers, bytes, logger }: Download): Response {
  const { incoming, outgoing } = c.env;
  const all = { ...headers, "cache-control": "no-store", "x-accel-buffering": "no" };
  if (incoming.method === "HEAD") return new Response(null, { headers: all });
  outgoing.setTimeout(STALL_MS).writeHead(200, all).flushHeaders();
  pipeline(bytes(), outgoing).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_STREAM_PREMATURE_CLOSE")
      logger.warn({ err: error, path: c.req.path }, "A download broke off");
  });
  return RESPONSE_ALREADY_SENT;
}
