import type { Command } from "commander";
import { USUAL_PLAN } from "#domain/fleet/rollouts.js";
import { namesIn } from "#domain/names.js";
import { checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { Rollout, type RolloutInput } from "../../fleet/routes/rollout-schemas.js";
import { numberArgument } from "../arguments.js";

export type RolloutFlags = Partial<
  Record<"groups" | "waves" | "maxFailurePercent" | "silenceSeconds" | "soakSeconds", string>
>;

export function withRolloutFlags(command: Command): Command {
  const { maxFailurePercent, silenceSeconds, soakSeconds } = USUAL_PLAN;
  return command
    .option("--groups <names>", "only to the devices in these groups, with commas, until it is promoted")
    .option("--waves <percents>", "go out in waves, such as 5,25,100; to all at once by default")
    .option("--max-failure-percent <percent>", `stop when more fail or fall silent; ${maxFailurePercent} by default`)
    .option("--silence-seconds <seconds>", `when a device counts as silent; ${silenceSeconds} by default`)
    .option("--soak-seconds <seconds>", `how long a wave runs it before the next opens; ${soakSeconds} by default`);
}

/** Checked here as well as on the server, so that a mistake is found before a long upload. */
export function rolloutOf({
  groups,
  waves = groups === undefined ? undefined : "100",
  ...flags
}: RolloutFlags): RolloutInput | undefined {
  const limits = {
    max_failure_percent: numberArgument(flags.maxFailurePercent, "--max-failure-percent"),
    silence_seconds: numberArgument(flags.silenceSeconds, "--silence-seconds"),
    soak_seconds: numberArgument(flags.soakSeconds, "--soak-seconds"),
  };
  if (waves === undefined) {
    const [given] = Object.entries(limits).find(([, value]) => value !== undefined) ?? [];
    if (given) throw new UsageError(`--${given.replaceAll("_", "-")} needs --waves; --waves 100 is one wave for all.`);
    return undefined;
  }
  const percents = waves.split(/[\s,%]+/).filter(Boolean);
  const rollout = {
    groups: groups === undefined ? undefined : namesIn(groups),
    waves: percents.map((percent) => numberArgument(percent, "--waves") ?? 0),
    ...limits,
  };
  checkSetting(Rollout, rollout, "rollout");
  return rollout;
}
