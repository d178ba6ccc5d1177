import type { PolicyChanged } from "../events.js";
import { type Adaptive, MAX_ADAPTIVE_WINDOW, type Policy, type Thresholds } from "../policy.js";
import type { Result } from "./events.js";
import { isEstimate, MEASURE_RULES } from "./measures.js";

/** A smaller change than this share of the threshold is not worth an event. */
const LEAST_CHANGE = 0.01;

/** The latest values that a threshold has judged. They are kept while `adaptive` is off too, so that it can be turned on. */
export interface Observed {
  count: number;
  latest: number[];
}
export type Observations = Partial<Record<keyof Thresholds, Observed>>;

interface Reading {
  rule: keyof Thresholds;
  badWhen: "above" | "below";
  values: number[];
}

function readingOf(result: Result): Reading | undefined {
  switch (result.kind) {
    case "micrograph":
      return isEstimate(result.measure, result.value)
        ? { ...MEASURE_RULES[result.measure], values: [result.value] }
        : undefined;
    case "gridsquare":
      return { rule: "gridsquare_quality_threshold", badWhen: "below", values: [result.score] };
    case "foilholes":
      return {
        rule: "foilhole_ice_thickness_max",
        badWhen: "above",
        values: result.holes.flatMap((hole) => hole.iceThicknessNm ?? []),
      };
    default:
      return undefined;
  }
}

export function observe(observations: Observations, result: Result): void {
  const reading = readingOf(result);
  if (!reading) return;
  const observed = observations[reading.rule] ?? { count: 0, latest: [] };
  observations[reading.rule] = observed;
  observed.count += reading.values.length;
  for (const value of reading.values) observed.latest.push(value);
  if (observed.latest.length > 2 * MAX_ADAPTIVE_WINDOW) observed.latest = observed.latest.slice(-MAX_ADAPTIVE_WINDOW);
}

/** The change of a threshold that a new result calls for. `observations` do not hold that result yet. */
export function adapt(observations: Observations, policy: Policy, result: Result): PolicyChanged | undefined {
  const { adaptive } = policy;
  const reading = adaptive && readingOf(result);
  const bounds = reading && adaptive.bounds[reading.rule];
  if (!adaptive || !reading || !bounds) return undefined;
  const { count = 0, latest = [] } = observations[reading.rule] ?? {};
  if (Math.floor((count + reading.values.length) / adaptive.every) === Math.floor(count / adaptive.every))
    return undefined;

  const values = [...latest, ...reading.values].slice(-adaptive.window);
  const value = Math.min(bounds[1], Math.max(bounds[0], quantileThreshold(values, reading.badWhen, adaptive)));
  const before = policy[reading.rule];
  const isInBounds = before >= bounds[0] && before <= bounds[1];
  if (isInBounds && Math.abs(value - before) <= LEAST_CHANGE * before) return undefined;
  return {
    type: "PolicyChanged",
    changes: { [reading.rule]: value },
    adapted: { from: before, quantile: adaptive.quantile, values: values.length },
  };
}

/** The strictest threshold that the quantile's share of the values still pass. */
function quantileThreshold(values: number[], badWhen: Reading["badWhen"], { quantile }: Adaptive): number {
  const bestFirst = values.toSorted((a, b) => (badWhen === "above" ? a - b : b - a));
  // Without the allowance 0.7 × 10 would round up to 8.
  return bestFirst[Math.max(0, Math.ceil(quantile * values.length - 1e-9) - 1)] ?? 0;
}
