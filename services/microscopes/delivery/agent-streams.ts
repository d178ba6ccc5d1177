import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { connect, disconnect } from "#domain/microscopes/delivery.js";
import type { ConnectionTry, SessionEvent } from "#domain/microscopes/events.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { type Origin, systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { answerPeers } from "#infra/event-log/nats/peers.js";
import { formatTime } from "#infra/input/time.js";
import { endOfTurn, pause } from "#infra/process/waiting.js";
import type { SseClient } from "#infra/sse/client.js";
import { agentFrames } from "#projections/microscopes/instruction-frame.js";
import type { Instructions } from "../commands/instructions.js";
import type { Sessions } from "../commands/sessions.js";
import type { MicroscopeMetrics } from "../metrics.js";
import { AgentConnection } from "./agent-connection.js";

const HEARTBEAT_FRAME_MS = 30_000;
const RETRY_MS = 200;

export interface ConnectRequest {
  agentId: string;
  sessionId: string;
  dropsDuplicates: boolean;
  client?: string;
  connectionTry?: ConnectionTry;
  /** Whether the caller has hung up. */
  isGone(): boolean;
  /** The event that the agent's cursor names. */
  after?: RecordedEvent;
}

/** The instruction streams that this gateway holds. */
export interface AgentStreams {
  /** Records the connection, and only then calls `open`, so that a refusal can still be an HTTP status. */
  connect(request: ConnectRequest, origin: Origin, open: () => SseClient): Promise<void>;
  /** Call it after the streams have been ended. Waits until the log knows of that, if the log is reachable. */
  stop(): Promise<void>;
}

export interface AgentStreamOptions {
  store: EventStore;
  sessions: Sessions;
  instructions: Instructions;
  metrics: MicroscopeMetrics;
}

export function createAgentStreams({ store, sessions, instructions, metrics }: AgentStreamOptions): AgentStreams {
  const gatewayId = randomUUID();
  const bySession = new Map<string, Set<AgentConnection>>();
  const byId = new Map<string, AgentConnection>();
  const pendingDisconnects = new Set<Promise<void>>();
  let stopped = false;

  const stopAnswering = answerPeers(store.broker, gatewayId, (connectionId) => byId.has(connectionId));
  const stopListening = store.log.listen(({ stream, events }) => {
    if (stream.kind !== sessionAggregate.kind) return;
    for (const connection of bySession.get(stream.entityId) ?? [])
      connection.handleCommit(events as RecordedEvent<SessionEvent>[]);
  });
  const heartbeats = setInterval(() => {
    const timestamp = formatTime(Date.now());
    for (const connection of byId.values())
      connection.send(agentFrames.typedFrame("heartbeat", { timestamp, connection_id: connection.id }));
  }, HEARTBEAT_FRAME_MS);

  function release(sessionId: string, connection: AgentConnection, mayBeInLog: boolean): void {
    byId.delete(connection.id);
    const others = bySession.get(sessionId);
    others?.delete(connection);
    if (others?.size === 0) bySession.delete(sessionId);
    if (!mayBeInLog || connection.hasEnded) return;
    const recorded = recordDisconnect(sessionId, connection.id).finally(() => pendingDisconnects.delete(recorded));
    pendingDisconnects.add(recorded);
  }

  async function recordDisconnect(sessionId: string, connectionId: string): Promise<void> {
    for (;;) {
      try {
        return await sessions.execute(sessionId, systemOrigin("gateway"), {
          decide: (session) => disconnect(session, { connectionId, reason: "dropped" }),
          answer() {},
        });
      } catch (error) {
        // Once this gateway is gone, the dispatcher ends its connections.
        if (stopped || !isTransient(error)) return;
        await pause(RETRY_MS);
      }
    }
  }

  return {
    async connect({ sessionId, after, isGone, ...request }, origin, open) {
      // A request that was held up has its caller's hang-up right behind it, which is read one turn later.
      await endOfTurn().then(endOfTurn);
      if (isGone()) throw new Refusal("unavailable", "The caller hung up before the connection was made.");
      const connection = new AgentConnection(randomUUID(), { creationOf: instructions.creationOf, metrics });
      const cursor = after && {
        instructionId:
          after.body.type === "InstructionDelivered" && "instructionId" in after.body
            ? String(after.body.instructionId)
            : undefined,
      };
      const command = { ...request, connectionId: connection.id, gatewayId, requestedAtMs: Date.now(), cursor };
      byId.set(connection.id, connection);
      bySession.set(sessionId, (bySession.get(sessionId) ?? new Set<AgentConnection>()).add(connection));
      const unfinished = await sessions
        .execute(sessionId, origin, {
          decide: (session, { nowMs }) => connect(session, command, nowMs),
          answer: ({ inFlight }) =>
            inFlight?.status === "received"
              ? { instruction_id: inFlight.instructionId, journal_id: inFlight.journalId ?? null }
              : undefined,
        })
        .catch((error: unknown) => {
          release(sessionId, connection, isTransient(error));
          throw error;
        });
      metrics.connections.inc({ resumed: String(after !== undefined) });
      const client = open();
      client.send(
        agentFrames.typedFrame("connection", {
          agent_id: request.agentId,
          session_id: sessionId,
          connection_id: connection.id,
          status: "connected",
          unfinished,
        }),
      );
      connection.attach(client);
      client.onClose(() => release(sessionId, connection, true));
    },

    async stop() {
      stopped = true;
      clearInterval(heartbeats);
      await Promise.all(pendingDisconnects);
      stopListening();
      stopAnswering();
    },
  };
}

/** After such a refusal it is unknown whether the command was stored. */
function isTransient(error: unknown): boolean {
  return error instanceof Refusal && (error.kind === "unavailable" || error.kind === "busy");
}
