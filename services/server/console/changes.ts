import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { EventLog } from "#infra/event-log/log/log.js";
import { streamName } from "#infra/event-log/log/streams.js";
import type { SseClient } from "#infra/sse/client.js";
import { encodeFrame, encodeOnce } from "#infra/sse/frames.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { area } from "../../gateway/console/route-kit.js";
import type { App } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { answerHead, type Streams } from "../../gateway/http/streams.js";

const GATHER_MS = 250;
/** A login is checked only when a stream opens, so each ends in time to be opened again. */
const LIFETIME_MS = 120_000;
/** Beyond this many, a frame names only kinds. */
const MAX_NAMED = 200;

/** Tells consoles what has changed and nothing of how, so that it suits every role, and costs the same however busy the log is. */
export function addChangesRoute(app: App, log: EventLog, streams: Streams, publicKinds: readonly string[]): void {
  const clients = new Set<SseClient>();
  const changed = new Set<string>();

  function flush(): void {
    const frame = encodeOnce(encodeFrame({ event: "changed", data: [...changed] }));
    changed.clear();
    for (const client of clients) {
      // It reads everything anew when it is back.
      if (client.unsentBytes > 2 ** 16) client.drop();
      else client.sendEncoded(frame);
    }
  }

  log.listen(({ stream }) => {
    if (clients.size === 0) return;
    if (changed.size === 0) setTimeout(flush, GATHER_MS).unref();
    changed.add(publicKinds.includes(stream.kind) && changed.size < MAX_NAMED ? streamName(stream) : stream.kind);
  });

  app.get(
    "/console/changes",
    describe({
      area,
      summary: "Hear which entities change",
      details:
        "At most four frames a second, each with entities or whole kinds. It has no history and no cursors: after it " +
        "opens, read everything anew. It ends after two minutes.",
      contentType: EVENT_STREAM,
      answer: encodeFrame({ event: "changed", data: ["session/grid-7", "tiles"] }),
    }),
    allow(...READERS),
    (c) => {
      const head = answerHead(c);
      if (head) return head;
      const client = streams.open(c, "console", {});
      const timer = setTimeout(() => client.end(), LIFETIME_MS).unref();
      clients.add(client);
      client.onClose(() => {
        clearTimeout(timer);
        clients.delete(client);
      });
      client.send(encodeFrame({ event: "connected", data: [] }));
      return RESPONSE_ALREADY_SENT;
    },
  );
}
