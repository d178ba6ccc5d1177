// The words of the examples about a session. Events are past tense and commands imperative.
import type { Decision } from "#domain/decision.js";
import * as acknowledgements from "#domain/microscopes/acknowledgements.js";
import * as deadlines from "#domain/microscopes/deadlines.js";
import * as delivery from "#domain/microscopes/delivery.js";
import type {
  AbandonReason,
  Acknowledgement,
  AgentConnected,
  Dialect,
  DisconnectReason,
  InstructionQueued,
  Outcome,
  SessionEvent,
  SessionOpened,
} from "#domain/microscopes/events.js";
import { OUTCOME_EVENTS } from "#domain/microscopes/events.js";
import { sessionOfInstruction } from "#domain/microscopes/facts.js";
import * as lifecycle from "#domain/microscopes/lifecycle.js";
import { DEFAULT_POLICY, openingPolicy, type Policy } from "#domain/microscopes/policy.js";
import * as queue from "#domain/microscopes/queue.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { Session } from "#domain/microscopes/state.js";
import { type Command, givenFor, START_MS } from "./given.js";

export type SessionCommand = Command<Session, SessionEvent>;

export const SESSION_ID = "grid-7";
const AGENT_ID = "krios";
export const SECOND = 1000;
export const HOUR = 3600 * SECOND;
export const FIELDCAST_AGENT = { dropsDuplicates: true };
export const HELD = { awaitsApproval: true } as const;

export const given = givenFor(sessionAggregate, SESSION_ID);

export function expiringAt(sinceStartMs: number): { expiresAt: string } {
  return { expiresAt: new Date(START_MS + sinceStartMs).toISOString() };
}

function instruction(instructionId: string, fields: Partial<queue.Enqueue> = {}): queue.Enqueue {
  const content = { instructionType: "test.instruction", payload: { test: true }, metadata: {} };
  return { instructionId, ...content, priority: "normal", ...expiringAt(HOUR), ...fields };
}

function connection(connectionId: string): Omit<AgentConnected, "type"> {
  return { connectionId, gatewayId: "gateway", requestedAtMs: START_MS, dropsDuplicates: false };
}

/** As a person opens it, who names only these fields. */
export function openedNaming(named: Partial<Policy> = {}): SessionOpened {
  return { ...opened(), ...openingPolicy(named) };
}

export function opened(policy: Partial<Policy> = {}, dialect: Dialect = "athena"): SessionOpened {
  const ids = { sessionId: SESSION_ID, agentId: AGENT_ID };
  return { type: "SessionOpened", ...ids, dialect, policy: { ...DEFAULT_POLICY, ...policy } };
}

export const paused = (): SessionEvent => ({ type: "SessionPaused" });
export const resumed = (): SessionEvent => ({ type: "SessionResumed" });
export const closed = (reason: "requested" | "idle" = "requested"): SessionEvent => ({ type: "SessionClosed", reason });

export function connected(connectionId = "first", fields: Partial<AgentConnected> = {}): SessionEvent {
  return { type: "AgentConnected", ...connection(connectionId), ...fields };
}

export function disconnected(connectionId = "first", reason: DisconnectReason = "dropped"): SessionEvent {
  return { type: "AgentDisconnected", connectionId, reason };
}

/** Instruction "a" has the sequence number 1, "b" has 2, and so on. */
export function queued(letter: string, fields: Partial<InstructionQueued> = {}): SessionEvent {
  const sequenceNumber = letter.charCodeAt(0) - "a".charCodeAt(0) + 1;
  return { type: "InstructionQueued", ...instruction(letter), agentId: AGENT_ID, sequenceNumber, ...fields };
}

export function delivered(instructionId: string, attempt = 1, connectionId = "first"): SessionEvent {
  return { type: "InstructionDelivered", instructionId, connectionId, attempt };
}

export function received(instructionId: string, { completes } = { completes: false }): SessionEvent {
  return { type: "InstructionReceived", instructionId, report: {}, completes };
}

