// Which runs the index is made of, and which of them to merge.
import type { Mark } from "../log/cursor.js";
import type { Layout } from "./run-pages.js";

/** A merge of runs below this takes some tens of milliseconds. */
const SMALL_ENTRIES = 2 ** 17;
/** Bounds the time of a merge, and the room that it needs: under 4 GB. */
const MOST_ENTRIES = 2 ** 28;

/** The facts of the commits from `after`, exclusive, to `upTo`. Its bytes follow from those alone, and never change. */
export interface Run extends Layout {
  after: number;
  upTo: Mark;
  pages: number;
}

export const endOfRuns = (runs: Run[]): Mark => runs.at(-1)?.upTo ?? { sequence: 0, hash: "" };
export const entriesOf = (runs: Layout[]): number => runs.reduce((sum, { entries }) => sum + entries, 0);

export function nameOfRun(family: string, after: number, { sequence, hash }: Mark): string {
  return [family, after, sequence, hash.slice(0, 12)].join("_");
}

export function parseRunName(name: string): { family: string; after: number; upTo: number } {
  const [family = "", after, upTo] = name.split("_");
  return { family, after: Number(after), upTo: Number(upTo) };
}

/** Those at the end, from the oldest that is no larger than all that follows it. So sizes at least halve along the list. */
function outgrown(runs: Run[], added: number): Run[] {
  const first = runs.findIndex(({ entries }, index) => {
    const newer = entriesOf(runs.slice(index + 1)) + added;
    return entries <= newer && entries + newer <= MOST_ENTRIES;
  });
  return first < 0 ? [] : runs.slice(first);
}

const firstSmall = (runs: Run[]): number => runs.findLastIndex(({ entries }) => entries >= SMALL_ENTRIES) + 1;

/** The small runs that a new one takes in. */
export const toTakeIn = (runs: Run[], added: number): Run[] => outgrown(runs.slice(firstSmall(runs)), added);

/** The large runs to merge. That may take minutes, and so leaves the small ones to those who add. */
export const toMerge = (runs: Run[]): Run[] => outgrown(runs.slice(0, firstSmall(runs)), 0);

/** The list with this run in place of those that it covers. Undefined if the list has changed so that it does not fit. */
export function withRun(runs: Run[], run: Run): Run[] | undefined {
  const before = runs.filter(({ upTo }) => upTo.sequence <= run.after);
  const later = runs.filter(({ upTo }) => upTo.sequence > run.upTo.sequence);
  const fits = endOfRuns(before).sequence === run.after && (later[0]?.after ?? run.upTo.sequence) === run.upTo.sequence;
  return fits ? [...before, run, ...later] : undefined;
}

/** Whether a stored run is not listed, and can never be: a cut between runs, once gone, does not come back. */
export function isObsolete(runs: Run[], { after, upTo }: { after: number; upTo: number }): boolean {
  return [after, upTo].some((cut) => runs.some((run) => run.after < cut && cut < run.upTo.sequence));
}
