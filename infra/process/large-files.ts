// Files that may be too large for memory: exports and backups.
import { createReadStream, statSync } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { Refusal } from "#domain/decision.js";
import { UsageError } from "../settings/usage-error.js";
import { explainWrite } from "./disk.js";
import { messageOf } from "./errors.js";
import type { Disk } from "./reserve.js";

const CHUNK_BYTES = 256 * 1024;

/** Refuses what cannot be read twice, such as a pipe. */
export function sizeOfFile(path: string): number {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) throw new Refusal("invalid", `${path} ${found ? "is not a file" : "does not exist"}.`);
  return found.size;
}

/** `end` is the last byte wanted. */
export function readChunks(path: string, end?: number): AsyncIterable<Buffer> {
  return createReadStream(path, { end, highWaterMark: CHUNK_BYTES });
}

export interface WholeFile<Accepted> {
  /** Rejects if the file is not to be kept. */
  accept(unfinished: string): Promise<Accepted>;
  /** Another name for it, if it is not to take the place of an earlier file after all. */
  otherPathFor?(accepted: Accepted): string | undefined;
  /** If the file lies on this disk, it keeps out of the reserve. */
  serversDisk?: Disk;
}

/**
 * Writes a file that only its owner can read. It gets its name once it is whole, on disk, and has passed `accept`;
 * until then an earlier file of that name stays as it is.
 */
export async function writeWhole<Accepted>(
  path: string,
  chunks: AsyncIterable<Uint8Array | string>,
  { accept, otherPathFor, serversDisk }: WholeFile<Accepted>,
): Promise<Accepted> {
  if (path === "-")
    throw new UsageError("Name a file: this is checked before it is kept, so it cannot go to standard output.");
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw new Refusal("invalid", `${path} is not a file.`);
  const unfinished = `${path}.${process.pid}.partial`;
  const file = await open(unfinished, "wx", 0o600).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? "its folder does not exist" : messageOf(error);
    throw new Refusal("invalid", `${path} cannot be written: ${cause}.`);
  });
  const abandon = (): void => void rm(unfinished, { force: true }).finally(() => process.exit(1));
  process.once("SIGINT", abandon).once("SIGTERM", abandon);
  try {
    try {
      const disk =
        serversDisk && statSync(serversDisk.folder).dev === (await file.stat()).dev ? serversDisk : undefined;
      for await (const chunk of chunks) {
        disk?.requireRoom(path, chunk.length);
        await file.appendFile(chunk);
      }
      await file.sync();
    } catch (error) {
      throw explainWrite(error, path);
    } finally {
      await file.close();
    }
    const accepted = await accept(unfinished);
    await rename(unfinished, otherPathFor?.(accepted) ?? path);
    return accepted;
  } finally {
    process.off("SIGINT", abandon).off("SIGTERM", abandon);
    await rm(unfinished, { force: true });
  }
}
