// Sessions, instructions and decisions, as the API shows them.
import * as v from "valibot";
import {
  ACKNOWLEDGEMENTS,
  DIALECTS,
  INSTRUCTION_STATUSES,
  PRIORITIES,
  SESSION_STATUSES,
} from "#domain/microscopes/events.js";
import { MODES, STRATEGIES } from "#domain/microscopes/policy.js";
import { MEASURES } from "#domain/microscopes/steering/events.js";
import { AnyJson, named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { AnyObject, type Infer } from "#infra/input/schema.js";

const MaybeText = v.nullable(v.string());
const MaybeTime = v.nullable(Timestamp);

export const SessionStatus = named("SessionStatus", v.picklist(SESSION_STATUSES));
export const InstructionStatus = named("InstructionStatus", v.picklist(INSTRUCTION_STATUSES));
export const Priority = named("InstructionPriority", v.picklist(PRIORITIES));

const THRESHOLD_NAMES = [
  "gridsquare_quality_threshold",
  "gridsquare_priority_threshold",
  "foilhole_ice_thickness_max",
  "ctf_resolution_minimum",
  "motion_correction_drift_max",
  "particles_picked_min",
  "selection_ratio_min",
] as const;

export const POLICY_FIELDS = {
  strategy: v.picklist(STRATEGIES),
  ends_at: MaybeTime,
  planned_holes: v.nullable(Whole),
  planned_squares: v.nullable(Whole),
  ...v.entriesFromList(THRESHOLD_NAMES, v.number()),
  contamination_max: v.nullable(v.number()),
  min_micrographs: Whole,
  mode: v.picklist(MODES),
  adaptive: v.union([
    v.literal(false),
    v.object({
      quantile: v.number(),
      every: Whole,
      window: Whole,
      bounds: v.object(v.entriesFromList(THRESHOLD_NAMES, v.optional(v.strictTuple([v.number(), v.number()])))),
    }),
  ]),
  at_most_once: v.boolean(),
  ack_timeout_seconds: v.number(),
  max_attempts: Whole,
  outcome_timeout_seconds: v.number(),
  heartbeat_timeout_seconds: v.number(),
  idle_timeout_seconds: v.number(),
  max_open_instructions: Whole,
};

export const InstructionCounts = named("InstructionCounts", v.object(v.entriesFromList(INSTRUCTION_STATUSES, Whole)));
export type InstructionCounts = Infer<typeof InstructionCounts>;

export type SessionView = Infer<typeof SessionView>;
export const SessionView = named(
  "Session",
  v.object({
    session_id: v.string(),
    agent_id: v.string(),
    name: MaybeText,
    description: MaybeText,
    experimental_parameters: v.nullable(AnyObject),
    /** The one that joined it last. */
    acquisition_uuid: MaybeText,
    dialect: v.picklist(DIALECTS),
    status: SessionStatus,
    created_at: Timestamp,
    last_activity_at: Timestamp,
    closed_at: MaybeTime,
    close_reason: v.nullable(v.picklist(["requested", "idle"])),
    policy: named("SessionPolicy", v.object(POLICY_FIELDS)),
    /** Whether they correct the default `thresholds`. `turned` until a person answers their turn to `yield`. */
    guards: v.picklist(["on", "turned", "off"]),
    connected: v.boolean(),
    /** The open one, if there is one. */
    connection: v.nullable(
      v.object({
        connection_id: v.string(),
        client: MaybeText,
        drops_duplicates: v.boolean(),
        connected_at: Timestamp,
      }),
    ),
    counts: InstructionCounts,
  }),
);

/** What both an instruction and its frame have. */
const INSTRUCTION_FIELDS = {
  instruction_id: v.string(),
  session_id: v.string(),
  agent_id: v.string(),
  sequence_number: Whole,
  instruction_type: v.string(),
  payload: AnyObject,
  priority: Priority,
  metadata: AnyObject,
  attempt: Whole,
  created_at: Timestamp,
  expires_at: Timestamp,
};

export type InstructionView = Infer<typeof InstructionView>;
export const InstructionView = named(
  "Instruction",
  v.object({
    ...INSTRUCTION_FIELDS,
    status: InstructionStatus,
    /** Why the server ended it. Null if the agent did. */
    reason: MaybeText,
    result: MaybeText,
    error_message: MaybeText,
    processing_time_ms: v.nullable(v.number()),
    delivered_at: MaybeTime,
    received_at: MaybeTime,
    finished_at: MaybeTime,
    created_by: v.string(),
    correlation_id: v.string(),
    decision_id: MaybeText,
    resend_of: MaybeText,
  }),
);

/** One thing that happened to an instruction. */
export type Step = Infer<typeof Step>;
const Step = named(
  "InstructionStep",
  v.object({
    step: v.picklist([...INSTRUCTION_STATUSES, "approved", "rejected", "timed_out", "noted"]),
    time: Timestamp,
    actor: v.string(),
    event_id: v.string(),
    attempt: v.nullable(Whole),
    connection_id: MaybeText,
    reason: MaybeText,
    /** The status that the agent sent, where the step is an acknowledgement. */
    acknowledgement: v.nullable(v.picklist(ACKNOWLEDGEMENTS)),
    report: v.nullable(AnyObject),
  }),
);

/** What both a real decision and one of a what-if have. */
export const DECISION_FIELDS = {
  message_id: v.string(),
  action: v.picklist(["skip_gridsquares", "reorder_gridsquares", "reorder_foilholes"]),
  gridsquare_id: MaybeText,
  grid_id: MaybeText,
  rule: v.picklist([...THRESHOLD_NAMES, "contamination_max", "yield"]),
  threshold: v.number(),
  /** The figures that made the rule fire. Each rule has its own. */
  values: v.record(v.string(), AnyJson),
  reason: v.string(),
  decided_at: Timestamp,
};

export type DecisionView = Infer<typeof DecisionView>;
export const DecisionView = named(
  "SteeringDecision",
  v.object({
    decision_id: v.string(),
    session_id: v.string(),
    instruction_id: MaybeText,
    mode: v.picklist(MODES),
    ...DECISION_FIELDS,
  }),
);

export type TracedMessage = Infer<typeof TracedMessage>;
const TracedMessage = v.object({
  message_id: v.string(),
  kind: v.picklist(["micrograph", "gridsquare", "foilholes", "parameters", "group", "group_prediction", "note"]),
  grid_id: MaybeText,
  gridsquare_id: MaybeText,
  foilhole_id: MaybeText,
  micrograph_id: MaybeText,
  measure: v.nullable(v.picklist([...MEASURES, "quality_score"])),
  value: v.nullable(v.number()),
  message: AnyObject,
  acquired_at: MaybeTime,
  received_at: Timestamp,
  event_id: v.string(),
  triggered: v.boolean(),
});

export type Trace = Infer<typeof Trace>;
export const Trace = named(
  "InstructionTrace",
  v.object({
    instruction: InstructionView,
    /** Null for an instruction that a person or a program sent. */
    decision: v.nullable(DecisionView),
    /** What the rule weighed, oldest first. The last is the one that made it fire. */
    messages: v.array(TracedMessage),
    steps: v.array(Step),
    /** What was made by resending it, oldest first. */
    copies: v.array(
      v.pick(v.object(InstructionView.entries), ["instruction_id", "sequence_number", "status", "finished_at"]),
    ),
  }),
);

export type AgentLogView = Infer<typeof AgentLogView>;
export const AgentLogView = named(
  "AgentLogLine",
  v.object({
    session_id: v.string(),
    agent_id: v.string(),
    timestamp: Timestamp,
    level: v.string(),
    logger_name: MaybeText,
    message: v.string(),
    received_at: Timestamp,
  }),
);

/** The frames of an agent's stream. */
export const AGENT_FRAMES = {
  connection: v.object({
    type: v.literal("connection"),
    agent_id: v.string(),
    session_id: v.string(),
    connection_id: v.string(),
    status: v.literal("connected"),
    unfinished: v.optional(v.object({ instruction_id: v.string(), journal_id: v.nullable(v.string()) })),
  }),
  instruction: named(
    "InstructionFrame",
    v.object({
      type: v.literal("instruction"),
      version: v.literal("1.0"),
      timestamp: Timestamp,
      ...INSTRUCTION_FIELDS,
    }),
  ),
  heartbeat: v.object({ type: v.literal("heartbeat"), timestamp: Timestamp, connection_id: v.string() }),
};
