import { Refusal } from "#domain/decision.js";
import type { SessionEvent } from "#domain/microscopes/events.js";
import { changesTo, type Policy } from "#domain/microscopes/policy.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { Session } from "#domain/microscopes/state.js";
import { type TimedDecision, WhatIf } from "#domain/microscopes/steering/what-if.js";
import { reportOn, type Savings } from "#domain/microscopes/steering/what-if-report.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { formatTime } from "#infra/input/time.js";
import { createPacer } from "#infra/process/pacing.js";
import type { SavingsView, WhatIfView } from "./insight-schemas.js";

const MAX_DECISIONS_LISTED = 10_000;

export interface WhatIfRequest {
  policy: Partial<Policy>;
  /** Also applies values that the session has by now from its start, in place of their real history. */
  fromStart?: boolean;
  pace?: { seconds: number; source: "given" | "exposure_times" };
}

/** Reads the log and changes nothing. It gives way to commands and delivery, and ends early once it is abandoned. */
export async function tryPolicy(
  log: EventLog,
  { sessionId, policy: own }: Session,
  request: WhatIfRequest,
  isAbandoned: () => boolean,
): Promise<WhatIfView> {
  const tried = request.fromStart ? request.policy : (changesTo(own, request.policy) ?? {});
  const trial = new WhatIf(tried);
  const giveWay = createPacer();
  for await (const page of log.read({
    after: 0,
    upTo: await log.head(),
    stream: { kind: sessionAggregate.kind, entityId: sessionId },
  })) {
    for (const { body, stamp } of page.flatMap(({ events }) => events)) {
      await giveWay();
      if (isAbandoned()) throw new Refusal("unavailable", "The caller hung up before the what-if was done.");
      trial.hear(body as SessionEvent, stamp);
    }
  }
  const report = reportOn(trial, own);
  const seconds = request.pace?.seconds ?? report.secondsPerMicrograph ?? null;
  return {
    session_id: sessionId,
    policy: tried,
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
    vetoed_gridsquares: report.vetoed,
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

function triedView({
  messageId,
  action,
  gridId,
  rule,
  threshold,
  values,
  reason,
  timeMs,
}: TimedDecision): WhatIfView["decisions"][number] {
  const gridsquare_id = "gridsquareId" in action ? action.gridsquareId : null;
  return {
    message_id: messageId,
    action: action.kind,
    gridsquare_id,
    grid_id: gridId ?? null,
    rule,
    threshold,
    values,
    reason,
    decided_at: formatTime(timeMs),
  };
}
