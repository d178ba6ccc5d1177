import { percentile } from "../bench/figures.js";
import type { Report } from "./run.js";
import type { Outcome } from "./storage/trial.js";

const RESUME_WITHIN_MS = 10_000;

const ENDINGS = {
  whole: "whole",
  mended: "stopped and mended from another copy",
  stopped: "stopped until the loss was accepted",
  failed: "failed",
};

export type Labelled = Outcome & { label: string };

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

/** How many faults paused delivery for too long. */
export function lateIn(reports: Report[]): number {
  return reports.flatMap(({ outages }) => outages).filter(({ struckMs }) => struckMs > RESUME_WITHIN_MS).length;
}

export function describeReports(reports: Report[]): string[] {
  if (reports.length === 0) return [];
  const total = (name: keyof Report["counts"]): number => reports.reduce((sum, { counts }) => sum + counts[name], 0);
  const outages = reports.flatMap((report) => report.outages);
  const pauses = outages.map(({ struckMs }) => struckMs);
  const spread = (all: number[]): string =>
    `median ${seconds(percentile(all, 0.5))}, worst ${seconds(Math.max(0, ...all))}`;
  return [
    `${reports.length} seeds, ${pauses.length} faults, ${total("commands")} acknowledged commands, ${total("frames")} observed frames.`,
    `${total("instructions")} instructions, of which ${total("interrupted")} were interrupted by the kill of their agent.`,
    `The longest pause in delivery at a fault: ${spread(pauses)}; ${lateIn(reports)} over ${seconds(RESUME_WITHIN_MS)}.`,
    `As it healed: ${spread(outages.map(({ healingMs }) => healingMs))}.`,
  ];
}

export function describeOutcomes(outcomes: Labelled[]): string[] {
  return [...new Set(outcomes.map(({ label }) => label))].sort().map((label) => {
    const own = outcomes.filter((outcome) => outcome.label === label);
    const counts = Object.entries(ENDINGS).flatMap(([name, words]) => {
      const { length } = own.filter(({ ending = "failed" }) => ending === name);
      return length > 0 ? `${length} ${words}` : [];
    });
    return `${label}: ${counts.join(", ")}.`;
  });
}
