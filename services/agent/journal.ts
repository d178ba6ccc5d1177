import { hash } from "node:crypto";
import { closeSync, copyFileSync, fdatasyncSync, mkdirSync, openSync, realpathSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { readIfPresent, writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import type { ProcessMark } from "#infra/process/processes.js";
import type { Instruction, Outcome } from "./instruction.js";
import { decodeJournal, encodeLine, FORMAT } from "./journal-format.js";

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

/** A change is on disk when its call returns. */
export interface Journal {
  /** Names the machine and the folder, so it outlasts the file. Only one agent at a time can have it. */
  readonly id: string;
  /** Says what was wrong with the file when it was opened. */
  readonly damage?: string;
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
  let damage: string | undefined;

  const apply = (change: Partial<Entry> & { id: string }): void => {
    // The entry's first line was damaged.
    if (!entries.has(change.id) && change.sessionId === undefined) return;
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
    writePrivately(path, [{ format: FORMAT, agentId }, ...entries.values()].map(encodeLine).join(""));
    file = openSync(path, "a");
    grownBytes = 0;
  }

  function write(change: Partial<Entry> & { id: string }): void {
    if (grownBytes > COMPACT_AFTER_BYTES) compact();
    const open = file;
    if (open === undefined) throw new Error(`The journal ${path} cannot be written.`);
    const line = encodeLine(change);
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
    const { changes, damagedLines } = decodeJournal(readIfPresent(path) ?? "", path, agentId);
    changes.forEach(apply);
    if (damagedLines.length > 0) {
      copyFileSync(path, `${path}.damaged`);
      damage = `Line ${damagedLines[0]} of ${path} is damaged. The agent goes on with the sound lines and with what the server knows. Check the disk; the file is kept as ${path}.damaged.`;
    }
    compact();
  } catch (error) {
    lock.release();
    throw error;
  }
  return {
    id: hash("sha256", `${hostname()} ${realpathSync(folder)}`).slice(0, 16),
    damage,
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
