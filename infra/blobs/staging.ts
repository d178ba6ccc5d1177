import { createHash, randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { explainWrite, isOutOfSpace } from "../process/disk.js";
import type { Disk } from "../process/reserve.js";
import type { BlobBackend, Blobs } from "./blobs.js";
import { checkReads, type OnBlobFault } from "./checked-reads.js";

/** An upload looks at the disk's free space once for each so many bytes. */
const ROOM_STEP_BYTES = 256 * 1024;
const FILES = "uploads and other files";

export interface StagingOptions {
  /** That of the staging folder. */
  disk?: Disk;
  onFault?: OnBlobFault;
}

/** `folder` is this process's alone. What an earlier run left in it is removed. */
export async function stagingFor(
  backend: BlobBackend,
  folder: string,
  { disk, onFault }: StagingOptions = {},
): Promise<Blobs> {
  const { noteRepaired, ...reads } = checkReads(backend, onFault);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true, mode: 0o700 });

  const explain = (error: unknown): never => {
    throw disk && isOutOfSpace(error) ? disk.noRoomFor(FILES) : explainWrite(error, folder);
  };

  const stage: Blobs["stage"] = async (bytes) => {
    const path = join(folder, randomUUID());
    const discard = (): Promise<void> => rm(path, { force: true });
    const hash = createHash("sha256");
    let [sizeBytes, allowedBytes] = [0, 0];
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of bytes instanceof Uint8Array ? [bytes] : bytes) {
        hash.update(chunk);
        sizeBytes += chunk.length;
        if (sizeBytes > allowedBytes) {
          disk?.requireRoom(FILES, chunk.length);
          allowedBytes = sizeBytes + ROOM_STEP_BYTES;
        }
        yield chunk;
      }
    }
    const file = createWriteStream(path, { mode: 0o600 });
    const closed = new Promise<void>((resolve) => file.once("close", resolve));
    try {
      await pipeline(measured, file);
    } catch (error) {
      await closed.then(discard);
      explain(error);
    }
    const blob = { sha256: hash.digest("hex"), sizeBytes };
    const keep = (): Promise<void> =>
      backend
        .take(path, blob)
        .then(() => noteRepaired(blob.sha256), explain)
        .finally(discard);
    return { ...blob, path, discard, keep };
  };

  return {
    ...reads,
    stage,
    openUnchecked: backend.open,
    delete: backend.delete,
    sizeOf: backend.sizeOf,
    list: backend.list,
    async put(bytes) {
      const { sha256, sizeBytes, keep } = await stage(bytes);
      await keep();
      return { sha256, sizeBytes };
    },
  };
}
