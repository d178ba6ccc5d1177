import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { paceOf } from "#domain/microscopes/steering/what-if-report.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { between, optional, Time } from "#infra/input/schema.js";
import type { Database } from "#infra/postgres/database.js";
import { type Analysis, analyse } from "#projections/microscopes/analysis.js";
import { type Diagnosis, diagnose } from "#projections/microscopes/diagnosis.js";
import { exposureTimesMs } from "#projections/microscopes/items.js";
import { listSessions } from "#projections/microscopes/sessions.js";
import { latestSessionOf, symptomsOf } from "#projections/microscopes/symptoms.js";
import { tryPolicy, type WhatIfRequest, type WhatIfView } from "#projections/microscopes/what-if.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import type { MicroscopeServices } from "../services.js";
import { DECISION, NO_SESSION, SESSION } from "./examples.js";
import { PolicyChanges } from "./policy-schemas.js";

const area = "Insight";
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
  ...SAVINGS,
  seconds_per_micrograph: 9,
  seconds_from: "exposure_times",
  microscope_seconds_saved: 1260,
  decision_count: 1,
  decisions: [{ message_id, action, gridsquare_id, rule, threshold, values, reason, decided_at }],
};

function unknownAgent(agentId: string): Refusal {
  return new Refusal("not_found", `Agent ${agentId} has never had a session.`);
}

async function exposurePace(database: Database, sessionId: string): Promise<WhatIfRequest["pace"]> {
  const acquisitionUuid = (await listSessions(database, { sessionId }, { limit: 1 })).items[0]?.acquisition_uuid;
  const seconds = acquisitionUuid ? paceOf(await exposureTimesMs(database, acquisitionUuid)) : undefined;
  return seconds === undefined ? undefined : { seconds, source: "exposure_times" };
}

export function addInsightRoutes(app: App, { sessions, results, store, read }: MicroscopeServices): void {
  app.get(
    "/agents/:agent_id/diagnosis",
    describe({
      area,
      summary: "Say in words what is wrong with an agent",
      answer: { agent_id: "krios-1", ...DIAGNOSIS },
      refusals,
    }),
    allow(...READERS),
    async (c) => {
      const agentId = c.req.param("agent_id");
      const symptoms = await read((database) => symptomsOf(database, agentId, Date.now()));
      if (!symptoms) throw unknownAgent(agentId);
      const parked = (await results.parked()).filter(
        ({ sessionId }) => sessionId === undefined || sessionId === symptoms.session.session_id,
      );
      return c.json({ agent_id: agentId, ...diagnose(symptoms, parked.length) });
    },
  );

  app.get(
    "/agents/:agent_id/analysis",
    describe({
      area,
      summary: "Measure an agent: success rate, retries, reconnects and latencies",
      answer: { agent_id: "krios-1", from: null, to: null, ...ANALYSIS },
      refusals,
    }),
    allow(...READERS),
    query(v.object({ from: v.optional(Time), to: v.optional(Time) })),
    async (c) => {
      const [agentId, { from, to }] = [c.req.param("agent_id"), c.req.valid("query")];
      if (from && to && from > to) throw new Refusal("invalid", "from is later than to.");
      const analysis = await read(
        async (database) => (await latestSessionOf(database, agentId)) && analyse(database, { agentId, from, to }),
      );
      if (!analysis) throw unknownAgent(agentId);
      return c.json({ agent_id: agentId, from: from ?? null, to: to ?? null, ...analysis });
    },
  );

  app.post(
    "/sessions/:session_id/what-if",
    describe({
      area,
      summary: "Run a session's results through another policy",
      details:
        "Nothing is stored or sent. A value that is the session's own keeps its real history, unless `from_start` is true.",
      request: { policy: WHAT_IF.policy },
      answer: WHAT_IF,
      refusals: { 404: NO_SESSION },
    }),
    allow(...READERS),
    body(
      v.strictObject({
        policy: optional(PolicyChanges),
        from_start: optional(v.boolean()),
        seconds_per_micrograph: optional(between(0, 86_400)),
      }),
    ),
    async (c) => {
      const session = await sessions.get(c.req.param("session_id"), FRESH);
      const { policy = {}, from_start: fromStart, seconds_per_micrograph: seconds } = c.req.valid("json");
      const pace =
        seconds === undefined
          ? await read((database) => exposurePace(database, session.sessionId))
          : ({ seconds, source: "given" } as const);
      return c.json((await tryPolicy(store.log, session, { policy, fromStart, pace })) as object);
    },
  );
}
