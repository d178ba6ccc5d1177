import { createCipheriv, randomBytes } from "node:crypto";
import { pipeline } from "node:stream";
import { createGzip } from "node:zlib";
import { Refusal } from "#domain/decision.js";

export interface PackedStream {
  key: Buffer;
  /** The stored object: the IV, then the gzipped file under AES-256-CBC. */
  bytes: AsyncIterable<Buffer>;
  /** Known once all the bytes have been read. */
  unpackedBytes(): number;
}

/** For a file that reaches the server as it is. A publisher that packs it first keeps it from the network too. */
export function packStream(file: AsyncIterable<Buffer>): PackedStream {
  const [key, iv, gzip] = [randomBytes(32), randomBytes(16), createGzip()];
  async function* bytes(): AsyncGenerator<Buffer> {
    yield iv;
    // A failure of any stage fails the reading of the last.
    yield* pipeline(file, gzip, createCipheriv("aes-256-cbc", key, iv), () => {});
    if (gzip.bytesWritten === 0) throw new Refusal("invalid", "The file is empty.");
  }
  return { key, bytes: bytes(), unpackedBytes: () => gzip.bytesWritten };
}
