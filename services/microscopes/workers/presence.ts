import type { DisconnectReason } from "#domain/microscopes/events.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { askPeer } from "#infra/event-log/nats/peers.js";
import type { Uptime } from "#infra/process/uptime.js";
import type { Heartbeats } from "../commands/heartbeats.js";
import { isOver, type Watched } from "./watchlist.js";

/** Enough to notice silence within one and a half timeouts. */
const READS_PER_TIMEOUT = 4;

/** A connection's latest heartbeat, if it has sent any. The times beside it are uptime. */
interface Heard {
  stampMs?: number;
  firstSeenAtMs: number;
  readAtMs: number;
}

export interface LostConnection {
  sessionId: string;
  connectionId: string;
  reason: DisconnectReason;
}

export interface Presence {
  /** The connections whose gateway has not answered this many calls in a row, or whose agent's heartbeats have stopped. */
  findLost(sessions: Watched[], missesAllowed: number): Promise<LostConnection[]>;
}

export function createPresence({ log, broker }: EventStore, heartbeats: Heartbeats, uptime: Uptime): Presence {
  let misses = new Map<string, number>();
  let lastHeard = new Map<string, Heard>();
  let outages = broker.outages;

  async function isSilent(connectionId: string, timeoutMs: number, heard: Map<string, Heard>): Promise<boolean> {
    const known = lastHeard.get(connectionId);
    if (known && uptime.nowMs() < known.readAtMs + timeoutMs / READS_PER_TIMEOUT) {
      heard.set(connectionId, known);
      return false;
    }
    const stampMs = await heartbeats.lastOf(connectionId);
    const readAtMs = uptime.nowMs();
    const firstSeenAtMs = known && known.stampMs === stampMs ? known.firstSeenAtMs : readAtMs;
    heard.set(connectionId, { stampMs, firstSeenAtMs, readAtMs });
    return stampMs !== undefined && isOver(uptime, firstSeenAtMs, timeoutMs);
  }

  return {
    async findLost(sessions, missesAllowed) {
      const connected = sessions.flatMap(({ connection, ...session }) =>
        connection ? [{ ...session, ...connection }] : [],
      );
      if (connected.length === 0) return [];
      const gateways = [...new Set(connected.map(({ gatewayId }) => gatewayId))];
      const answers = await Promise.all(gateways.map((gatewayId) => askPeer(broker, gatewayId, "")));
      await log.head();
      // While NATS was away no gateway could answer.
      if (broker.outages !== outages) {
        outages = broker.outages;
        misses.clear();
        return [];
      }
      misses = new Map(gateways.map((id, index) => [id, answers[index] === undefined ? (misses.get(id) ?? 0) + 1 : 0]));

      const lost: LostConnection[] = [];
      const heard = new Map<string, Heard>();
      for (const { sessionId, connectionId, gatewayId, heartbeatTimeoutMs } of connected) {
        if ((misses.get(gatewayId) ?? 0) > missesAllowed)
          lost.push({ sessionId, connectionId, reason: "gateway_lost" });
        else if (await isSilent(connectionId, heartbeatTimeoutMs, heard))
          lost.push({ sessionId, connectionId, reason: "silent" });
      }
      lastHeard = heard;
      return lost;
    },
  };
}
