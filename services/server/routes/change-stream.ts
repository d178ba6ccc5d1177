import type { EventLog } from "#infra/event-log/log/log.js";
import { parseStreamFilter, streamName } from "#infra/event-log/log/streams.js";
import type { SseClient } from "#infra/sse/client.js";
import { frameEncoder } from "#infra/sse/frame-schemas.js";
import { encodeOnce } from "#infra/sse/frames.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { answerHead, type Streams } from "../../gateway/http/streams.js";
import { CHANGES_API } from "./api.js";

const GATHER_MS = 250;
/** A login is checked only when a stream opens, so each ends in time to be opened again. */
const LIFETIME_MS = 120_000;
/** Beyond this many, a frame names only kinds. */
const MAX_NAMED = 200;

const { frame } = frameEncoder<(typeof CHANGES_API)["GET /console/changes"]["frames"]>();

/** Tells consoles what has changed and nothing of how, so that it suits every role, and costs the same however busy the log is. */
export function changeStreamRoute(log: EventLog, streams: Streams, publicKinds: readonly string[]): Routes {
  /** With whether its key is limited. Such a one hears only of kinds. */
  const clients = new Map<SseClient, boolean>();
  const changed = new Set<string>();

  function flush(): void {
    const kinds = new Set([...changed].map((name) => parseStreamFilter(name).kind));
    const [all, few] = [encodeOnce(frame("changed", [...changed])), encodeOnce(frame("changed", [...kinds]))];
    changed.clear();
    for (const [client, isLimited] of clients) {
      // It reads everything anew when it is back.
      if (client.unsentBytes > 2 ** 16) client.drop();
      else client.sendEncoded(isLimited ? few : all);
    }
  }

  log.listen(({ stream }) => {
    if (clients.size === 0) return;
    if (changed.size === 0) setTimeout(flush, GATHER_MS).unref();
    changed.add(publicKinds.includes(stream.kind) && changed.size < MAX_NAMED ? streamName(stream) : stream.kind);
  });

  return routes(CHANGES_API, {
    "GET /console/changes"({ c }) {
      const head = answerHead(c);
      if (head) return head;
      const client = streams.open(c, "console", {});
      const timer = setTimeout(() => client.end(), LIFETIME_MS).unref();
      clients.set(client, c.get("principal").scope !== undefined);
      client.onClose(() => {
        clearTimeout(timer);
        clients.delete(client);
      });
      client.send(frame("connected", []));
    },
  });
}