export function reported(instructionId: string, outcome: Outcome, fields: { late?: true } = {}): SessionEvent {
  return { type: OUTCOME_EVENTS[outcome], instructionId, report: {}, ...fields };
}

export function noted(instructionId: string, status: Acknowledgement): SessionEvent {
  return { type: "AcknowledgementNoted", instructionId, status, report: {} };
}

export function timedOut(instructionId: string, attempt = 1): SessionEvent {
  return { type: "AttemptTimedOut", instructionId, attempt };
}

export function abandoned(instructionId: string, reason: AbandonReason): SessionEvent {
  return { type: "InstructionAbandoned", instructionId, reason };
}

export function expired(instructionId: string, attempts = 0): SessionEvent {
  return { type: "InstructionExpired", instructionId, attempts };
}

export function cancelled(instructionId: string, reason = "not wanted"): SessionEvent {
  return { type: "InstructionCancelled", instructionId, reason };
}

export const pause = (): SessionCommand => ({ decide: lifecycle.pause });
export const resume = (): SessionCommand => ({ decide: lifecycle.resume });
export const close = (): SessionCommand => ({ decide: lifecycle.close });
export const passTime = (): SessionCommand => ({ decide: (session, { nowMs }) => passTimeAt(session, nowMs) });

/** For a server that is never away, and whose clock is never set. */
const endOf = ({ sinceMs, limitMs }: deadlines.Wait): number => sinceMs + limitMs;

export function passTimeAt(session: Session, nowMs: number): Decision<SessionEvent> {
  return deadlines.passTime(session, nowMs, (wait) => endOf(wait) <= nowMs);
}

export function nextDeadlineMs(session: Session): number {
  return Math.min(deadlines.nextExpiryMs(session), ...deadlines.waitsOf(session).map(endOf));
}

export function changePolicy(wanted: Partial<Policy>): SessionCommand {
  return { decide: (session) => lifecycle.changePolicy(session, wanted) };
}

export function enqueue(instructionId: string, fields: Partial<queue.Enqueue> = {}): SessionCommand {
  return { decide: (session) => queue.enqueue(session, instruction(instructionId, fields)) };
}

export function adopt(instructionId: string, agentId = AGENT_ID): SessionCommand {
  return {
    needs: () => [sessionOfInstruction(instructionId)],
    decide: (session, moment) => queue.adopt(session, agentId, instruction(instructionId), moment),
  };
}

export function resend(instructionId: string, fields: Partial<queue.Enqueue> & { resendOf: string }): SessionCommand {
  return { decide: (session) => queue.resend(session, { ...instruction(instructionId), ...fields }) };
}

export function cancel(instructionId: string): SessionCommand {
  return { decide: (session) => queue.cancel(session, { instructionId, reason: "not wanted" }) };
}

export function approve(instructionId: string): SessionCommand {
  return { decide: (session) => queue.approve(session, instructionId) };
}

export function reject(instructionId: string): SessionCommand {
  return { decide: (session) => queue.reject(session, { instructionId, reason: "not wanted" }) };
}

export function connect(connectionId = "first", fields: Partial<delivery.Connect> = {}): SessionCommand {
  const command = { ...connection(connectionId), agentId: AGENT_ID, ...fields };
  return { decide: (session, { nowMs }) => delivery.connect(session, command, nowMs) };
}

export function disconnect(connectionId = "first"): SessionCommand {
  return { decide: (session) => delivery.disconnect(session, { connectionId, reason: "dropped" }) };
}

export function acknowledge(
  instructionId: string,
  status: Acknowledgement,
  fields: Partial<acknowledgements.Acknowledge> = {},
): SessionCommand {
  const command = { agentId: AGENT_ID, instructionId, status, report: {}, dropsDuplicates: false, ...fields };
  return {
    needs: (session) => acknowledgements.factsToAcknowledge(session, command),
    decide: (session, moment) => acknowledgements.acknowledge(session, command, moment),
  };
}
