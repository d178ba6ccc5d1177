// An agent's diagnosis and analysis, and the report of a what-if.
import * as v from "valibot";
import { named, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { DECISION_FIELDS, InstructionCounts, POLICY_FIELDS } from "./schemas.js";

/** The gravest first. */
export const SEVERITIES = ["problem", "warning", "note"] as const;

export type Finding = Infer<typeof Finding>;
export const Finding = named(
  "AgentFinding",
  v.object({
    /** A problem keeps instructions from taking effect now. A warning has cost some, or may. */
    severity: v.picklist(SEVERITIES),
    code: v.picklist([
      "no_session",
      "paused",
      "awaiting_approval",
      "queue_nearly_full",
      "observing",
      "limit_may_not_fit",
      "no_plan",
      "results_stopped",
      "never_connected",
      "disconnected",
      "heartbeats_late",
      "competing_agents",
      "unstable_connection",
      "unacknowledged",
      "slow_outcome",
      "ignored_instructions",
      "failed",
      "declined",
      "expired",
      "logged_error",
      "parked_results",
    ]),
    message: v.string(),
    advice: v.string(),
  }),
);

export type Diagnosis = Infer<typeof Diagnosis>;
export const Diagnosis = v.object({
  status: v.picklist(["ok", "warning", "problem"]),
  summary: v.string(),
  session_id: v.string(),
  connected: v.boolean(),
  /** The gravest first. */
  findings: v.array(Finding),
});

export type Percentiles = Infer<typeof Percentiles>;
const Percentiles = v.object(v.entriesFromList(["p50", "p90", "p95", "p99", "max"], v.number()));

/** Of the instructions that were made, and the connections that were opened, in a period. */
export type Analysis = Infer<typeof Analysis>;
export const Analysis = v.object({
  instructions: Whole,
  counts: InstructionCounts,
  /** Processed, out of the finished ones that nobody cancelled. Null if there are none. */
  success_rate: v.nullable(v.number()),
  /** Sends beyond each instruction's first. */
  retries: Whole,
  timeouts: Whole,
  connections: Whole,
  /** Connections beyond each session's first. */
  reconnects: Whole,
  disconnect_reasons: v.record(v.string(), Whole),
  /** `delivery` runs from creation to the first send; the others from that send. Null where nothing got so far. */
  latency_ms: v.object(v.entriesFromList(["delivery", "acknowledgement", "outcome"], v.nullable(Percentiles))),
  /** The commonest reasons why instructions failed or were declined. */
  failures: v.array(v.object({ status: v.picklist(["failed", "declined"]), cause: v.string(), count: Whole })),
});

export type SavingsView = Infer<typeof SavingsView>;
const SavingsView = v.object({
  micrographs_saved: Whole,
  good_micrographs_lost: Whole,
  good_by_own_policy_lost: Whole,
});

export type WhatIfView = Infer<typeof WhatIfView>;
export const WhatIfView = named(
  "WhatIf",
  v.object({
    session_id: v.string(),
    /** The values that were tried in place of the session's own. */
    policy: v.partial(v.object(POLICY_FIELDS)),
    results: Whole,
    micrographs: Whole,
    same_as_real: v.boolean(),
    skipped_gridsquares: v.array(
      v.object({
        gridsquare_id: v.string(),
        message_id: v.string(),
        reason: v.string(),
        really_skipped: v.boolean(),
        ...SavingsView.entries,
      }),
    ),
    no_longer_skipped: v.array(v.string()),
    vetoed_gridsquares: v.array(v.string()),
    ...SavingsView.entries,
    seconds_per_micrograph: v.nullable(v.number()),
    seconds_from: v.nullable(v.picklist(["given", "exposure_times", "arrival_times"])),
    microscope_seconds_saved: v.nullable(Whole),
    decision_count: Whole,
    decisions: v.array(v.object(DECISION_FIELDS)),
  }),
);
