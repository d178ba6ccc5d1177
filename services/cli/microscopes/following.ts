// Finds what a pipeline has written since the last look. It polls, since such files usually lie on a network share.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Refusal } from "#domain/decision.js";
import type { Incoming } from "../../microscopes/readers/messages.js";
import { type ResultsFileOptions, readResultsFile } from "../../microscopes/readers/results-file.js";
import { NoResults } from "../../microscopes/readers/source.js";

const RESULT_FILE = /\.(star|txt|csv|tsv|jsonl?|ndjson|xml|cs)$/i;
const MAX_FILES = 500_000;
/** A file that cannot be read is named once it has stayed so for this many looks. Until then it may be being written. */
const LOOKS_TO_SETTLE = 3;

interface Seen {
  /** Its size and time. */
  version: string;
  problem?: { message: string; looks: number };
}

/** Oldest first, as the rules expect results. What is not there yet is no error. */
function filesAt(path: string): { path: string; version: string }[] {
  const statOf = (one: string) => statSync(one, { throwIfNoEntry: false });
  const names = statOf(path)?.isDirectory() ? readdirSync(path, { recursive: true, encoding: "utf8" }) : undefined;
  const paths = names?.filter((name) => RESULT_FILE.test(name)).map((name) => join(path, name)) ?? [path];
  if (paths.length > MAX_FILES)
    throw new Refusal("too_large", `${path} has over ${MAX_FILES} files. Follow one job's folder.`);
  return paths
    .map((one) => ({ path: one, stat: statOf(one) }))
    .flatMap(({ path, stat }) =>
      stat?.isFile() ? { path, timeMs: stat.mtimeMs, version: `${stat.size} ${stat.mtimeMs}` } : [],
    )
    .sort((a, b) => a.timeMs - b.timeMs || (a.path < b.path ? -1 : 1));
}

/** Returns a function that gives the messages which it has not given before. A changed file is read whole again. */
export function followFiles(root: string, options: ResultsFileOptions): () => Incoming[] {
  const files = new Map<string, Seen>();
  const [given, warned] = [new Set<string>(), new Set<string>()];
  const isNew = (known: Set<string>, key: string): boolean => known.size < known.add(key).size;
  const warn = (message: string): void => void (isNew(warned, message) && options.warn(message));

  function read(path: string, seen: Seen): Incoming[] {
    try {
      return readResultsFile(path, { ...options, warn, isGrowing: true });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (path === root || !(error instanceof NoResults)) seen.problem = { message: error.message, looks: 0 };
      return [];
    }
  }

  return () =>
    filesAt(root).flatMap(({ path, version }) => {
      const older = files.get(path);
      if (older?.version === version) {
        if (older.problem && ++older.problem.looks === LOOKS_TO_SETTLE)
          warn(`${older.problem.message} It is read again when it changes.`);
        return [];
      }
      const seen: Seen = { version };
      files.set(path, seen);
      return read(path, seen).filter(({ sessionId, result }) => isNew(given, `${sessionId} ${result.messageId}`));
    });
}
