import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog, UnusableCursor } from "#infra/event-log/log/log.js";
import { pause } from "#infra/process/waiting.js";
import { type SseClient, STREAM_HEADERS } from "#infra/sse/client.js";
import { typedFrame } from "#infra/sse/frames.js";
import type { Hub } from "#infra/sse/hub.js";
import { headerOf, type RequestContext } from "../context.js";

export const CURSOR_PROBLEMS: Readonly<Record<UnusableCursor, string>> = {
  malformed: "is not one that Fieldcast gave out",
  other_log: "is from another log",
  past_head: "is past the end of the log",
  diverged: "is from a history that this log no longer has",
};

/** Where a client wants to go on. At most one of the two is set. */
export interface Resumption {
  after?: RecordedEvent;
  unusable?: UnusableCursor;
}

/** What all stream routes share. */
export interface Streams {
  resumptionOf(c: RequestContext, fallback?: string): Promise<Resumption>;
  /** Starts the response, with a `reset` frame if one is due. The route must then return RESPONSE_ALREADY_SENT. */
  open(c: RequestContext, kind: string, resumption: Resumption): SseClient;
}

/** Hono hands HEAD to the GET handler, which must answer it with this and open nothing. */
export function answerHead(c: RequestContext): Response | undefined {
  return c.env.incoming.method === "HEAD" ? new Response(null, { headers: STREAM_HEADERS }) : undefined;
}

/** It looks at the clock every second, since that may be set meanwhile. */
async function endAt(client: SseClient, endsAtMs: number): Promise<void> {
  while (!client.isClosed && Date.now() < endsAtMs) await pause(Math.min(1000, endsAtMs - Date.now()));
  client.fail("key_revoked", "The key of this stream has expired.");
}

export function createStreams(log: EventLog, hub: Hub, isKeyValid: (keyId: string) => Promise<boolean>): Streams {
  return {
    async resumptionOf(c, fallback) {
      // An EventSource keeps its URL when it reconnects, so the header is the newer of the two.
      const cursor = headerOf(c, "last-event-id") ?? (c.req.query("last_event_id") || fallback);
      if (!cursor) return {};
      const found = await log.locate(cursor);
      return typeof found === "string" ? { unusable: found } : { after: found };
    },
    open(c, kind, { unusable }) {
      const { keyId, endsAtMs } = c.get("principal");
      const client = hub.open(c.env.outgoing, { kind, keyId });
      if (endsAtMs !== undefined) void endAt(client, endsAtMs);
      if (unusable) {
        const message = `The cursor ${CURSOR_PROBLEMS[unusable]}. The stream goes on as for a new client.`;
        client.send(typedFrame("reset", { reason: unusable, message }));
      }
      // The key may have been revoked since it was checked.
      if (keyId)
        void isKeyValid(keyId).then(
          (isValid) => isValid || hub.endStreamsOf(keyId),
          () => client.end(),
        );
      return client;
    },
  };
}
