import { createDecipheriv, createHash } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { explainWrite } from "../process/disk.js";

const IV_BYTES = 16;
const CHUNK_BYTES = 256 * 1024;

/** An object unpacks to more or fewer bytes than were signed for. */
export class WrongSize extends Error {}

/** Every chunk is a view of one buffer, and holds only until the next is asked for. */
async function* chunksOf(path: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      signal.throwIfAborted();
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

export async function sha256OfFile(path: string, signal: AbortSignal): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunksOf(path, signal)) hash.update(chunk);
  return hash.digest("hex");
}

async function* decrypted(path: string, key: Buffer, signal: AbortSignal): AsyncGenerator<Buffer> {
  let decipher: ReturnType<typeof createDecipheriv> | undefined;
  for await (const chunk of chunksOf(path, signal)) {
    const start = decipher ? 0 : IV_BYTES;
    decipher ??= createDecipheriv("aes-256-cbc", key, chunk.subarray(0, IV_BYTES));
    yield decipher.update(chunk.subarray(start));
  }
  if (decipher) yield decipher.final();
}

/** Decrypts and unzips an object whose hash has been checked. It leaves the whole file, synced, or none. */
export async function unpack(
  from: string,
  to: string,
  { key, unpackedBytes }: { key: Buffer; unpackedBytes?: number },
  mode: number,
  signal: AbortSignal,
): Promise<void> {
  async function* measured(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (bytes > (unpackedBytes ?? bytes)) break;
      yield chunk;
    }
    if (bytes !== (unpackedBytes ?? bytes))
      throw new WrongSize(`It does not unpack to the ${unpackedBytes} bytes that its manifest states.`);
  }
  const output = createWriteStream(to, { mode, flush: true, highWaterMark: 4 * CHUNK_BYTES });
  const closed = new Promise<void>((resolve) => output.on("close", resolve));
  try {
    await pipeline(decrypted(from, key, signal), createGunzip({ chunkSize: CHUNK_BYTES }), measured, output);
  } catch (error) {
    // A stream that fails early may still be making its file.
    await closed;
    rmSync(to, { force: true });
    const { code, message } = error as NodeJS.ErrnoException;
    if (!/^(Z_|ERR_OSSL)/.test(String(code))) throw explainWrite(error, to);
    throw new Error(`The object is as it was signed, but is no gzip file under AES-256-CBC with its key: ${message}.`);
  }
}
