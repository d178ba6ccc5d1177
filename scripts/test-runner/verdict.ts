import { stripVTControlCharacters } from "node:util";

export interface Run {
  output: string;
  /** Null if it was ended by a signal. */
  exitCode: number | null;
  timedOut: boolean;
}

export interface Verdict {
  passed: number;
  failed: number;
  skipped: number;
  /** Why the file counts as failed, where that is not simply a failed test. */
  problem?: string;
}

/** uvu exits 0 when a hook throws, a test rejects with a string, or `run()` is missing. So its counts are checked too. */
export function judgeRun({ output, exitCode, timedOut }: Run): Verdict {
  const plain = stripVTControlCharacters(output);
  const count = (label: string): number =>
    Number([...plain.matchAll(new RegExp(`^ {2}${label}: +(\\d+)$`, "gm"))].at(-1)?.[1] ?? 0);
  const [total, passed, skipped] = [count("Total"), count("Passed"), count("Skipped")];
  const broken = (problem: string): Verdict => ({ passed, failed: Math.max(1, total - passed), skipped, problem });
  if (timedOut) return broken(total > 0 ? "it left something open" : "it ran out of time");
  if (total + skipped === 0) return broken("it ran no test");
  if (passed < total) return { passed, failed: total - passed, skipped };
  if (exitCode !== 0) return broken(`it ended with ${exitCode === null ? "a signal" : `exit code ${exitCode}`}`);
  if (/^HOOK FAILED/m.test(plain)) return broken("a hook failed");
  return { passed, failed: 0, skipped };
}
