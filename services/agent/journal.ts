import { closeSync, fdatasyncSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent, writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import type { ProcessMark } from "#infra/process/processes.js";
import type { Instruction, Outcome } from "./instruction.js";

const FORMAT = 1;
/** The server never repeats what it knows to be finished, so these guard only against one that was restored from a backup. */
const REMEMBERED = 1000;
const COMPACT_AFTER_BYTES = 4 * 2 ** 20;

/** What the agent knows of one instruction. */
export interface Entry {
  id: string;
  sessionId: string;
  cursor?: string;
  /** Dropped once the server has its outcome. */
  instruction?: Instruction;
  /** When it expires, by this machine's clock. */
  runByMs?: number;
  started?: boolean;
  process?: ProcessMark;
  outcome?: Outcome;
  reported?: boolean;
}

/** A header line, then one JSON line for each change to an entry. A change is on disk when its call returns. */
export interface Journal {
  /** In order of arrival. */
  readonly entries: ReadonlyMap<string, Entry>;
  add(entry: Entry): void;
  update(id: string, change: Partial<Entry>): void;
  close(): void;
}

export async function openJournal(folder: string, agentId: string): Promise<Journal> {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const lock = await lockFolder(folder);
  if (!lock) throw new Error(`Another agent is running on the journal in ${folder}.`);
  const path = join(folder, "journal.jsonl");
  const entries = new Map<string, Entry>();
  let file: number | undefined;
  let grownBytes = 0;

  const apply = (change: Partial<Entry> & { id: string }): void => {
    const entry = Object.assign(entries.get(change.id) ?? {}, change) as Entry;
    if (entry.reported) entry.instruction = undefined;
    entries.set(entry.id, entry);
  };

  function compact(): void {
    const reported = [...entries.values()].filter((entry) => entry.reported);
    for (const { id } of reported.slice(0, -REMEMBERED)) entries.delete(id);
    // Windows cannot replace a file that is open.
    if (file !== undefined) closeSync(file);
    file = undefined;
    writePrivately(
      path,
      [{ format: FORMAT, agentId }, ...entries.values()].map((line) => `${JSON.stringify(line)}\n`).join(""),
    );
    file = openSync(path, "a");
    grownBytes = 0;
  }

  function write(change: Partial<Entry> & { id: string }): void {
    if (grownBytes > COMPACT_AFTER_BYTES) compact();
    const open = file;
    if (open === undefined) throw new Error(`The journal ${path} cannot be written.`);
    const line = `${JSON.stringify(change)}\n`;
    try {
      writeFileSync(open, line);
      fdatasyncSync(open);
    } catch (error) {
      // A line that was written in part must stay the last, where the next start drops it.
      file = undefined;
      closeSync(open);
      throw new Error(`The journal ${path} cannot be written: ${(error as Error).message}.`);
    }
    grownBytes += line.length;
    apply(change);
  }

  try {
    changesIn(path, agentId).forEach(apply);
    compact();
  } catch (error) {
    lock.release();
    throw error;
  }
  return {
    entries,
    add: write,
    update: (id, change) => write({ id, ...change }),
    close() {
      if (file !== undefined) closeSync(file);
      file = undefined;
      lock.release();
    },
  };
}

function changesIn(path: string, agentId: string): Entry[] {
  // What follows the last line break was cut off by a crash, before anything was done on the strength of it.
  const lines = (readIfPresent(path) ?? "").split("\n").slice(0, -1);
  const [header, ...changes] = lines.map((line, index) => {
    try {
      const parsed = JSON.parse(line);
      if (typeof (index === 0 ? parsed.agentId : parsed.id) === "string") return parsed;
    } catch {}
    throw new Error(
      `Line ${index + 1} of ${path} is damaged, so it is unknown what has been run. Check the instrument, then move the file away.`,
    );
  });
  if (header && header.format !== FORMAT)
    throw new Error(`${path} was written by a newer agent (format ${header.format}).`);
  if (header && header.agentId !== agentId)
    throw new Error(`${path} is the journal of agent ${header.agentId}; give ${agentId} a folder of its own.`);
  return changes;
}
