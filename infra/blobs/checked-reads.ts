import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import { LRUCache } from "lru-cache";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "../process/errors.js";
import { type BlobBackend, type BlobFault, type Blobs, isUnreadable, LostBlob } from "./blobs.js";

/** A blob of up to this size is checked before its first byte is given, so that a refusal can still say why. */
const READ_AHEAD_BYTES = 2 ** 20;
const MAX_REMEMBERED = 10_000;

/** Called for each read that meets a fault. `isNew` is false while the same blob keeps failing. */
export type OnBlobFault = (sha256: string, fault: BlobFault, isNew: boolean) => void;

export interface CheckedReads extends Pick<Blobs, "open" | "read" | "faultOf" | "isKnownLost"> {
  noteRepaired(sha256: string): void;
}

export function checkReads(backend: BlobBackend, onFault?: OnBlobFault): CheckedReads {
  const lost = new LRUCache<string, true>({ max: MAX_REMEMBERED });
  const checking = new Map<string, Promise<BlobFault | undefined>>();

  function note(sha256: string, fault: BlobFault): undefined {
    onFault?.(sha256, fault, !lost.has(sha256));
    lost.set(sha256, true);
  }

  function damaged(sha256: string): LostBlob {
    note(sha256, "damaged");
    return refusalOfDamage(sha256);
  }

  /** Holds the last chunk back until the hash is known, so that no reader ever has all of a damaged blob. */
  async function* checked(source: Readable, sha256: string): AsyncGenerator<Buffer> {
    const hash = createHash("sha256");
    let held: Buffer | undefined;
    try {
      for await (const chunk of source) {
        hash.update(chunk);
        if (held) yield held;
        held = chunk;
      }
    } catch (cause) {
      if (isUnreadable(cause)) throw damaged(sha256);
      throw new Refusal("unavailable", `The blob store broke off a read: ${messageOf(cause)}.`, { cause });
    }
    if (hash.digest("hex") !== sha256) throw damaged(sha256);
    lost.delete(sha256);
    if (held) yield held;
  }

  /** False if it is missing. */
  async function readAll(sha256: string, take: (chunk: Buffer) => void): Promise<boolean> {
    const source = (await backend.open(sha256)) ?? note(sha256, "missing");
    if (source) for await (const chunk of checked(source, sha256)) take(chunk);
    return source !== undefined;
  }

  /** Many devices may be asking for one large, damaged release, so they share a check. */
  function faultOf(sha256: string): Promise<BlobFault | undefined> {
    const check =
      checking.get(sha256) ??
      readAll(sha256, () => {})
        .then(
          (isThere) => (isThere ? undefined : ("missing" as const)),
          (error: unknown) => (error instanceof LostBlob ? ("damaged" as const) : Promise.reject(error)),
        )
        .finally(() => checking.delete(sha256));
    checking.set(sha256, check);
    return check;
  }

  async function startStream(source: Readable, sha256: string): Promise<Readable> {
    const [chunks, ahead] = [checked(source, sha256), [] as Buffer[]];
    for (let bytes = 0; bytes <= READ_AHEAD_BYTES; ) {
      const { done, value } = await chunks.next();
      if (done) break;
      ahead.push(value);
      bytes += value.length;
    }
    async function* all(): AsyncGenerator<Buffer> {
      yield* ahead.splice(0);
      yield* chunks;
    }
    return Readable.from(all(), { objectMode: false }).once("close", () => source.destroy());
  }

  return {
    faultOf,
    isKnownLost: (sha256) => lost.has(sha256),
    noteRepaired: (sha256) => void lost.delete(sha256),

    async read(sha256) {
      const chunks: Buffer[] = [];
      return (await readAll(sha256, (chunk) => chunks.push(chunk))) ? Buffer.concat(chunks) : undefined;
    },

    async open(blob, range) {
      const { sha256, sizeBytes } = typeof blob === "string" ? { sha256: blob, sizeBytes: undefined } : blob;
      if (sizeBytes !== undefined && ((await backend.sizeOf(sha256)) ?? sizeBytes) !== sizeBytes) throw damaged(sha256);
      // Another process, or a person, may have repaired it.
      const fault = lost.has(sha256) ? await faultOf(sha256) : undefined;
      if (fault === "damaged") throw refusalOfDamage(sha256);
      if (fault) return undefined;
      const part = range?.start === 0 && range.end + 1 === sizeBytes ? undefined : range;
      const source = (await backend.open(sha256, part)) ?? note(sha256, "missing");
      return source && !part ? startStream(source, sha256) : source;
    },
  };
}

function refusalOfDamage(sha256: string): LostBlob {
  return new LostBlob(`Blob ${sha256} is damaged. Send the same file again, or take it from a backup.`);
}
