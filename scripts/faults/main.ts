import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { percentile } from "../bench/figures.js";
import { BREAKAGES, type BreakageName, envBreaking } from "./breakages.js";
import { CLUSTER, startCluster } from "./cluster.js";
import { FAULTS, type FaultName } from "./faults.js";
import { type Report, runFaults } from "./run.js";

const RESUME_WITHIN_MS = 10_000;
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

function seedsIn(text: string): number[] {
  const [, first, last = first] = /^(\d{1,6})(?:-(\d{1,6}))?$/.exec(text) ?? [];
  if (!(Number(last) >= Number(first))) throw new InvalidArgumentError("Give a number or a range, such as 1-20.");
  return Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index);
}

const flags = new Command("npm run faults --")
  .description(
    "Runs compose.yaml's cluster as local processes, strikes it with faults, and checks what its clients saw.",
  )
  .addOption(
    new Option("--seeds <range>", "a run on a new cluster for each")
      .argParser(seedsIn)
      .default(seedsIn("1-20"), "1-20"),
  )
  .addOption(new Option("--faults <names...>").choices(Object.keys(FAULTS)).default(Object.keys(FAULTS), "all"))
  .addOption(new Option("--break <name>", "spoil the product, to see the checker fail").choices(Object.keys(BREAKAGES)))
  .option("--logs <folder>", "keep each process's log")
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse()
  .opts<{ seeds: number[]; faults: FaultName[]; break?: BreakageName; logs?: string }>();
if (CLUSTER.missing) {
  console.error(`The cluster needs HAProxy (Debian: haproxy) and MinIO, and ${CLUSTER.missing}.`);
  process.exit(2);
}

const reports: Report[] = [];
for (const seed of flags.seeds) {
  console.log(`Seed ${seed}`);
  const env = flags.break && envBreaking(flags.break);
  const cluster = await startCluster(env);
  try {
    const report = await runFaults(cluster, {
      ...{ seed, env, faults: flags.faults },
      tell: ({ what, struckMs, healingMs }) =>
        console.log(`  ${seconds(struckMs).padStart(7)}  ${what} (${seconds(healingMs)} as it healed)`),
    });
    reports.push(report);
    for (const violation of report.violations.slice(0, 10)) console.log(`  VIOLATION ${violation}`);
  } finally {
    await cluster.stop();
    if (flags.logs) mkdirSync(flags.logs, { recursive: true });
    for (const { name, logged } of flags.logs ? cluster.members() : [])
      writeFileSync(join(flags.logs ?? "", `${seed}-${name}.log`), logged());
  }
}

const total = (name: keyof Report["counts"]): number => reports.reduce((sum, { counts }) => sum + counts[name], 0);
const outages = reports.flatMap((report) => report.outages);
const pauses = outages.map(({ struckMs }) => struckMs);
const spread = (all: number[]): string =>
  `median ${seconds(percentile(all, 0.5))}, worst ${seconds(Math.max(0, ...all))}`;
const late = pauses.filter((ms) => ms > RESUME_WITHIN_MS).length;
const violations = reports.flatMap((report) => report.violations).length;
console.log(`
${reports.length} seeds, ${pauses.length} faults, ${total("commands")} acknowledged commands, ${total("frames")} observed frames.
${total("instructions")} instructions, of which ${total("interrupted")} were interrupted by the kill of their agent.
The longest pause in delivery at a fault: ${spread(pauses)}; ${late} over ${seconds(RESUME_WITHIN_MS)}.
As it healed: ${spread(outages.map(({ healingMs }) => healingMs))}.
${violations} violations.`);
process.exit(violations + late > 0 ? 1 : 0);
