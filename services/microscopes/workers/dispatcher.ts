import { passTime } from "#domain/microscopes/deadlines.js";
import { disconnect } from "#domain/microscopes/delivery.js";
import { OUTCOMES } from "#domain/microscopes/events.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { askPeer } from "#infra/event-log/nats/peers.js";
import type { Uptime } from "#infra/process/uptime.js";
import { createTaskGroup, repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Heartbeats } from "../commands/heartbeats.js";
import type { Sessions } from "../commands/sessions.js";
import type { MicroscopeMetrics } from "../metrics.js";
import { createPresence, type LostConnection } from "./presence.js";
import { openWatchlist, type Watched } from "./watchlist.js";

const TICK_MS = 100;
/** An expiry follows the wall clock, which may be set meanwhile. */
const MAX_REST_MS = 5000;
const CHECK_MS = 1000;
/** Some agents never reconnect, so a gateway is given up only after several seconds of silence. */
const MISSES_ALLOWED = 4;
const SAVE_MS = 5000;

const ENDINGS: Readonly<Record<string, string>> = {
  ...OUTCOMES,
  InstructionAbandoned: "failed",
  InstructionExpired: "expired",
  InstructionCancelled: "cancelled",
  InstructionRejected: "cancelled",
};

export interface DispatcherOptions {
  store: EventStore;
  sessions: Sessions;
  heartbeats: Heartbeats;
  uptime: Uptime;
  logger: Logger;
  metrics: MicroscopeMetrics;
  maxAgentSeries: number;
}

export interface Dispatcher extends Worker {
  /** Ends the connections of gateways that do not answer, at their first miss. */
  sweep(): Promise<void>;
}

/** Lets time pass for sessions: timeouts, expiry, idleness and lost connections. Delivery itself needs no worker. */
export async function startDispatcher({
  store,
  sessions,
  heartbeats,
  uptime,
  logger,
  metrics,
  maxAgentSeries,
}: DispatcherOptions): Promise<Dispatcher> {
  const watchlist = await openWatchlist(store, uptime, logger);
  const presence = createPresence(store, heartbeats, uptime);

  const end = ({ sessionId, ...command }: LostConnection): Promise<void> =>
    sessions.execute(sessionId, systemOrigin("dispatcher"), {
      decide: (session) => disconnect(session, command),
      answer() {},
    });

  async function applyDeadlines({ sessionId, connection, hasRunOut }: Watched): Promise<void> {
    // Time spent disconnected uses no attempts, also when the log does not know of the loss yet.
    const isHeld = !connection || (await askPeer(store.broker, connection.gatewayId, connection.connectionId));
    if (isHeld) {
      await sessions.execute(sessionId, systemOrigin("dispatcher"), {
        decide: (session, { nowMs }) => passTime(session, nowMs, hasRunOut),
        answer() {},
      });
    } else if (isHeld === false && connection) {
      await end({ sessionId, connectionId: connection.connectionId, reason: "dropped" });
    }
  }

  function measure(watched: Watched[]): void {
    metrics.openInstructions.set(watched.reduce((sum, { openInstructions }) => sum + openInstructions, 0));
    metrics.connectedAgents.set(watched.filter(({ connection }) => connection).length);
    const open = watched.flatMap(({ agentId, ...one }) => (agentId === undefined ? [] : { agentId, ...one }));
    metrics.agentsLeftOut.set(Math.max(0, open.length - maxAgentSeries));
    metrics.agentConnected.reset();
    metrics.agentQueue.reset();
    // By name, so that every dispatcher shows the same ones.
    const shown = open.sort((one, other) => (one.agentId < other.agentId ? -1 : 1)).slice(0, maxAgentSeries);
    for (const { agentId: agent_id, connection, openInstructions } of shown) {
      metrics.agentConnected.set({ agent_id }, connection ? 1 : 0);
      metrics.agentQueue.set({ agent_id }, openInstructions);
    }
  }

  async function checkConnections(missesAllowed: number): Promise<Watched[]> {
    const watched = await watchlist.current();
    measure(watched);
    await Promise.all((await presence.findLost(watched, missesAllowed)).map(end));
    return watched;
  }

  for (const status of Object.values(ENDINGS)) metrics.outcomes.inc({ status }, 0);
  const stopCounting = store.log.listen(({ events }) => {
    for (const { body } of events) {
      const status = ENDINGS[body.type];
      if (status && !("late" in body)) metrics.outcomes.inc({ status });
    }
  });
  const tasks = createTaskGroup();
  repeat({ what: "keep deadlines", pauseMs: TICK_MS, logger, tasks }, async (stopped) => {
    const seen = store.log.position;
    const watched = await watchlist.current();
    const firstInMs = watched.reduce((least, { dueInMs }) => Math.min(least, dueInMs()), MAX_REST_MS);
    if (firstInMs <= 0) await Promise.all(watched.filter(({ dueInMs }) => dueInMs() <= 0).map(applyDeadlines));
    else if (!watchlist.hasChanges()) await store.log.passed(seen, stopped, firstInMs - TICK_MS);
  });
  repeat({ what: "check connections", pauseMs: CHECK_MS, logger, tasks }, async (stopped) => {
    const seen = store.log.position;
    const watched = await checkConnections(MISSES_ALLOWED);
    if (!watched.some(({ connection }) => connection) && !watchlist.hasChanges()) await store.log.passed(seen, stopped);
  });
  repeat({ what: "save the list of open sessions", pauseMs: SAVE_MS, logger, tasks }, watchlist.save);
  return {
    sweep: async () => void (await checkConnections(0)),
    async stop() {
      await tasks.stop();
      stopCounting();
      await watchlist.stop();
    },
  };
}
