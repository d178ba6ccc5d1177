import { type Difference, locate } from "#domain/audit/locator.js";
import { hashOf } from "#infra/event-log/log/commit.js";
import { tokenOf } from "./chain.js";
import { isSigned } from "./checkpoint.js";
import { findingOf, nameOf } from "./findings.js";
import type { Checkpoint, Finding } from "./schemas.js";
import { type AcceptedLoss, type Line, Walk } from "./walk.js";

/** A log or an export. It is read once if all is well, and again to find a change. */
export type Source = () => AsyncIterable<Line[]>;

/** A checkpoint, and what to call it: "the checkpoint in june.json". */
export interface Witness {
  name: string;
  checkpoint: Checkpoint;
}

export interface Verification {
  source: Source;
  /** An export must end in a checkpoint of its own. */
  isExport?: boolean;
  /** Without a `publicKey`, the first one's key and log are those that the others must have. */
  witnesses: Witness[];
  publicKey?: string;
  onProgress?(commits: number): void;
}

export interface Verdict {
  /** How many were read. */
  commits: number;
  /** The one that reaches furthest. */
  checkpoint?: Checkpoint;
  /** The first thing that is wrong, if anything is. */
  finding?: Finding;
  losses: AcceptedLoss[];
}

export async function verify(verification: Verification): Promise<Verdict> {
  const { source, publicKey, onProgress } = verification;
  const walk = new Walk(verification.witnesses.map(({ checkpoint }) => checkpoint.position));
  for await (const lines of source()) {
    for (const line of lines) walk.take(line);
    onProgress?.(walk.commits);
  }
  const closing = walk.closing ? [{ name: "the export's checkpoint", checkpoint: walk.closing }] : [];
  const witnesses = [...verification.witnesses, ...closing];
  const inOrder = witnesses.toSorted((a, b) => a.checkpoint.position - b.checkpoint.position);
  const finding =
    distrust(witnesses, publicKey) ?? (await firstChange(walk, inOrder, verification)) ?? walk.unexcusedGap;
  return { commits: walk.commits, checkpoint: inOrder.at(-1)?.checkpoint, finding, losses: walk.losses };
}

function distrust(witnesses: Witness[], publicKey?: string): Finding | undefined {
  const [first] = witnesses;
  for (const { name, checkpoint } of witnesses) {
    const { public_key, log_id } = checkpoint;
    const trusted = publicKey ?? first?.checkpoint.public_key;
    if (!isSigned(checkpoint)) return findingOf("signature", null, `${name} was changed: its signature does not fit.`);
    if (log_id !== first?.checkpoint.log_id)
      return findingOf(
        "other_log",
        null,
        `${name} is of log ${log_id}, but ${first?.name} is of log ${first?.checkpoint.log_id}.`,
      );
    if (public_key !== trusted) {
      const whose = publicKey ? "the given key" : `the key of ${first?.name}`;
      return findingOf("signature", null, `${name} is signed with the key ${public_key}, which is not ${whose}.`);
    }
  }
  return undefined;
}

/** The evidence in the order of how exactly it names a commit: the sums, the lines, the entities' chains, the counts. */
async function firstChange(
  walk: Walk,
  witnesses: Witness[],
  { source, isExport }: Verification,
): Promise<Finding | undefined> {
  const { misfit, brokenLink, closing, commits } = walk;
  const failed = witnesses.find(({ checkpoint }) => !walk.fits(checkpoint));
  const located = failed && (await locateIn(source, failed.checkpoint, commits));
  const isUnclosed = isExport === true && !closing;
  // A cut may fall within a line, which is then no changed commit but a missing one.
  const isTorn = isUnclosed && misfit?.kind === "changed" && misfit.position === commits;
  const whole = isTorn ? commits - 1 : commits;

  const latest = isTorn ? whole : (misfit?.position ?? Infinity);
  if (typeof located === "object" && located.position <= latest) return nameOf(located);
  if (misfit && !isTorn) return misfit;
  const uncovered = closing && closing.position < whole ? closing.position + 1 : undefined;
  if (uncovered && (!failed || located === "same")) return nameOf({ kind: "inserted", position: uncovered });
  if (brokenLink) return brokenLink;
  if (failed) return unlocated(failed, witnesses[witnesses.indexOf(failed) - 1], whole);
  if (!isUnclosed) return undefined;
  return findingOf(
    "cut",
    whole + 1,
    `The tail is cut after commit ${whole}: the checkpoint is missing, and any commits from ${whole + 1} on.`,
  );
}

function unlocated({ name, checkpoint }: Witness, lastPassed: Witness | undefined, commits: number): Finding {
  if (checkpoint.position > commits) {
    const counts = `it ends after commit ${commits}, and ${name} covers ${checkpoint.position}`;
    return findingOf("cut", commits + 1, `The tail is cut from commit ${commits + 1} on: ${counts}.`);
  }
  const range = `commits ${(lastPassed?.checkpoint.position ?? 0) + 1} to ${checkpoint.position}`;
  return findingOf(
    "rewritten",
    null,
    `The log was rewritten: ${range} are not those that ${name} signed for at ${checkpoint.time}. More than one differs, so the first cannot be named.`,
  );
}

/** Holds 8 bytes a commit, but only once something is known to be wrong. */
async function locateIn(
  source: Source,
  { position, sums }: Checkpoint,
  commits: number,
): Promise<Difference | "same" | undefined> {
  const tokens = new Float64Array(Math.min(commits, position + 1));
  let count = 0;
  for await (const lines of source()) {
    for (const line of lines) if (!("checkpoint" in line)) tokens[count++] = tokenOf(hashOf(line.bytes));
    if (count >= tokens.length) break;
  }
  return locate(sums, position, tokens);
}
