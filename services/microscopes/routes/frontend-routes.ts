import { formatTime } from "#infra/input/time.js";
import { messageOf } from "#infra/process/errors.js";
import { pause } from "#infra/process/waiting.js";
import type { SseClient } from "#infra/sse/client.js";
import { type FrontendFilter, frontendFrames, readFrontendFrames } from "#projections/microscopes/frontend-frames.js";
import { FRONTEND_EVENTS, type FrontendEvent } from "#projections/microscopes/frontend-schemas.js";
import { positionOf } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { answerHead } from "../../gateway/http/streams.js";
import type { MicroscopeServices } from "../services.js";
import { FRONTEND_API } from "./frontend-api.js";

const [POLL_MS, HEARTBEAT_MS] = [1000, 15_000];
const STANDINGS: FrontendEvent[] = ["agent.status", "acquisition.progress"];
const endOf = (sequence: number): number => positionOf({ sequence: sequence + 1, offset: 0 }) - 1;

export function frontendRoutes({ store: { log }, streams, read }: MicroscopeServices): Routes {
  /** Its frames need more than one event each, so they come from the read models, and not from a feed. */
  async function follow(
    client: SseClient,
    events: FrontendEvent[],
    whose: Omit<FrontendFilter, "span">,
    start: number,
  ): Promise<void> {
    const left = new AbortController();
    client.onClose(() => left.abort());
    const lastSent = new Map<FrontendEvent, Set<string>>();
    let [sequence, heartbeatAtMs] = [start, 0];
    for (; !client.isClosed; await pause(POLL_MS, left.signal)) {
      const latest = Math.max(sequence, log.position);
      const filter: FrontendFilter = { ...whose, span: [endOf(sequence), endOf(latest)] };
      for (const event of latest > sequence || lastSent.size === 0 ? events : []) {
        const frames = await read((database) => readFrontendFrames(database, event, filter));
        const known = STANDINGS.includes(event) ? lastSent.get(event) : undefined;
        client.send(frames.filter((frame) => !known?.has(frame)).join(""));
        lastSent.set(event, new Set(frames));
      }
      sequence = latest;
      if (performance.now() >= heartbeatAtMs) {
        client.send(frontendFrames.frame("heartbeat", { timestamp: formatTime(Date.now()) }));
        heartbeatAtMs = performance.now() + HEARTBEAT_MS;
      }
      await client.drained();
    }
  }

  return routes(FRONTEND_API, {
    async "GET /frontend/events/stream"({ query, c }) {
      const head = answerHead(c);
      if (head) return head;
      const events = FRONTEND_EVENTS.filter((event) => query.event_types?.includes(event) ?? true);
      const start = await log.head();
      const client = streams.open(c, "frontend", {});
      follow(
        client,
        events,
        { agentId: query.agent_id, acquisitionUuid: query.acquisition_uuid, scope: c.get("principal").scope },
        start,
      ).catch((error) => client.fail("unavailable", messageOf(error)));
    },
  });
}
