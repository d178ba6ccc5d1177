import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { BREAKAGES, type BreakageName, envBreaking } from "./breakages.js";
import { CLUSTER, startCluster } from "./cluster.js";
import { FAULTS, type FaultName } from "./faults.js";
import type { Logging } from "./judge.js";
import { type Report, runFaults } from "./run.js";
import { INSTALLATIONS, runStorageFaults, STORAGE, STORAGE_FAULTS, type StorageFaultName } from "./storage/run.js";
import { describeOutcomes, describeReports, type Labelled, lateIn, seconds } from "./summary.js";

type Place = keyof typeof INSTALLATIONS;

const ALL_FAULTS = [...Object.keys(FAULTS), ...Object.keys(STORAGE_FAULTS)];
const PLACES = Object.keys(INSTALLATIONS);

function seedsIn(text: string): number[] {
  const [, first, last = first] = /^(\d{1,6})(?:-(\d{1,6}))?$/.exec(text) ?? [];
  if (!(Number(last) >= Number(first))) throw new InvalidArgumentError("Give a number or a range, such as 1-20.");
  return Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index);
}

const flags = new Command("npm run faults --")
  .description(
    "Strikes the embedded server, and compose.yaml's cluster as local processes, with faults, and checks what clients saw.",
  )
  .addOption(
    new Option("--seeds <range>", "a run on new installations for each")
      .argParser(seedsIn)
      .default(seedsIn("1-20"), "1-20"),
  )
  .addOption(
    new Option("--faults <names...>").choices([...ALL_FAULTS, "processes", "storage"]).default(ALL_FAULTS, "all"),
  )
  .addOption(new Option("--on <installations...>").choices(PLACES).default(PLACES, "both"))
  .addOption(new Option("--break <name>", "spoil the product, to see the checker fail").choices(Object.keys(BREAKAGES)))
  .option("--logs <folder>", "keep each process's log")
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse()
  .opts<{ seeds: number[]; faults: string[]; on: Place[]; break?: BreakageName; logs?: string }>();

const chosen = (faults: object, group: string): string[] =>
  Object.keys(faults).filter((name) => flags.faults.includes(name) || flags.faults.includes(group));
const hasCluster = flags.on.includes("cluster");
const processFaults = (hasCluster ? chosen(FAULTS, "processes") : []) as FaultName[];
const storageFaults = chosen(STORAGE_FAULTS, "storage") as StorageFaultName[];
const env = flags.break && envBreaking(flags.break);

function refuse(why: string): never {
  console.error(why);
  process.exit(2);
}
if (processFaults.length + storageFaults.length === 0) refuse("Those faults strike only the cluster.");
if (hasCluster && CLUSTER.missing)
  refuse(`The cluster needs HAProxy (Debian: haproxy) and MinIO, and ${CLUSTER.missing}.`);
if (storageFaults.length > 0 && STORAGE.missing)
  refuse(
    `Faults of storage need promtool and the right to mount, and ${STORAGE.missing}. Leave them out with --faults processes.`,
  );

function keepLogs(prefix: string, members: Logging[]): void {
  if (!flags.logs) return;
  mkdirSync(flags.logs, { recursive: true });
  for (const { name, logged } of members) writeFileSync(join(flags.logs, `${prefix}-${name}.log`), logged());
}

function tellViolations(violations: string[]): void {
  for (const violation of violations.slice(0, 10)) console.log(`  VIOLATION ${violation}`);
}

async function strikeProcesses(seed: number): Promise<Report> {
  console.log(`Seed ${seed}: processes of the cluster`);
  const cluster = await startCluster({ envOf: () => env });
  try {
    const report = await runFaults(cluster, {
      ...{ seed, env, faults: processFaults },
      tell: ({ what, struckMs, healingMs }) =>
        console.log(`  ${seconds(struckMs).padStart(7)}  ${what} (${seconds(healingMs)} as it healed)`),
    });
    tellViolations(report.violations);
    return report;
  } finally {
    await cluster.stop();
    keepLogs(String(seed), cluster.members());
  }
}

async function strikeStorage(seed: number, place: Place): Promise<Labelled[]> {
  console.log(`Seed ${seed}: storage and clocks, ${place}`);
  let installations = 0;
  const outcomes = await runStorageFaults(place, {
    ...{ seed, env, faults: storageFaults },
    tell({ what, ending = "failed", alerts, violations }) {
      console.log(`  ${ending.padStart(7)}  ${what} (${alerts.join(", ") || "no alert"})`);
      tellViolations(violations);
    },
    onStopped: ({ members }) => keepLogs(`${seed}-${place}-${++installations}`, members()),
  });
  return outcomes.map((outcome) => ({ ...outcome, label: `${outcome.fault}, ${place}` }));
}

const [reports, outcomes]: [Report[], Labelled[]] = [[], []];
for (const seed of flags.seeds) {
  if (processFaults.length > 0) reports.push(await strikeProcesses(seed));
  for (const place of storageFaults.length > 0 ? flags.on : []) outcomes.push(...(await strikeStorage(seed, place)));
}

const violations = [...reports, ...outcomes].flatMap((one) => one.violations).length;
console.log(["", ...describeReports(reports), ...describeOutcomes(outcomes), `${violations} violations.`].join("\n"));
process.exit(violations + lateIn(reports) > 0 ? 1 : 0);
