import { randomUUID } from "node:crypto";
import type { EventSourceMessage } from "eventsource-parser";
import { type Backoff, backoffMs } from "#infra/process/retry.js";
import { pause } from "#infra/process/waiting.js";
import { ForeignAnswer, REQUEST_BACKOFF, RequestError } from "../client/errors.js";
import { type NodeTransport, route } from "../client/node-transport.js";
import type { AgentEvent } from "./events.js";
import type { Instruction } from "./instruction.js";

const HEARTBEAT_MS = 10_000;
/** A connection that lasted this long counts as a success, and the pauses start short again. */
const STEADY_MS = 1000;
const NEXT_SESSION_POLL_MS = 1000;
const FINAL_REFUSALS = [401, 403, 404];
/**
 * An instrument is waiting, so the pauses stay at 0.4 s or less for long enough to outlast a restart of the server or
 * the election of a cluster's leader.
 */
export const URGENT_BACKOFF: Backoff = { ...REQUEST_BACKOFF, quickPhase: { doublings: 2, tries: 40 } };

export interface Timing {
  /** The longest pause between tries. 10 s by default. */
  maxPauseMs?: number;
  /** A stream that carries nothing for this long is taken for dead. 45 s by default. */
  silenceMs?: number;
  /** 10 s by default. */
  heartbeatMs?: number;
}

/** An instruction that the server has as `received`, with no outcome. */
export interface Unfinished {
  instruction_id: string;
  journal_id: string | null;
}

export interface ConnectionOptions extends Timing {
  client: NodeTransport;
  agentId: string;
  sessionId?: string;
  stay?: boolean;
  signal: AbortSignal;
  cursor(): string | undefined;
  onConnected(sessionId: string, unfinished: Unfinished | undefined): void;
  onWaiting(reason: string): void;
  onInstruction(instruction: Instruction, cursor: string | undefined): void;
  tell(event: AgentEvent): void;
}

/** Keeps the instruction stream open. Throws when coming back cannot help: a refusal, or a newer connection. */
export async function stayConnected(options: ConnectionOptions): Promise<"stopped" | "session_closed"> {
  const { client, agentId, stay, signal, tell, silenceMs, heartbeatMs = HEARTBEAT_MS } = options;
  // Without a session named, it takes the active one and then keeps to it.
  let { sessionId } = options;
  const backoff = { ...URGENT_BACKOFF, maxMs: options.maxPauseMs ?? URGENT_BACKOFF.maxMs };
  const runId = randomUUID();
  let tries = 0;
  let [hasConnected, isWaiting] = [false, false];
  let heartbeats: NodeJS.Timeout | undefined;
  let farewell: { error: string; message: string } | undefined;
  const base = (): string =>
    sessionId === undefined ? route`/agent/${agentId}` : route`/agent/${agentId}/session/${sessionId}`;

  function onFrame({ id, event, data }: EventSourceMessage): void {
    if (event === "instruction") options.onInstruction(JSON.parse(data), id);
    if (event === "error") farewell = JSON.parse(data);
    if (event === "reset") tell({ type: "warning", message: JSON.parse(data).message });
    if (event !== "connection") return;
    const connection: { session_id: string; connection_id: string; unfinished?: Unfinished } = JSON.parse(data);
    sessionId = connection.session_id;
    [hasConnected, isWaiting] = [true, false];
    const beat = (): void =>
      void client.request("POST", `${base()}/heartbeat?every_ms=${Math.ceil(heartbeatMs)}`, { signal }).catch(() => {});
    heartbeats = setInterval(beat, heartbeatMs);
    // Without a first one, an agent that hangs at once could not be told from one that sends none.
    beat();
    tell({ type: "connected", sessionId, connectionId: connection.connection_id });
    options.onConnected(sessionId, connection.unfinished);
  }

  async function connectOnce(): Promise<{ error: string; message: string }> {
    const cursor = options.cursor();
    farewell = undefined;
    try {
      await client.stream(`${base()}/instructions/stream`, {
        headers: { "fieldcast-try": `${runId}.${++tries}`, ...(cursor && { "last-event-id": cursor }) },
        signal,
        silenceMs,
        onFrame,
      });
      return farewell ?? { error: "ended", message: "The server ended the stream." };
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      if (hasConnected && error instanceof ForeignAnswer)
        return farewell ?? { error: "broken", message: error.message };
      const isNone = error.status === 404 && sessionId === undefined && !(error instanceof ForeignAnswer);
      if (stay && (isNone || error.status === 409)) return { error: "session_closed", message: error.message };
      if (error.status === 409 && hasConnected) return { error: "session_closed", message: error.message };
      // Once the address is known to be right, any other answer is a proxy's transient failure.
      if (hasConnected ? FINAL_REFUSALS.includes(error.status ?? 0) : !error.isTransient) throw error;
      return farewell ?? { error: "broken", message: error.message };
    } finally {
      clearInterval(heartbeats);
    }
  }

  for (let failures = 0; !signal.aborted; failures++) {
    const startMs = performance.now();
    const { error, message } = await connectOnce();
    if (signal.aborted) break;
    if (error === "session_closed") {
      if (!stay) return error;
      if (!isWaiting) options.onWaiting(message);
      [sessionId, isWaiting, failures] = [undefined, true, -1];
      await pause(NEXT_SESSION_POLL_MS, signal);
      continue;
    }
    if (error === "superseded") throw new Error(`Superseded. ${message}`);
    if (heartbeats && performance.now() - startMs > STEADY_MS) failures = 0;
    heartbeats = undefined;
    const retryInMs = Math.round(backoffMs(backoff, failures));
    tell({ type: "disconnected", reason: message, retryInMs });
    await pause(retryInMs, signal);
  }
  return "stopped";
}
