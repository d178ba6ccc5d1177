// The examples and refusals that several routes of the API reference share.
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import type { DecisionView, InstructionView, SessionView, Trace } from "#projections/microscopes/schemas.js";

export const TIME = "2026-03-02T09:00:00.000Z";
export const INSTRUCTION_ID = "7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377";
export const CONNECTION_ID = "b3a4e6f0-51d2-4c89-8a07-c94d1e6b2f35";
const EVENT_ID = "0c6f1d5e-8a57-4b0e-9d33-6f2a1b7c9e10";
const REASON = "3 of 5 micrographs have a CTF resolution estimate above 4";

export const MESSAGE = {
  message_id: "mic-25-ctf",
  event_type: "ctf.completed",
  payload: { gridsquare_id: "GS_1", micrograph_id: "mic-25", ctf_results: { resolution_estimate: 6.2 } },
};

export const SESSION: SessionView = {
  session_id: "grid-7",
  agent_id: "krios-1",
  name: "Grid 7",
  description: null,
  experimental_parameters: null,
  acquisition_uuid: null,
  dialect: "athena",
  status: "active",
  created_at: TIME,
  last_activity_at: TIME,
  closed_at: null,
  close_reason: null,
  policy: DEFAULT_POLICY,
  guards: "on",
  connected: true,
  connection: { connection_id: CONNECTION_ID, client: "curl/8.5.0", drops_duplicates: false, connected_at: TIME },
  counts: {
    awaiting_approval: 0,
    queued: 2,
    delivered: 1,
    received: 0,
    processed: 9,
    failed: 0,
    declined: 0,
    expired: 0,
    cancelled: 0,
  },
};

export const INSTRUCTION: InstructionView = {
  instruction_id: INSTRUCTION_ID,
  session_id: "grid-7",
  agent_id: "krios-1",
  sequence_number: 1,
  instruction_type: "athena.control.skip_gridsquares",
  payload: {
    gridsquares_to_skip: [{ gridsquare_id: "GS_1", skip_reason: REASON, skip_code: "ctf_resolution_above_threshold" }],
    skip_strategy: "quality_threshold",
  },
  priority: "normal",
  metadata: {
    session_id: "grid-7",
    originating_message_id: MESSAGE.message_id,
    decision_timestamp: TIME,
    quality_threshold: 4,
  },
  status: "processed",
  reason: null,
  result: "Skipped",
  error_message: null,
  processing_time_ms: 12,
  attempt: 1,
  created_at: TIME,
  expires_at: "2026-03-02T10:00:00.000Z",
  delivered_at: TIME,
  received_at: TIME,
  finished_at: TIME,
  created_by: "key:3f9a1c07be52",
  correlation_id: "night-shift",
  decision_id: INSTRUCTION_ID,
  resend_of: null,
};

export const DECISION: DecisionView = {
  decision_id: INSTRUCTION_ID,
  session_id: "grid-7",
  message_id: MESSAGE.message_id,
  instruction_id: INSTRUCTION_ID,
  mode: "automatic",
  action: "skip_gridsquares",
  gridsquare_id: "GS_1",
  grid_id: null,
  rule: "ctf_resolution_minimum",
  threshold: 4,
  values: { measure: "ctf_resolution", value: 6.2, micrographs: 5, bad: 3, min_micrographs: 5 },
  reason: REASON,
  decided_at: TIME,
};

export const TRACE: Trace = {
  instruction: INSTRUCTION,
  decision: DECISION,
  messages: [
    {
      message_id: MESSAGE.message_id,
      kind: "micrograph",
      gridsquare_id: "GS_1",
      foilhole_id: null,
      grid_id: null,
      acquired_at: null,
      micrograph_id: "mic-25",
      measure: "ctf_resolution",
      value: 6.2,
      message: MESSAGE,
      received_at: TIME,
      event_id: EVENT_ID,
      triggered: true,
    },
  ],
  copies: [],
  steps: [
    {
      step: "delivered",
      time: TIME,
      actor: "key:3f9a1c07be52",
      event_id: EVENT_ID,
      attempt: 1,
      connection_id: CONNECTION_ID,
      reason: null,
      acknowledgement: null,
      report: null,
    },
  ],
};

export const NO_SESSION = "There is no such session.";
export const NO_INSTRUCTION = "There is no such instruction.";
export const CLOSED = "The session is closed.";
export const NOT_OWN = "The key or the session is another agent's.";
export const SESSION_TAKEN = "The agent has an active session, or the session_id is taken.";
