import * as v from "valibot";
import { named, Timestamp } from "#infra/input/answer-schemas.js";
import { between, optional, Time } from "#infra/input/schema.js";
import { Analysis, Diagnosis, WhatIfView } from "#projections/microscopes/insight-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { DECISION, NO_SESSION, SESSION } from "./examples.js";
import { PolicyChanges } from "./policy-schemas.js";

const refusals = { 404: "The agent never had a session." };
const AWAY = "The agent is away: its connection ended 4 min ago (2 queued).";
const DIAGNOSIS: Diagnosis = {
  status: "problem",
  summary: AWAY,
  session_id: "grid-7",
  connected: false,
  findings: [
    {
      severity: "problem",
      code: "disconnected",
      message: AWAY,
      advice: "Check that its workstation is on and can reach the server.",
    },
  ],
};
const SPREAD = { p50: 3, p90: 5, p95: 6, p99: 9, max: 14 };
const ANALYSIS: Analysis = {
  instructions: 12,
  counts: SESSION.counts,
  success_rate: 1,
  retries: 1,
  timeouts: 0,
  connections: 2,
  reconnects: 1,
  disconnect_reasons: { dropped: 1 },
  latency_ms: { delivery: SPREAD, acknowledgement: SPREAD, outcome: SPREAD },
  failures: [],
};
const SAVINGS = { micrographs_saved: 140, good_micrographs_lost: 31, good_by_own_policy_lost: 58 };
const { message_id, action, gridsquare_id, rule, threshold, values, reason, decided_at } = DECISION;
const WHAT_IF: WhatIfView = {
  session_id: "grid-7",
  policy: { ctf_resolution_minimum: threshold },
  results: 1200,
  micrographs: 600,
  same_as_real: false,
  skipped_gridsquares: [{ gridsquare_id: "GS_1", message_id, reason, really_skipped: false, ...SAVINGS }],
  no_longer_skipped: [],
  vetoed_gridsquares: [],
  ...SAVINGS,
  seconds_per_micrograph: 9,
  seconds_from: "exposure_times",
  microscope_seconds_saved: 1260,
  decision_count: 1,
  decisions: [{ message_id, action, gridsquare_id, grid_id: null, rule, threshold, values, reason, decided_at }],
};

export const MAX_WAITING_WHAT_IFS = 64;

export const INSIGHT_API = section("Insight", {
  "GET /agents/:agent_id/diagnosis": route(
    {
      summary: "Say in words what is wrong with an agent",
      allow: READERS,
      takesLimitedKeys: true,
      answer: named("AgentDiagnosis", v.object({ agent_id: v.string(), ...Diagnosis.entries })),
      refusals,
    },
    { answer: { agent_id: "krios-1", ...DIAGNOSIS } },
  ),
  "GET /agents/:agent_id/analysis": route(
    {
      summary: "Measure an agent: success rate, retries, reconnects and latencies",
      allow: READERS,
      takesLimitedKeys: true,
      query: v.object({ from: v.optional(Time), to: v.optional(Time) }),
      answer: named(
        "AgentAnalysis",
        v.object({ agent_id: v.string(), from: v.nullable(Timestamp), to: v.nullable(Timestamp), ...Analysis.entries }),
      ),
      refusals,
    },
    { answer: { agent_id: "krios-1", from: null, to: null, ...ANALYSIS } },
  ),
  "POST /sessions/:session_id/what-if": route(
    {
      summary: "Run a session's results through another policy",
      details:
        "Nothing is stored or sent. A value that is the session's own keeps its real history, unless `from_start` is true.",
      allow: READERS,
      body: v.strictObject({
        policy: optional(PolicyChanges),
        from_start: optional(v.boolean()),
        seconds_per_micrograph: optional(between(0, 86_400)),
      }),
      answer: WhatIfView,
      refusals: {
        404: NO_SESSION,
        429: `${MAX_WAITING_WHAT_IFS} what-ifs are waiting, or the key has made too many requests.`,
      },
    },
    { body: { policy: { ctf_resolution_minimum: threshold } }, answer: WHAT_IF },
  ),
});
