import type { SessionEvent } from "#domain/microscopes/events.js";
import { changesTo, type Policy } from "#domain/microscopes/policy.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { Session } from "#domain/microscopes/state.js";
import { type TimedDecision, WhatIf } from "#domain/microscopes/steering/what-if.js";
import { reportOn, type Savings } from "#domain/microscopes/steering/what-if-report.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { formatTime } from "#infra/input/time.js";
import type { DecisionView } from "./steering.js";

const MAX_DECISIONS_LISTED = 10_000;

export interface WhatIfRequest {
  policy: Partial<Policy>;
  /** Also hold the values that are the session's own by now, from its start. */
  fromStart?: boolean;
  pace?: { seconds: number; source: "given" | "exposure_times" };
}

type SavingsView = Record<"micrographs_saved" | "good_micrographs_lost" | "good_by_own_policy_lost", number>;
type TriedDecision = Pick<
  DecisionView,
  "message_id" | "action" | "gridsquare_id" | "rule" | "threshold" | "values" | "reason" | "decided_at"
>;

export interface WhatIfView extends SavingsView {
  session_id: string;
  /** The values that were tried in place of the session's own. */
  policy: Partial<Policy>;
  results: number;
  micrographs: number;
  same_as_real: boolean;
  skipped_gridsquares: (SavingsView & {
    gridsquare_id: string;
    message_id: string;
    reason: string;
    really_skipped: boolean;
  })[];
  no_longer_skipped: string[];
  seconds_per_micrograph: number | null;
  seconds_from: "given" | "exposure_times" | "arrival_times" | null;
  microscope_seconds_saved: number | null;
  decision_count: number;
  decisions: TriedDecision[];
}

/** Reads the log and changes nothing. */
export async function tryPolicy(
  log: EventLog,
  { sessionId, policy: own }: Session,
  request: WhatIfRequest,
): Promise<WhatIfView> {
  const held = request.fromStart ? request.policy : (changesTo(own, request.policy) ?? {});
  const trial = new WhatIf(held);
  for await (const page of log.read({
    after: 0,
    upTo: await log.head(),
    stream: { kind: sessionAggregate.kind, entityId: sessionId },
  })) {
    for (const { events } of page) for (const { body, stamp } of events) trial.hear(body as SessionEvent, stamp);
  }
  const report = reportOn(trial, own);
  const seconds = request.pace?.seconds ?? report.secondsPerMicrograph ?? null;
  return {
    session_id: sessionId,
    policy: held,
    results: trial.results,
    micrographs: trial.micrographs.size,
    same_as_real: report.isSameAsReal,
    skipped_gridsquares: report.skipped.map(({ gridsquareId, decision, wasReallySkipped, ...savings }) => ({
      gridsquare_id: gridsquareId,
      message_id: decision.messageId,
      reason: decision.reason,
      really_skipped: wasReallySkipped,
      ...savingsView(savings),
    })),
    no_longer_skipped: report.noLongerSkipped,
    ...savingsView(report),
    seconds_per_micrograph: seconds,
    seconds_from: request.pace?.source ?? (seconds === null ? null : "arrival_times"),
    microscope_seconds_saved: seconds === null ? null : Math.round(seconds * report.micrographsSaved),
    decision_count: trial.decisions.length,
    decisions: trial.decisions.slice(0, MAX_DECISIONS_LISTED).map(triedView),
  };
}

function savingsView({ micrographsSaved, goodLost, goodByOwnPolicyLost }: Savings): SavingsView {
  return {
    micrographs_saved: micrographsSaved,
    good_micrographs_lost: goodLost,
    good_by_own_policy_lost: goodByOwnPolicyLost,
  };
}

function triedView({ messageId, action, rule, threshold, values, reason, timeMs }: TimedDecision): TriedDecision {
  const gridsquare_id = "gridsquareId" in action ? action.gridsquareId : null;
  return {
    message_id: messageId,
    action: action.kind,
    gridsquare_id,
    rule,
    threshold,
    values,
    reason,
    decided_at: formatTime(timeMs),
  };
}
