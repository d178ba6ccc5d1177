import { addSpan, type LossEvent, nameCommits, overlaps, type Span } from "#domain/audit/losses.js";
import { LOSSES_SUBJECT } from "#infra/event-log/guard/damage.js";
import { decodeCommit, type StoredMessage } from "#infra/event-log/log/commit.js";
import { GAP_SUBJECT, streamName, streamOfSubject } from "#infra/event-log/log/streams.js";
import { emptyChain, extend } from "./chain.js";
import { findingOf } from "./findings.js";
import type { Checkpoint, Finding } from "./schemas.js";

/** A commit. From an export it states its running hash, or is a scrap: a line that could not be read. */
export type CommitLine = StoredMessage & { runningHash?: string; scrap?: { lineNumber: number } };
export type Line = CommitLine | { checkpoint: Checkpoint };

const FORMAT_1 = Buffer.from('{"format":1,"stream":"');
const PREVIOUS = Buffer.from('","previous":');
const [QUOTE, BACKSLASH] = [0x22, 0x5c];

export interface AcceptedLoss {
  /** Of the commit that records it. */
  position: number;
  actor: string;
  description: string;
}

/** One pass over a log or an export. It holds a hash for each entity, and nothing for each commit. */
export class Walk {
  commits = 0;
  /** The checkpoint that an export ends in. */
  closing?: Checkpoint;
  /** The first line whose position or running hash is not what the lines before it lead to. */
  misfit?: Finding;
  /** The first commit that does not name its entity's commit before it. */
  brokenLink?: Finding;
  /** What the log itself records of losses that were accepted. */
  readonly losses: AcceptedLoss[] = [];
  readonly chain = emptyChain();
  /** The running hash at each position that a checkpoint is known to cover. */
  #hashes = new Map<number, string | undefined>();
  #entities = new Map<string, { position: number; hash: string }>();
  /** The positions that hold a stand-in for a lost commit, and those that the last accepted loss lists. */
  #gaps: Span[] = [];
  #excused: Span[] = [];

  constructor(positions: number[]) {
    for (const position of positions) this.#hashes.set(position, undefined);
    this.#hashes.set(0, this.chain.runningHash);
  }

  fits({ position, running_hash }: Checkpoint): boolean {
    return running_hash === (position === this.commits ? this.chain.runningHash : this.#hashes.get(position));
  }

  /** The first stand-in that no accepted loss accounts for. */
  get unexcusedGap(): Finding | undefined {
    const gap = this.#gaps.find(([first, last]) => !this.#excused.some(([from, to]) => from <= first && to >= last));
    return gap && findingOf("removed", gap[0], `The log lacks ${nameCommits([gap])}, and records no such loss.`);
  }

  take(line: Line): void {
    if ("checkpoint" in line) this.#close(line.checkpoint);
    else this.#add(line);
  }

  #add(line: CommitLine): void {
    const position = ++this.commits;
    extend(this.chain, line);
    if (this.#hashes.has(position)) this.#hashes.set(position, this.chain.runningHash);
    this.misfit ??= this.#misfitOf(line, position);
    if (line.subject === LOSSES_SUBJECT) this.#noteLosses(line, position);
    if (line.subject === GAP_SUBJECT && line.bytes.length === 0) addSpan(this.#gaps, position);
    else if (!this.brokenLink && !line.scrap) this.#link(line, position);
  }

  #noteLosses(line: CommitLine, position: number): void {
    for (const { body, actor } of decodeCommit("", line, () => []).events) {
      const event = body as LossEvent;
      if (event.type !== "LossAccepted" || !Array.isArray(event.missing)) continue;
      this.losses.push({ position, actor, description: String(event.description) });
      this.#excused = event.missing.filter(Array.isArray);
    }
  }

  #close(checkpoint: Checkpoint): void {
    const position = this.commits + 1;
    if (this.closing)
      this.misfit ??= findingOf("inserted", position, `A second checkpoint was inserted as commit ${position}.`);
    this.closing ??= checkpoint;
  }

  #misfitOf({ sequence, runningHash, scrap }: CommitLine, position: number): Finding | undefined {
    const commit = `Commit ${position}`;
    if (this.closing) {
      const kind = position > this.closing.position ? "inserted" : "moved";
      return findingOf(kind, position, `${commit} was ${kind}: it stands after the checkpoint.`);
    }
    if (scrap)
      return findingOf(
        "changed",
        position,
        `${commit} was changed: line ${scrap.lineNumber} is no commit and no checkpoint.`,
      );
    if (sequence !== position) {
      const kind = sequence > position ? "removed" : "inserted";
      return findingOf(
        kind,
        position,
        `${commit} was ${kind}, moved or renumbered: what stands in its place has position ${sequence}.`,
      );
    }
    if (runningHash === undefined || runningHash === this.chain.runningHash) return undefined;
    return findingOf("changed", position, `${commit} was changed: it does not lead to the running hash on its line.`);
  }

  #link({ subject, bytes }: CommitLine, position: number): void {
    const before = this.#entities.get(subject);
    const named = previousOf(bytes);
    if (before && (named === undefined || named === before.hash)) {
      before.position = position;
      before.hash = this.chain.commitHash;
      return;
    }
    const stream = streamName(streamOfSubject(subject));
    const start = Buffer.from(`{"format":1,"stream":${JSON.stringify(stream)}`);
    if (named !== undefined && !holdsAt(bytes, 0, start)) {
      this.brokenLink = findingOf(
        "changed",
        position,
        `Commit ${position} was changed: it is filed under ${stream}, and names another stream.`,
      );
    } else if (overlaps(this.#gaps, (before?.position ?? 0) + 1, position)) {
      // The commit that it names may be among those that were lost.
      this.#entities.set(subject, { position, hash: this.chain.commitHash });
    } else if (before) {
      this.brokenLink = findingOf(
        "changed",
        before.position,
        `Commit ${before.position} was changed, or else what follows it in ${stream}: commit ${position} names another as the one before it.`,
      );
    } else if (named) {
      this.brokenLink = findingOf(
        "removed",
        position,
        `Commit ${position} is the first of ${stream} but names one before it, which was removed or moved.`,
      );
    } else {
      this.#entities.set(subject, { position, hash: this.chain.commitHash });
    }
  }
}

/** Reads `previous` where format 1 puts it, which spares parsing the events. Undefined for any other message. */
function previousOf(bytes: Uint8Array): string | null | undefined {
  if (!holdsAt(bytes, 0, FORMAT_1)) return undefined;
  let at = FORMAT_1.length;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  if (!holdsAt(bytes, at, PREVIOUS)) return undefined;
  at += PREVIOUS.length;
  if (bytes[at] !== QUOTE) return null;
  const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer.toString("latin1", at + 1, at + 65);
}

function holdsAt(bytes: Uint8Array, at: number, part: Buffer): boolean {
  for (let index = 0; index < part.length; index++) if (bytes[at + index] !== part[index]) return false;
  return true;
}
