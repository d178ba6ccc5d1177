import { createHash } from "node:crypto";
import { pipeline } from "node:stream/promises";
import { pack } from "tar-stream";
import type { Part } from "./contents.js";
import { sealOf } from "./format.js";

/** The parts as a sealed tar file. A part is taken only once the reader has the one before. */
export async function* archiveOf(
  parts: AsyncIterable<Part>,
  keyFor: (purpose: string) => Buffer,
): AsyncGenerator<Buffer> {
  const tar = pack();
  async function fill(): Promise<void> {
    for await (const part of parts) {
      const size = "bytes" in part ? part.bytes.length : part.sizeBytes;
      await pipeline("bytes" in part ? [part.bytes] : part.stream, tar.entry({ name: part.name, size, mode: 0o600 }));
    }
    tar.finalize();
  }
  fill().catch((error: Error) => tar.destroy(error));
  const digest = createHash("sha256");
  for await (const chunk of tar as AsyncIterable<Buffer>) {
    digest.update(chunk);
    yield chunk;
  }
  yield Buffer.from(sealOf(digest.digest("hex"), keyFor));
}
