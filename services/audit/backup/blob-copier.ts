import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import { type Blobs, isUnreadable, type StoredBlob } from "#infra/blobs/blobs.js";

const ZEROS = Buffer.alloc(2 ** 16);

export interface BlobPart {
  name: string;
  sizeBytes: number;
  stream: Readable;
}

/** Makes blobs into a backup's parts, and knows which of them were whole. */
export interface BlobCopier {
  readonly count: number;
  /** False if there is no such blob. The part must be read before the generator goes on. */
  copy(blob: StoredBlob): AsyncGenerator<BlobPart, boolean>;
  /** Undefined if it has not been copied. */
  stateOf(sha256: string): "whole" | "damaged" | undefined;
}

export function createBlobCopier(blobs: Pick<Blobs, "openUnchecked">): BlobCopier {
  // A number takes a fraction of a string's memory, and 52 bits tell millions of blobs apart.
  const keyOf = (sha256: string): number => Number.parseInt(sha256.slice(0, 13), 16);
  const states = new Map<number, "whole" | "damaged">();
  let count = 0;

  /** Gives exactly the size that the part's header states, so that one bad file does not end the whole backup. */
  async function* bytesOf(source: Readable, { sha256, sizeBytes }: StoredBlob): AsyncGenerator<Buffer> {
    const hash = createHash("sha256");
    let leftBytes = sizeBytes;
    try {
      for await (const chunk of source) {
        const taken = (chunk as Buffer).subarray(0, leftBytes);
        hash.update(taken);
        leftBytes -= taken.length;
        yield taken;
      }
    } catch (error) {
      if (!isUnreadable(error)) throw error;
    }
    states.set(keyOf(sha256), leftBytes === 0 && hash.digest("hex") === sha256 ? "whole" : "damaged");
    for (; leftBytes > 0; leftBytes -= ZEROS.length) yield ZEROS.subarray(0, leftBytes);
  }

  return {
    get count() {
      return count;
    },
    stateOf: (sha256) => states.get(keyOf(sha256)),
    async *copy(blob) {
      const { sha256, sizeBytes } = blob;
      const source = await blobs.openUnchecked(sha256);
      if (!source) return false;
      count += 1;
      try {
        const stream = Readable.from(bytesOf(source, blob), { objectMode: false });
        yield { name: `blobs/${sha256.slice(0, 2)}/${sha256}`, sizeBytes, stream };
      } finally {
        source.destroy();
      }
      return true;
    },
  };
}
