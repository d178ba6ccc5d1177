import { writeFileSync } from "node:fs";
import { DEFAULT_POLICY, openingPolicy, type Policy } from "#domain/microscopes/policy.js";
import { DEFAULT_LIMITS } from "#infra/input/limits.js";
import { between, check, numeral, type Schema, wholeBetween } from "#infra/input/schema.js";
import { counted, plain, progressLine, show, table, warn } from "#infra/process/output.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import { readResultsFile } from "../../microscopes/readers/results-file.js";
import { PolicyChanges } from "../../microscopes/routes/policy-schemas.js";
import { meanGood, planOf, type Steering, type Trial, wholeSecondsOf } from "../../microscopes/simulation/nights.js";
import { gridIn, type Pace } from "../../microscopes/simulation/recorded-grid.js";
import { policyArguments } from "../arguments.js";
import { drawBars } from "./chart.js";

const BAR_CHARACTERS = 40;

export type SimulateFlags = Record<"budgets" | "orders" | "lag", string> &
  Partial<Record<"pace" | "grid" | "chart" | "frames", string> & Record<"policy" | "compare", string[]>> & {
    json?: boolean;
  };

interface Budget {
  percent: number;
  hours: number;
  policies: { name: string; good: number; ratio: number | null }[];
}

const numberIn = (text: string, flag: string, range: Schema<number, number>): number =>
  asUsage(() => check(numeral(range), text.trim(), [flag]));

function paceIn(text: string): Pace {
  const seconds = text.split(",").map((one) => numberIn(one, "--pace", between(0.001, 86_400)));
  const [hole, patch, square, shot = hole, more] = seconds;
  if (!hole || !patch || !square || !shot || more)
    throw new UsageError("--pace must be the seconds to the next hole, patch and square, such as 5,30,180.");
  return { shot, hole, patch, square };
}

const policyIn = (texts: string[]): Partial<Policy> =>
  asUsage(() => check(PolicyChanges, policyArguments(texts), ["policy"]));

function contestantsOf(policy: Partial<Policy>, others: string[]): [name: string, Steering][] {
  const planned =
    (own: Partial<Policy>): Steering =>
    (night) => ({ ...policy, ...planOf(night), ...own });
  const asGiven: [string, Steering][] = openingPolicy(policy).isGuarded ? [["the default", () => policy]] : [];
  return [
    ["no steering", "none"],
    ["yield", planned({ strategy: "yield" })],
    ["yield, no end time", planned({ strategy: "yield", ends_at: null })],
    ...asGiven,
    ["thresholds", planned({ strategy: "thresholds" })],
    ...others.map((text): [string, Steering] => [text, planned(policyIn([text]))]),
    ["hindsight", "hindsight"],
  ];
}

function readTrial(paths: string[], flags: SimulateFlags, policy: Partial<Policy>): Trial {
  const frames = flags.frames === undefined ? undefined : numberIn(flags.frames, "--frames", wholeBetween(1, 100_000));
  const [lagSeconds, orders] = [
    numberIn(flags.lag, "--lag", between(0, 86_400)),
    numberIn(flags.orders, "--orders", wholeBetween(1, 10_000)),
  ];
  const given = flags.pace === undefined ? undefined : paceIn(flags.pace);
  const options = { frames, limits: DEFAULT_LIMITS, warn: (message: string) => warn(plain(message)) };
  const grid = gridIn(
    paths.flatMap((path) => readResultsFile(path, options)),
    flags.grid,
  );
  const pace = given ?? grid.pace;
  if (!pace)
    throw new UsageError(
      "Not every result has an acquired_at to take the pace from. Give it, such as --pace 5,30,180.",
    );
  return { grid, pace, lagSeconds, orders, thresholds: { ...DEFAULT_POLICY, ...policy } };
}

export async function simulate(paths: string[], flags: SimulateFlags): Promise<void> {
  const policy = policyIn(flags.policy ?? []);
  const contestants = contestantsOf(policy, flags.compare ?? []);
  const percents = flags.budgets.split(",").map((one) => numberIn(one, "--budgets", between(0.1, 1000)));
  const trial = readTrial(paths, flags, policy);
  const progress = progressLine();
  const budgets = percents.map((percent): Budget => {
    progress(`Nights of ${percent}%`);
    const goods = contestants.map(([name, steering]) => ({ name, good: meanGood(trial, percent / 100, steering) }));
    const unsteered = goods[0]?.good;
    const policies = goods.map((one) => ({ ...one, ratio: unsteered ? one.good / unsteered : null }));
    return { percent, hours: (percent / 100) * (wholeSecondsOf(trial) / 3600), policies };
  });
  if (flags.chart) writeFileSync(flags.chart, `${await chartOf(budgets)}\n`);
  const { grid, pace, lagSeconds, orders } = trial;
  const holes = grid.squares.flatMap((square) => square.holes);
  const good = meanGood(trial, 1, "hindsight");
  const answer = {
    squares: grid.squares.length,
    holes: holes.length,
    good,
    pace_seconds: pace,
    lag_seconds: lagSeconds,
    orders,
    budgets,
  };
  show(answer, flags, () => [
    `${counted(grid.squares.length, "square")}, ${counted(holes.length, "hole")}, ${counted(good, "good micrograph")}.`,
    `${pace.hole} s to the next hole, ${pace.patch} s to a patch, ${pace.square} s to a square. Results come ${lagSeconds} s late.`,
    `Good micrographs in a night, and against no steering: the mean of ${counted(orders, "order")} of the squares.`,
    "",
    ...tableOf(budgets),
    ...budgets.slice(0, 1).flatMap(barsOf),
  ]);
}

const nameOf = ({ percent, hours }: Budget): string => `${percent}% (${hours.toFixed(1)} h)`;

function tableOf(budgets: Budget[]): string[] {
  const cell = ({ good, ratio }: Budget["policies"][number]): string =>
    `${good.toFixed(0).padStart(4)}${ratio === null ? "" : `  ${ratio.toFixed(2)}x`}`;
  const rows = (budgets[0]?.policies ?? []).map(({ name }, index) => [
    name,
    ...budgets.map(({ policies }) => policies.slice(index, index + 1).map(cell)),
  ]);
  return table([["POLICY", ...budgets.map(nameOf)], ...rows]);
}

function barsOf(budget: Budget): string[] {
  const most = Math.max(1, ...budget.policies.map(({ good }) => good));
  const bar = (good: number): string => `${"#".repeat(Math.round((BAR_CHARACTERS * good) / most))} ${good.toFixed(0)}`;
  return ["", `A night of ${nameOf(budget)}:`, ...table(budget.policies.map(({ name, good }) => [name, bar(good)]))];
}

function chartOf(budgets: Budget[]): ReturnType<typeof drawBars> {
  return drawBars({
    title: "Good micrographs, by the length of the night",
    groups: budgets.map(nameOf),
    series: (budgets[0]?.policies ?? []).map(({ name }, index) => ({
      name,
      values: budgets.map(({ policies }) => policies[index]?.good ?? 0),
    })),
  });
}
