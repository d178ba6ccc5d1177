import type { DisconnectReason } from "#domain/microscopes/events.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { askPeer } from "#infra/event-log/nats/peers.js";
import type { Heartbeats } from "../commands/heartbeats.js";
import type { Watched } from "./watchlist.js";

export interface LostConnection {
  sessionId: string;
  connectionId: string;
  reason: DisconnectReason;
}

export interface Presence {
  /** The connections whose gateway has not answered this many calls in a row, or whose agent's heartbeats have stopped. */
  findLost(sessions: Watched[], missesAllowed: number): Promise<LostConnection[]>;
}

export function createPresence({ log, broker }: EventStore, heartbeats: Heartbeats): Presence {
  let misses = new Map<string, number>();
  /** By connection: its last heartbeat, or when it was last seen to have sent none. */
  let heardAtMs = new Map<string, number>();
  let outages = broker.outages;
  let reachableSinceMs = 0;

  async function isSilent(connectionId: string, timeoutMs: number, heard: Map<string, number>): Promise<boolean> {
    const isRecent = (timeMs: number): boolean => Date.now() - Math.max(timeMs, reachableSinceMs) < timeoutMs;
    const known = heardAtMs.get(connectionId);
    const timeMs =
      known !== undefined && isRecent(known) ? known : ((await heartbeats.lastOf(connectionId)) ?? Date.now());
    heard.set(connectionId, timeMs);
    return !isRecent(timeMs);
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
      // While NATS was away no gateway could answer, and no heartbeat could be noted.
      if (broker.outages !== outages) {
        outages = broker.outages;
        reachableSinceMs = Date.now();
        misses.clear();
        return [];
      }
      misses = new Map(gateways.map((id, index) => [id, answers[index] === undefined ? (misses.get(id) ?? 0) + 1 : 0]));

      const lost: LostConnection[] = [];
      const heard = new Map<string, number>();
      for (const { sessionId, connectionId, gatewayId, heartbeatTimeoutMs } of connected) {
        if ((misses.get(gatewayId) ?? 0) > missesAllowed)
          lost.push({ sessionId, connectionId, reason: "gateway_lost" });
        else if (await isSilent(connectionId, heartbeatTimeoutMs, heard))
          lost.push({ sessionId, connectionId, reason: "silent" });
      }
      heardAtMs = heard;
      return lost;
    },
  };
}
