import { createCipheriv, createHash, randomBytes } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { gzipOf } from "./gzip.js";

/** The fields of a release that packing determines. */
export interface Packed {
  sha256: string;
  size_bytes: number;
  unpacked_bytes: number;
  encryption_key: string;
}

export interface Packing {
  /** The stored object: the IV, then the gzipped file under AES-256-CBC. */
  bytes: AsyncIterable<Buffer>;
  /** The stored object is at most a little larger than this. */
  estimatedBytes: number;
  /** Call it once, after all the bytes have been read. */
  result(): Packed;
}

/** Packs under a new key. The bytes fail before their end if the file changes meanwhile, or the signal aborts. */
export function pack(
  file: FileHandle,
  fileBytes: number,
  signal: AbortSignal,
  onRead: (readBytes: number) => void,
): Packing {
  const [key, iv] = [randomBytes(32), randomBytes(16)];
  const hash = createHash("sha256");
  let sizeBytes = 0;

  function hashAndCount(chunk: Buffer): Buffer {
    hash.update(chunk);
    sizeBytes += chunk.length;
    return chunk;
  }

  async function* encrypt(): AsyncGenerator<Buffer> {
    const before = await file.stat();
    const cipher = createCipheriv("aes-256-cbc", key, iv);
    yield hashAndCount(iv);
    for await (const chunk of gzipOf(file, onRead)) {
      signal.throwIfAborted();
      const encrypted = cipher.update(chunk);
      if (encrypted.length > 0) yield hashAndCount(encrypted);
    }
    const after = await file.stat();
    if (after.size !== fileBytes || after.mtimeMs !== before.mtimeMs)
      throw new Error("The file changed while it was being read, so nothing was published.");
    yield hashAndCount(cipher.final());
  }

  return {
    bytes: encrypt(),
    estimatedBytes: fileBytes,
    result: () => ({
      sha256: hash.digest("hex"),
      size_bytes: sizeBytes,
      unpacked_bytes: fileBytes,
      encryption_key: key.toString("hex"),
    }),
  };
}
