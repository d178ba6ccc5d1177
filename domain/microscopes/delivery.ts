import { accept, type Decision, refuse } from "../decision.js";
import { type AgentConnected, type DisconnectReason, PRIORITIES, type SessionEvent } from "./events.js";
import { refuseClosed, refuseOtherAgent } from "./lifecycle.js";
import type { OpenInstruction, Session } from "./state.js";

export interface Connect extends Omit<AgentConnected, "type"> {
  agentId: string;
  /** What the agent's cursor shows. Absent when it sent none that could be honoured. */
  cursor?: { instructionId?: string };
}

export interface Disconnect {
  connectionId: string;
  reason: DisconnectReason;
}

export function connect(session: Session, command: Connect, nowMs: number): Decision<SessionEvent> {
  const { agentId, cursor: _, ...connection } = command;
  if (session.agentId !== agentId) return refuseOtherAgent(session, agentId);
  if (session.status === "closed") return refuseClosed(session);
  const older = session.connection;
  if (older && isOvertaken(command, older, nowMs)) {
    return refuse("unavailable", "A newer connection was made while this one was being opened.");
  }
  const events: SessionEvent[] = [];
  if (older) events.push({ type: "AgentDisconnected", connectionId: older.connectionId, reason: "superseded" });
  events.push({ type: "AgentConnected", ...connection }, ...redeliver(session, command, nowMs));
  return accept(...events);
}

/**
 * A request that was held up, and that its agent or a proxy has since repeated, must not replace the live connection.
 * A gateway's clock shows only a delay inside the gateway. One on the way there shows in the agent's count of its tries.
 * A connection from the future was made before the clock was set back, and is the older one.
 */
function isOvertaken({ connectionTry, requestedAtMs }: Connect, live: AgentConnected, nowMs: number): boolean {
  return connectionTry && connectionTry.runId === live.connectionTry?.runId
    ? connectionTry.number <= live.connectionTry.number
    : requestedAtMs < live.requestedAtMs && live.requestedAtMs <= nowMs;
}

function redeliver({ inFlight, policy }: Session, command: Connect, nowMs: number): SessionEvent[] {
  if (inFlight?.status !== "delivered") return [];
  const { instructionId } = inFlight;
  if (command.cursor?.instructionId === instructionId) return [];
  if (policy.at_most_once && !command.cursor && !command.dropsDuplicates) {
    return [{ type: "InstructionAbandoned", instructionId, reason: "delivery_unknown" }];
  }
  return [deliverOrExpire(inFlight, command.connectionId, nowMs)];
}

export function disconnect({ connection }: Session, command: Disconnect): Decision<SessionEvent> {
  return connection?.connectionId === command.connectionId
    ? accept({ type: "AgentDisconnected", ...command })
    : accept();
}

/** Keeps one instruction in flight while there is a connection, and winds a closed session down. */
export function followUp(session: Session, nowMs: number): SessionEvent | undefined {
  if (session.status === "closed") return windDown(session);
  if (session.status !== "active" || !session.connection || session.inFlight) return undefined;
  const next = nextInLine(session);
  return next && deliverOrExpire(next, session.connection.connectionId, nowMs);
}

function nextInLine({ open }: Session): OpenInstruction | undefined {
  let next: OpenInstruction | undefined;
  for (const instruction of open.values()) {
    if (instruction.status !== "queued" || instruction.priority === next?.priority) continue;
    if (!next || PRIORITIES.indexOf(instruction.priority) < PRIORITIES.indexOf(next.priority)) next = instruction;
  }
  return next;
}

function windDown({ open, inFlight, connection }: Session): SessionEvent | undefined {
  for (const instruction of open.values()) {
    if (instruction === inFlight) continue;
    return { type: "InstructionCancelled", instructionId: instruction.instructionId, reason: "session_closed" };
  }
  return connection && { type: "AgentDisconnected", connectionId: connection.connectionId, reason: "session_closed" };
}

function deliverOrExpire(instruction: OpenInstruction, connectionId: string, nowMs: number): SessionEvent {
  return instruction.expiresAtMs <= nowMs ? expired(instruction) : delivered(instruction, connectionId);
}

export function delivered({ instructionId, attempts }: OpenInstruction, connectionId: string): SessionEvent {
  return { type: "InstructionDelivered", instructionId, connectionId, attempt: attempts + 1 };
}

export function expired({ instructionId, attempts }: OpenInstruction): SessionEvent {
  return { type: "InstructionExpired", instructionId, attempts };
}
