import { type Decision, Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import {
  type Acknowledge,
  acknowledge,
  factsToAcknowledge,
  type Standing,
  standingOf,
} from "#domain/microscopes/acknowledgements.js";
import type { InstructionQueued, InstructionStatus, Priority, SessionEvent } from "#domain/microscopes/events.js";
import { sessionOfInstruction } from "#domain/microscopes/facts.js";
import {
  adopt,
  approve,
  cancel,
  copyOf,
  DEFAULT_LIFETIME_MS,
  type Enqueue,
  enqueue,
  reject,
  resend,
} from "#domain/microscopes/queue.js";
import type { Session } from "#domain/microscopes/state.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { formatTime } from "#infra/input/time.js";
import type { Sessions } from "./sessions.js";
import { wholePayload } from "./stored-orders.js";

export interface NewInstruction {
  instructionType: string;
  payload: JsonObject;
  priority?: Priority;
  lifetimeMs?: number;
  metadata?: JsonObject;
}

/** An instruction that already has an id, from another producer. */
export interface ForeignInstruction extends Omit<NewInstruction, "lifetimeMs"> {
  instructionId: string;
  sessionId: string;
  agentId: string;
  expiresAt?: string;
}

export interface Created {
  instructionId: string;
  sequenceNumber: number;
  status: InstructionStatus;
  createdAt: string;
}

export interface Changed {
  instructionId: string;
  status: InstructionStatus;
}

export interface Instructions {
  create(sessionId: string, instruction: NewInstruction, origin: Origin): Promise<Created>;
  /** Queues it under its own id, once: a repeat changes nothing. */
  adopt(instruction: ForeignInstruction, origin: Origin): Promise<void>;
  resend(instructionId: string, origin: Origin): Promise<Created>;
  cancel(instructionId: string, reason: string, origin: Origin): Promise<Changed>;
  approve(instructionId: string, origin: Origin): Promise<Changed>;
  reject(instructionId: string, reason: string, origin: Origin): Promise<Changed>;
  /** Answers how far the instruction had come before. */
  acknowledge(sessionId: string, command: Acknowledge, origin: Origin): Promise<Standing | undefined>;
  sessionOf(instructionId: string): Promise<string>;
  /** The event that created it, with the payload that the agent is sent. */
  creationOf(instructionId: string): Promise<RecordedEvent<InstructionQueued>>;
}

export function noSuchInstruction(instructionId: string): Refusal {
  return new Refusal("not_found", `There is no instruction ${instructionId}.`);
}

function toEnqueue(instructionId: string, instruction: NewInstruction, nowMs: number): Enqueue {
  const {
    instructionType,
    payload,
    priority = "normal",
    lifetimeMs = DEFAULT_LIFETIME_MS,
    metadata = {},
  } = instruction;
  return { instructionId, instructionType, payload, priority, metadata, expiresAt: formatTime(nowMs + lifetimeMs) };
}

export function createInstructions(store: EventStore, sessions: Sessions): Instructions {
  const { index, log } = store;

  async function sessionOf(instructionId: string): Promise<string> {
    const known = await index.find(sessionOfInstruction(instructionId));
    if (!known) throw noSuchInstruction(instructionId);
    return known.value;
  }

  async function creationOf(instructionId: string): Promise<RecordedEvent<InstructionQueued>> {
    const known = await index.find(sessionOfInstruction(instructionId));
    const event = known && (await log.at(known.sequence))?.events[known.offset];
    if (!event) throw noSuchInstruction(instructionId);
    const body = event.body as InstructionQueued;
    const stored = {
      instruction_type: body.instructionType,
      payload: body.payload,
      decision_id: body.decisionId ?? null,
    };
    return { ...event, body: { ...body, payload: await wholePayload(store, stored, event.sequence) } };
  }

  function add(
    sessionId: string,
    instruction: NewInstruction,
    origin: Origin,
    original?: InstructionQueued,
  ): Promise<Created> {
    const instructionId = derivedId(origin.requestId, "instruction");
    return sessions.execute(sessionId, origin, {
      decide(session, { nowMs }) {
        const command = toEnqueue(instructionId, instruction, nowMs);
        if (!original) return enqueue(session, command);
        return resend(session, { ...command, resendOf: original.instructionId, decisionId: original.decisionId });
      },
      answer: ({ open, lastSequenceNumber, lastActivityMs }) => ({
        instructionId,
        sequenceNumber: lastSequenceNumber,
        status: open.get(instructionId)?.status ?? "expired",
        createdAt: formatTime(lastActivityMs),
      }),
    });
  }

  async function change(
    instructionId: string,
    origin: Origin,
    decide: (session: Session) => Decision<SessionEvent>,
  ): Promise<Changed> {
    return sessions.execute(await sessionOf(instructionId), origin, {
      decide,
      answer: ({ open }, [first]) => ({
        instructionId,
        status: open.get(instructionId)?.status ?? (first?.type === "InstructionApproved" ? "expired" : "cancelled"),
      }),
    });
  }

  return {
    sessionOf,
    creationOf,
    create: (sessionId, instruction, origin) => add(sessionId, instruction, origin),
    cancel: (instructionId, reason, origin) =>
      change(instructionId, origin, (session) => cancel(session, { instructionId, reason })),
    approve: (instructionId, origin) => change(instructionId, origin, (session) => approve(session, instructionId)),
    reject: (instructionId, reason, origin) =>
      change(instructionId, origin, (session) => reject(session, { instructionId, reason })),

    adopt: ({ instructionId, sessionId, agentId, expiresAt, ...instruction }, origin) =>
      sessions.execute(sessionId, origin, {
        needs: () => [sessionOfInstruction(instructionId)],
        decide(session, moment) {
          const command = toEnqueue(instructionId, instruction, moment.nowMs);
          return adopt(session, agentId, { ...command, expiresAt: expiresAt ?? command.expiresAt }, moment);
        },
        answer() {},
      }),

    async resend(instructionId, origin) {
      const { stream, body, stamp } = await creationOf(instructionId);
      return add(stream.entityId, copyOf(body, stamp.timeMs), { ...origin, causationId: stamp.eventId }, body);
    },

    acknowledge(sessionId, command, origin) {
      let before: Standing | undefined;
      return sessions.execute(sessionId, origin, {
        needs: (session) => factsToAcknowledge(session, command),
        decide(session, moment) {
          before = standingOf(session, command.instructionId, moment);
          return acknowledge(session, command, moment);
        },
        answer: () => before,
      });
    },
  };
}
