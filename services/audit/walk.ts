import type { StoredMessage } from "#infra/event-log/log/commit.js";
import { streamName, streamOfSubject } from "#infra/event-log/log/streams.js";
import { emptyChain, extend } from "./chain.js";
import { findingOf } from "./findings.js";
import type { Checkpoint, Finding } from "./schemas.js";

/** A commit. From an export it states its running hash, or is a scrap: a line that could not be read. */
export type CommitLine = StoredMessage & { runningHash?: string; scrap?: { lineNumber: number } };
export type Line = CommitLine | { checkpoint: Checkpoint };

const FORMAT_1 = Buffer.from('{"format":1,"stream":"');
const PREVIOUS = Buffer.from('","previous":');
const [QUOTE, BACKSLASH] = [0x22, 0x5c];

/** One pass over a log or an export. It holds a hash for each entity, and nothing for each commit. */
export class Walk {
  commits = 0;
  /** The checkpoint that an export ends in. */
  closing?: Checkpoint;
  /** The first line whose position or running hash is not what the lines before it lead to. */
  misfit?: Finding;
  /** The first commit that does not name its entity's commit before it. */
  brokenLink?: Finding;
  readonly chain = emptyChain();
  /** The running hash at each position that a checkpoint is known to cover. */
  #hashes = new Map<number, string | undefined>();
  #entities = new Map<string, { position: number; hash: string }>();

  constructor(positions: number[]) {
    for (const position of positions) this.#hashes.set(position, undefined);
    this.#hashes.set(0, this.chain.runningHash);
  }

  fits({ position, running_hash }: Checkpoint): boolean {
    return running_hash === (position === this.commits ? this.chain.runningHash : this.#hashes.get(position));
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
    if (!this.brokenLink && !line.scrap) this.#link(line, position);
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
