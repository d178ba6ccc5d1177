import type { Policy } from "../policy.js";
import type { Measure } from "./events.js";
import { isBad } from "./measures.js";
import type { TimedDecision, TriedMicrograph, WhatIf } from "./what-if.js";

/** No microscope is this quick, so results that came closer together were fed from a file or sent in batches. */
const LEAST_PLAUSIBLE_SECONDS = 0.5;

export interface Savings {
  micrographsSaved: number;
  /** Good by the tried policy's thresholds. */
  goodLost: number;
  goodByOwnPolicyLost: number;
}

export interface SkippedSquare extends Savings {
  gridsquareId: string;
  decision: TimedDecision;
  wasReallySkipped: boolean;
}

export interface WhatIfReport extends Savings {
  skipped: SkippedSquare[];
  /** What these squares would have yielded after their real skip is unknown. */
  noLongerSkipped: string[];
  /** The tried policy would skip these too, but a person or the agent turned that down. They save nothing. */
  vetoed: string[];
  isSameAsReal: boolean;
  /** The median time from one micrograph's first result to the next one's, where that can be the microscope's pace. */
  secondsPerMicrograph?: number;
}

export function reportOn(trial: WhatIf, ownPolicy: Policy): WhatIfReport {
  const stands = ({ decisionId }: TimedDecision): boolean => !trial.vetoed.has(decisionId);
  const [tried, real] = [skipsAmong(trial.decisions.filter(stands)), skipsAmong(trial.realSkips.filter(stands))];
  const micrographs = [...trial.micrographs.values()];
  const saved = new Map<string | undefined, TriedMicrograph[]>([...tried.keys()].map((id) => [id, []]));
  for (const micrograph of micrographs) if (micrograph.isSaved) saved.get(micrograph.gridsquareId)?.push(micrograph);
  const savingsOf = (some: TriedMicrograph[] = []): Savings => ({
    micrographsSaved: some.length,
    goodLost: some.filter((one) => isGood(one, trial.policy)).length,
    goodByOwnPolicyLost: some.filter((one) => isGood(one, ownPolicy)).length,
  });
  return {
    ...savingsOf([...saved.values()].flat()),
    skipped: [...tried].map(([gridsquareId, decision]) => ({
      gridsquareId,
      decision,
      wasReallySkipped: real.has(gridsquareId),
      ...savingsOf(saved.get(gridsquareId)),
    })),
    noLongerSkipped: [...real.keys()].filter((id) => !tried.has(id)),
    vetoed: [...skipsAmong(trial.decisions).keys()].filter((id) => !tried.has(id)),
    isSameAsReal: trial.isSameAsReal,
    secondsPerMicrograph: paceOf(micrographs.map(({ firstResultMs }) => firstResultMs)),
  };
}

/** The median gap between these times, in seconds, if a microscope could work at it. */
export function paceOf(timesMs: number[]): number | undefined {
  const sorted = timesMs.toSorted((a, b) => a - b);
  const gaps = sorted.slice(1).map((timeMs, index) => (timeMs - (sorted[index] ?? 0)) / 1000);
  const median = gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? 0;
  return median >= LEAST_PLAUSIBLE_SECONDS ? median : undefined;
}

/** By square, the first decision to skip it. */
function skipsAmong(decisions: TimedDecision[]): Map<string, TimedDecision> {
  const skips = new Map<string, TimedDecision>();
  for (const decision of decisions) {
    if (decision.action.kind === "skip_gridsquares" && !skips.has(decision.action.gridsquareId))
      skips.set(decision.action.gridsquareId, decision);
  }
  return skips;
}

function isGood({ measured }: TriedMicrograph, policy: Policy): boolean {
  return Object.entries(measured).every(([measure, value]) => !isBad(measure as Measure, value, policy));
}
