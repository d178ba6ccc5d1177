import type { Command } from "commander";
import { counted, show, table } from "#infra/process/output.js";
import type { Analysis, Diagnosis, WhatIfView } from "#projections/microscopes/insight-schemas.js";
import { numberArgument, policyArguments } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";
import { collect } from "../usage.js";

type WhatIfFlags = RemoteFlags & {
  session: string;
  policy?: string[];
  fromStart?: boolean;
  secondsPerMicrograph?: string;
};

export function addInsight(program: Command): void {
  addRemoteCommand(
    program,
    "what-if",
    "run a session's recorded results through another policy; nothing is stored or sent",
    [
      "what-if --session grid-7 --policy ctf_resolution_minimum=3.3",
      "what-if --session grid-7 --policy @strict.json --seconds-per-micrograph 9",
    ],
  )
    .requiredOption("--session <id>", "the session whose results are used")
    .option("--policy <setting>", "name=value, a JSON object or @FILE; may be repeated", collect)
    .option("--from-start", "also hold values that the session has by now from its start")
    .option("--seconds-per-micrograph <seconds>", "by default it is measured from the session")
    .action(async (flags: WhatIfFlags) => {
      const seconds_per_micrograph = numberArgument(flags.secondsPerMicrograph, "--seconds-per-micrograph");
      const body = { policy: policyArguments(flags.policy ?? []), from_start: flags.fromStart, seconds_per_micrograph };
      const params = { session_id: flags.session };
      show(await connect(flags).request("POST /sessions/:session_id/what-if", { params, body }), flags, formatWhatIf);
    });

  addRemoteCommand(program, "diagnose <agent>", "say in words what is wrong with an agent", [
    "diagnose krios-1",
  ]).action(async (agent_id: string, flags: RemoteFlags) =>
    show(
      await connect(flags).request("GET /agents/:agent_id/diagnosis", { params: { agent_id } }),
      flags,
      formatDiagnosis,
    ),
  );

  addRemoteCommand(program, "analyse <agent>", "measure an agent: success rate, retries, reconnects and latencies", [
    "analyse krios-1 --from 2026-03-01",
  ])
    .alias("analyze")
    .option("--from <time>", "only instructions made from this time on")
    .option("--to <time>", "and up to this time")
    .action(async (agent_id: string, flags: RemoteFlags & { from?: string; to?: string }) => {
      const input = { params: { agent_id }, query: { from: flags.from, to: flags.to } };
      show(await connect(flags).request("GET /agents/:agent_id/analysis", input), flags, formatAnalysis);
    });
}

function formatDiagnosis({ status, summary, findings }: Diagnosis): string[] {
  const lines = findings.flatMap(({ severity, message, advice }) => [`${severity}: ${message}`, `  ${advice}`]);
  return status === "ok" ? [summary, ...lines] : lines;
}

function formatWhatIf(view: WhatIfView): string[] {
  const { skipped_gridsquares: skipped, no_longer_skipped: spared, microscope_seconds_saved: seconds } = view;
  // An earlier server names none.
  const { vetoed_gridsquares: vetoed = [] } = view;
  const rows = skipped.map((one) => [
    one.gridsquare_id,
    one.really_skipped ? "yes" : "no",
    one.micrographs_saved,
    one.good_micrographs_lost,
    one.reason,
  ]);
  return [
    `${counted(view.results, "result")} lead to ${counted(view.decision_count, "decision")}${view.same_as_real ? ", the same as the real ones" : ""}.`,
    ...(rows.length > 0
      ? table([["SKIPPED", "REALLY", "SAVED", "GOOD LOST", "REASON"], ...rows])
      : ["No square is skipped."]),
    ...(spared.length > 0 ? [`No longer skipped: ${spared.join(", ")}.`] : []),
    ...(vetoed.length > 0 ? [`Not counted, since the skip was turned down: ${vetoed.join(", ")}.`] : []),
    `It saves ${view.micrographs_saved} of ${counted(view.micrographs, "micrograph")}, and loses ${view.good_micrographs_lost} that it calls good (${view.good_by_own_policy_lost} by the session's own policy).`,
    seconds === null
      ? "The results came too close together to show the microscope's pace; give --seconds-per-micrograph."
      : `That is ${(seconds / 60).toFixed(1)} min of microscope time, at ${view.seconds_per_micrograph} s a micrograph.`,
  ];
}

function formatAnalysis(analysis: Analysis): string[] {
  const { instructions, success_rate, retries, timeouts, reconnects, latency_ms, failures } = analysis;
  const rate = success_rate === null ? "none has finished" : `${(success_rate * 100).toFixed(1)}% succeeded`;
  const latencies = Object.entries(latency_ms).map(([name, ms]) => [name, ms?.p50, ms?.p90, ms?.p99, ms?.max]);
  return [
    `${counted(instructions, "instruction")}: ${rate}. Sent again: ${retries}. Timeouts: ${timeouts}. Reconnects: ${reconnects}.`,
    ...table([["LATENCY (ms)", "P50", "P90", "P99", "MAX"], ...latencies]),
    ...failures.map(({ count, status, cause }) => `${count} ${status}: ${cause}`),
  ];
}
