import * as v from "valibot";
import type { Rollout as PlannedRollout } from "#domain/fleet/releases.js";
import { USUAL_PLAN } from "#domain/fleet/rollouts.js";
import { Name } from "#infra/input/name-schemas.js";
import { between, optional } from "#infra/input/schema.js";

const MONTH_SECONDS = 30 * 86_400;

export const FailurePercent = between(0, 100);

/** In any letter case. */
export const GroupName = v.pipe(Name, v.toLowerCase());
export const Groups = v.pipe(v.array(GroupName), v.maxLength(20));
export const SomeGroups = v.pipe(Groups, v.minLength(1));

export const Rollout = v.pipe(
  v.strictObject({
    groups: optional(SomeGroups),
    waves: v.optional(
      v.pipe(
        v.array(between(0.01, 100)),
        v.minLength(1),
        v.maxLength(20),
        v.check(
          (waves) => waves.at(-1) === 100 && waves.every((percent, index) => percent > (waves[index - 1] ?? 0)),
          "must rise and end at 100, as in 5, 25, 100",
        ),
      ),
    ),
    max_failure_percent: optional(FailurePercent),
    silence_seconds: optional(between(1, MONTH_SECONDS)),
    soak_seconds: optional(between(0, MONTH_SECONDS)),
  }),
  v.check(({ waves, groups }) => (waves ?? groups) !== undefined, "must have waves or groups"),
  v.transform(
    (given): PlannedRollout => ({
      groups: given.groups && [...new Set(given.groups)],
      waves: given.waves ?? [100],
      maxFailurePercent: given.max_failure_percent ?? USUAL_PLAN.maxFailurePercent,
      silenceSeconds: given.silence_seconds ?? USUAL_PLAN.silenceSeconds,
      soakSeconds: given.soak_seconds ?? USUAL_PLAN.soakSeconds,
    }),
  ),
);
export type RolloutInput = v.InferInput<typeof Rollout>;
