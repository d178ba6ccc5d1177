import type { FileHandle } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw, deflateRawSync } from "node:zlib";

const BLOCK_BYTES = 256 * 1024;
/** How far back deflate can refer. */
const WINDOW_BYTES = 32 * 1024;
/** The most that a stored block's 16-bit length can say. */
const STORED_BYTES = 65_535;
const SAMPLES = 4;
const SAMPLE_BYTES = 1024;
/** RFC 1952: deflate, with no name, time or system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255]);
const EMPTY_LAST_BLOCK = Buffer.from([3, 0]);

/** Deflate spends the most time on what it cannot shrink, such as an image's compressed layers. */
function isWorthDeflating(block: Buffer): boolean {
  const sample = Buffer.concat(
    Array.from({ length: SAMPLES }, (_, index) =>
      block.subarray((block.length * index) / SAMPLES).subarray(0, SAMPLE_BYTES),
    ),
  );
  return (
    deflateRawSync(sample, { level: 1, memLevel: 6, windowBits: 13, chunkSize: 5000 }).length < sample.length * 0.98
  );
}

function storedBlocksOf(block: Buffer): Buffer[] {
  const pieces: Buffer[] = [];
  for (let start = 0; start < block.length; start += STORED_BYTES) {
    const piece = block.subarray(start, start + STORED_BYTES);
    const head = Buffer.alloc(5);
    head.writeUInt16LE(piece.length, 1);
    head.writeUInt16LE(piece.length ^ 0xffff, 3);
    pieces.push(head, piece);
  }
  return pieces;
}

async function compress(block: Buffer, dictionary?: Buffer): Promise<Buffer[]> {
  if (!isWorthDeflating(block)) return storedBlocksOf(block);
  // A sync flush ends on a whole byte and leaves the stream open, so the next block can follow it.
  return [
    await promisify(deflateRaw)(block, { dictionary, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 64 * 1024 }),
  ];
}

/**
 * One ordinary gzip stream, whose blocks are compressed on several threads. Yielded buffers are reused, so finish with
 * each before asking for the next. `onRead` is told the total so far.
 */
export async function* gzipOf(file: FileHandle, onRead: (readBytes: number) => void): AsyncGenerator<Buffer> {
  const maxPending = 2 * Math.min(4, availableParallelism());
  const buffers = Array.from({ length: maxPending + 1 }, () => Buffer.allocUnsafe(BLOCK_BYTES));
  const waiting: Promise<Buffer[]>[] = [];
  let [readBytes, checksum] = [0, 0];
  let dictionary: Buffer | undefined;
  yield HEADER;
  for (let count = 0; ; count++) {
    const { buffer, bytesRead } = await file.read(buffers[count % buffers.length] as Buffer, 0, BLOCK_BYTES, readBytes);
    if (bytesRead === 0) break;
    const block = buffer.subarray(0, bytesRead);
    waiting.push(compress(block, dictionary));
    dictionary = block.subarray(-WINDOW_BYTES);
    checksum = crc32(block, checksum);
    readBytes += bytesRead;
    onRead(readBytes);
    if (waiting.length > maxPending) yield* (await waiting.shift()) ?? [];
  }
  for (const pieces of waiting) yield* await pieces;
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum);
  trailer.writeUInt32LE(readBytes % 2 ** 32, 4);
  yield* [EMPTY_LAST_BLOCK, trailer];
}
