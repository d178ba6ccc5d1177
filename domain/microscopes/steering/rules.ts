import type { Policy } from "../policy.js";
import type { Session } from "../state.js";
import type { GridsquareResult, MicrographResult, Proposal, Result } from "./events.js";
import { maySkip } from "./proposals.js";
import { type Grid, newSquare } from "./state.js";
import { judgeSquare, orderHoles, skipByMeasure } from "./threshold-rules.js";
import { measure, type Prediction, predict } from "./updates.js";
import { yieldAfterMicrograph, yieldAfterPrediction } from "./yield-rules.js";

/** What a new result calls for. The session does not hold that result yet. */
export function propose(session: Session, result: Result, nowMs: number): Proposal[] {
  const { steering, policy } = session;
  if (result.kind === "micrograph") return afterMicrograph(session, result, nowMs);
  const prediction = predict(steering, result);
  return prediction
    ? onGrid(session, prediction.grid, prediction.gridId, afterPrediction(prediction, result, policy))
    : [];
}

function onGrid({ steering }: Session, grid: Grid, named: string | undefined, proposals: Proposal[]): Proposal[] {
  const gridId = steering.isOfFirstRelease ? undefined : (grid.id ?? named);
  return gridId === undefined ? proposals : proposals.map((proposal) => ({ ...proposal, gridId }));
}

function afterMicrograph(session: Session, result: MicrographResult, nowMs: number): Proposal[] {
  const { steering, policy, choices } = session;
  const measurement = measure(steering, result, { policy, nowMs });
  if (!measurement || measurement.square.skip.status === "decided") return [];
  const proposals =
    policy.strategy === "yield"
      ? yieldAfterMicrograph(measurement, policy)
      : skipByMeasure(measurement, policy, choices.isGuarded);
  return onGrid(session, measurement.grid, result.gridId, proposals);
}

function afterPrediction(prediction: Prediction, result: Result, policy: Policy): Proposal[] {
  const { grid, squares } = prediction;
  const dirty = result.kind === "gridsquare" && skipIfContaminated(grid, result, policy);
  if (dirty) return [dirty];
  if (policy.strategy === "yield") return yieldAfterPrediction(prediction, policy);
  return [...squares].flatMap(([id, predicted]) =>
    result.kind === "gridsquare"
      ? judgeSquare(id, prediction, policy)
      : orderHoles(id, grid.squares.get(id) ?? newSquare(), predicted, policy),
  );
}

function skipIfContaminated(
  grid: Grid,
  { gridsquareId = "", contamination, score }: GridsquareResult,
  { contamination_max: threshold }: Policy,
): Proposal | undefined {
  if (threshold === null || contamination === undefined || contamination <= threshold) return undefined;
  if (!maySkip(grid.squares.get(gridsquareId) ?? newSquare())) return undefined;
  return {
    action: { kind: "skip_gridsquares", gridsquareId, score },
    rule: "contamination_max",
    threshold,
    values: { contamination },
    reason: `The contamination ${contamination} is above ${threshold}`,
  };
}
