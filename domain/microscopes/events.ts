import type { JsonObject } from "../json.js";
import type { Choices, Policy, Thresholds } from "./policy.js";
import type { SteeringEvent } from "./steering/events.js";

export const PRIORITIES = ["high", "normal", "low"] as const;
export type Priority = (typeof PRIORITIES)[number];

export const DIALECTS = ["athena", "microscope"] as const;
export type Dialect = (typeof DIALECTS)[number];

export const ACKNOWLEDGEMENTS = ["received", "processed", "failed", "declined"] as const;
export type Acknowledgement = (typeof ACKNOWLEDGEMENTS)[number];
export type Outcome = Exclude<Acknowledgement, "received">;

export const INSTRUCTION_STATUSES = [
  "awaiting_approval",
  "queued",
  "delivered",
  ...ACKNOWLEDGEMENTS,
  "expired",
  "cancelled",
] as const;
export type InstructionStatus = (typeof INSTRUCTION_STATUSES)[number];

export const SESSION_STATUSES = ["active", "paused", "closed"] as const;
export type SessionStatus = (typeof SESSION_STATUSES)[number];

export type DisconnectReason = "dropped" | "superseded" | "silent" | "gateway_lost" | "session_closed";
export type AbandonReason = "no_acknowledgement" | "no_outcome" | "delivery_unknown";

export interface SessionOpened extends Choices {
  type: "SessionOpened";
  sessionId: string;
  agentId: string;
  name?: string;
  description?: string;
  experimentalParameters?: JsonObject;
  acquisitionUuid?: string;
  dialect: Dialect;
  /** Whole, so that a later change of the defaults cannot change this session's history. */
  policy: Policy;
}

export interface PolicyChanged {
  type: "PolicyChanged";
  changes: Partial<Policy>;
  /** The pipeline's parameter update that asked for it. */
  messageId?: string;
  /** Set where a threshold followed the session's own values. */
  adapted?: { from: number; quantile: number; values: number };
  /** Set where the guards turned to `yield`, with the threshold of the last of their skips. */
  turned?: { skips: number; rule: keyof Thresholds; threshold: number };
  /** The fields that were named, with their values, where that ends the guards or settles the strategy. */
  named?: Partial<Policy>;
}

/** Which of an agent's tries to connect a request is, in the agent's own words. */
export interface ConnectionTry {
  /** The same for all the tries of one run of the agent. */
  runId: string;
  number: number;
}

export interface AgentConnected {
  type: "AgentConnected";
  connectionId: string;
  /** The process that holds the socket. */
  gatewayId: string;
  requestedAtMs: number;
  connectionTry?: ConnectionTry;
  /** The agent sent `Fieldcast-Agent`: it drops duplicates, and follows `received` with an outcome. */
  dropsDuplicates: boolean;
  client?: string;
}

export interface InstructionQueued {
  type: "InstructionQueued";
  instructionId: string;
  agentId: string;
  sequenceNumber: number;
  instructionType: string;
  payload: JsonObject;
  priority: Priority;
  expiresAt: string;
  metadata: JsonObject;
  awaitsApproval?: true;
  decisionId?: string;
  resendOf?: string;
}

export interface InstructionDelivered {
  type: "InstructionDelivered";
  instructionId: string;
  connectionId: string;
  attempt: number;
}

/** The agent's word on how an instruction ended. A late one replaces what the server had concluded. */
export interface OutcomeReported {
  type: "InstructionProcessed" | "InstructionFailed" | "InstructionDeclined";
  instructionId: string;
  report: JsonObject;
  late?: true;
}

export type LifecycleEvent =
  | SessionOpened
  | { type: "SessionPaused" }
  | { type: "SessionResumed" }
  | { type: "SessionClosed"; reason: "requested" | "idle" }
  | PolicyChanged
  | AgentConnected
  | { type: "AgentDisconnected"; connectionId: string; reason: DisconnectReason };

export type InstructionEvent =
  | InstructionQueued
  | { type: "InstructionApproved"; instructionId: string }
  | { type: "InstructionRejected"; instructionId: string; reason: string }
  | { type: "InstructionCancelled"; instructionId: string; reason: string }
  | { type: "InstructionExpired"; instructionId: string; attempts: number }
  | InstructionDelivered
  | { type: "AttemptTimedOut"; instructionId: string; attempt: number }
  | { type: "InstructionReceived"; instructionId: string; report: JsonObject; completes: boolean }
  | OutcomeReported
  | { type: "InstructionAbandoned"; instructionId: string; reason: AbandonReason }
  | { type: "AcknowledgementNoted"; instructionId: string; status: Acknowledgement; report: JsonObject };

export type SessionEvent = LifecycleEvent | InstructionEvent | SteeringEvent;

export const OUTCOME_EVENTS: Readonly<Record<Outcome, OutcomeReported["type"]>> = {
  processed: "InstructionProcessed",
  failed: "InstructionFailed",
  declined: "InstructionDeclined",
};

export const OUTCOMES: Readonly<Record<OutcomeReported["type"], Outcome>> = {
  InstructionProcessed: "processed",
  InstructionFailed: "failed",
  InstructionDeclined: "declined",
};
