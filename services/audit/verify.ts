import { type Difference, locate } from "#domain/audit/locator.js";
import { hashOf } from "#infra/event-log/commit.js";
import { tokenOf } from "./chain.js";
import { type Checkpoint, isSigned } from "./checkpoint.js";
import { type Finding, findingOf, nameOf } from "./findings.js";
import { type Line, Walk } from "./walk.js";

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
}

export async function verify(verification: Verification): Promise<Verdict> {
  const { source, isExport, publicKey, onProgress } = verification;
  const walk = new Walk(verification.witnesses.map(({ checkpoint }) => checkpoint.position));
  for await (const lines of source()) {
    for (const line of lines) walk.take(line);
    onProgress?.(walk.commits);
  }
  const closing = walk.closing ? [{ name: "the export's checkpoint", checkpoint: walk.closing }] : [];
  const witnesses = [...verification.witnesses, ...closing];
  const inOrder = witnesses.toSorted((a, b) => a.checkpoint.position - b.checkpoint.position);
  const finding =
    distrust(witnesses, publicKey) ?? (await firstChange(walk, inOrder, source, isExport === true && !walk.closing));
  return { commits: walk.commits, checkpoint: inOrder.at(-1)?.checkpoint, finding };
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

async function firstChange(
  walk: Walk,
  witnesses: Witness[],
  source: Source,
  isUnclosed: boolean,
): Promise<Finding | undefined> {
  const failed = witnesses.find(({ checkpoint }) => !walk.fits(checkpoint));
  const located = failed && (await locateIn(source, failed.checkpoint, walk.commits));
  const { misfit, brokenLink, closing } = walk;
  // A cut may fall within a line.
  const isTorn = isUnclosed && misfit?.kind === "changed" && misfit.position === walk.commits;
  if (located && located.position <= (misfit?.position ?? Infinity) && !(isTorn && located.position >= walk.commits))
    return nameOf(located);
  if (misfit && !isTorn) return misfit;
  const whole = walk.commits - (isTorn ? 1 : 0);
  if (brokenLink) return brokenLink;
  if (closing && closing.position < whole)
    return findingOf(
      "inserted",
      null,
      `Commits were inserted or added: the export has ${whole}, and its checkpoint covers ${closing.position}.`,
    );
  if (failed && failed.checkpoint.position > whole) {
    const { name, checkpoint } = failed;
    return findingOf(
      "cut",
      whole + 1,
      `The tail is cut from commit ${whole + 1} on: there are ${whole} commits, and ${name} covers ${checkpoint.position}.`,
    );
  }
  if (failed) {
    const from = (witnesses[witnesses.indexOf(failed) - 1]?.checkpoint.position ?? 0) + 1;
    const { name, checkpoint } = failed;
    return findingOf(
      "rewritten",
      null,
      `The log was rewritten: commits ${from} to ${checkpoint.position} are not those that ${name} signed for at ${checkpoint.time}. More than one differs, so the first cannot be named.`,
    );
  }
  if (!isUnclosed) return undefined;
  return findingOf(
    "cut",
    whole + 1,
    `The tail is cut after commit ${whole}: the checkpoint is missing, and any commits from ${whole + 1} on.`,
  );
}

/** Holds 8 bytes a commit, but only once something is known to be wrong. */
async function locateIn(
  source: Source,
  { position, sums }: Checkpoint,
  commits: number,
): Promise<Difference | undefined> {
  const tokens = new Float64Array(Math.min(commits, position + 1));
  let count = 0;
  for await (const lines of source()) {
    for (const line of lines) if (!("checkpoint" in line)) tokens[count++] = tokenOf(hashOf(line.bytes));
    if (count >= tokens.length) break;
  }
  return locate(sums, position, tokens);
}
