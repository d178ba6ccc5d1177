import type { Stamp } from "../aggregate.js";
import type { AgentConnected, Dialect, InstructionEvent, PolicyChanged, Priority, SessionEvent } from "./events.js";
import { type Choices, DEFAULT_POLICY, type Policy, withNamed } from "./policy.js";
import { evolveSteering } from "./steering/evolve.js";
import { initialSteering, type Steering } from "./steering/state.js";

const MAX_JOURNAL_ID_LENGTH = 200;

/** The payload stays in the log, so that a full queue is still a small state. */
export interface OpenInstruction {
  instructionId: string;
  status: "awaiting_approval" | "queued" | "delivered" | "received";
  priority: Priority;
  expiresAtMs: number;
  /** How often it was sent. */
  attempts: number;
  /** How many waits for an acknowledgement ran out. Only these count towards `max_attempts`. */
  timeouts: number;
  waitingSinceMs: number;
  /** The `journal_id` with which its agent said `received`. */
  journalId?: string;
  /** Its latest event, under the correlation id that it was created with. */
  lastEvent: Stamp;
}

export interface Session {
  status: "absent" | "active" | "paused" | "closed";
  sessionId: string;
  agentId: string;
  dialect: Dialect;
  policy: Policy;
  choices: Required<Choices>;
  connection?: AgentConnected;
  /** Whether the agent sent `Fieldcast-Agent` when it last connected. */
  dropsDuplicates: boolean;
  lastSequenceNumber: number;
  lastActivityMs: number;
  /** Unfinished instructions in the order of their sequence numbers, the one in flight among them. */
  open: Map<string, OpenInstruction>;
  inFlight?: OpenInstruction;
  steering: Steering;
}

export function initialState(): Session {
  return {
    status: "absent",
    sessionId: "",
    agentId: "",
    dialect: "athena",
    policy: DEFAULT_POLICY,
    choices: { isStrategyNamed: false, isGuarded: false },
    dropsDuplicates: false,
    lastSequenceNumber: 0,
    lastActivityMs: 0,
    open: new Map(),
    steering: initialSteering(),
  };
}

export function isOpen({ status }: Session): boolean {
  return status === "active" || status === "paused";
}

export function isOpenFor(session: Session | undefined, agentId: string): boolean {
  return session?.agentId === agentId && isOpen(session);
}

/** Events that time alone causes. They do not count as activity. */
const CLOCK_EVENTS: ReadonlySet<SessionEvent["type"]> = new Set(["InstructionExpired", "InstructionAbandoned"]);

export function evolve(session: Session, event: SessionEvent, stamp: Stamp): void {
  if (!CLOCK_EVENTS.has(event.type)) session.lastActivityMs = stamp.timeMs;
  switch (event.type) {
    case "SessionOpened":
      session.status = "active";
      session.sessionId = event.sessionId;
      session.agentId = event.agentId;
      session.dialect = event.dialect;
      session.policy = { ...DEFAULT_POLICY, ...event.policy };
      session.choices = { isStrategyNamed: event.isStrategyNamed ?? false, isGuarded: event.isGuarded ?? false };
      break;
    case "SessionPaused":
      session.status = "paused";
      break;
    case "SessionResumed":
      session.status = "active";
      break;
    case "SessionClosed":
      session.status = "closed";
      break;
    case "PolicyChanged":
      changePolicy(session, event);
      break;
    case "AgentConnected":
      session.connection = event;
      session.dropsDuplicates = event.dropsDuplicates;
      if (session.inFlight?.status === "delivered") session.inFlight.waitingSinceMs = stamp.timeMs;
      break;
    case "AgentDisconnected":
      session.connection = undefined;
      break;
    case "ResultRecorded":
    case "DecisionMade":
    case "SkipTakenBack":
      break;
    default:
      evolveInstruction(session, event, stamp);
  }
  evolveSteering(session.steering, event, { policy: session.policy, nowMs: stamp.timeMs });
}

function changePolicy(session: Session, { changes, named = {}, turned }: PolicyChanged): void {
  const { isStrategyNamed, isGuarded } = withNamed(session.choices, named);
  session.choices = { isStrategyNamed, isGuarded: isGuarded && !turned };
  session.policy = { ...session.policy, ...changes };
}

function evolveInstruction(session: Session, event: InstructionEvent, stamp: Stamp): void {
  if (event.type === "InstructionQueued") {
    session.lastSequenceNumber = event.sequenceNumber;
    session.open.set(event.instructionId, {
      instructionId: event.instructionId,
      status: event.awaitsApproval ? "awaiting_approval" : "queued",
      priority: event.priority,
      expiresAtMs: Date.parse(event.expiresAt),
      attempts: 0,
      timeouts: 0,
      waitingSinceMs: stamp.timeMs,
      lastEvent: stamp,
    });
    return;
  }
  const instruction = session.open.get(event.instructionId);
  if (!instruction) return;
  instruction.lastEvent = { ...instruction.lastEvent, eventId: stamp.eventId, timeMs: stamp.timeMs };
  instruction.waitingSinceMs = stamp.timeMs;
  switch (event.type) {
    case "InstructionApproved":
      instruction.status = "queued";
      break;
    case "InstructionDelivered":
      instruction.status = "delivered";
      instruction.attempts = event.attempt;
      session.inFlight = instruction;
      break;
    case "AttemptTimedOut":
      instruction.timeouts += 1;
      break;
    case "InstructionReceived":
      instruction.status = "received";
      if (typeof event.report.journal_id === "string")
        instruction.journalId = event.report.journal_id.slice(0, MAX_JOURNAL_ID_LENGTH);
      if (event.completes) finish(session, instruction);
      break;
    case "InstructionRejected":
    case "InstructionCancelled":
    case "InstructionExpired":
    case "InstructionProcessed":
    case "InstructionFailed":
    case "InstructionDeclined":
    case "InstructionAbandoned":
      finish(session, instruction);
  }
}

function finish(session: Session, instruction: OpenInstruction): void {
  session.open.delete(instruction.instructionId);
  if (session.inFlight === instruction) session.inFlight = undefined;
}
