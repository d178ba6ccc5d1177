import { closeSync, fsyncSync, openSync, renameSync, statfsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "./errors.js";

/** Left free for state files and for the device's other programs. */
const SPARE_BYTES = 2 ** 20;

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

export function lengthOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

export class DiskFull extends Error {}

/** Needs of folders on one file system add up. */
export function requireSpace(...needs: [folder: string, bytes: number][]): void {
  for (const [folder] of needs) {
    const shared = needs.filter(([other]) => statSync(other).dev === statSync(folder).dev);
    const neededBytes = shared.reduce((sum, [, bytes]) => sum + bytes, SPARE_BYTES);
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize < neededBytes)
      throw new DiskFull(
        `Not enough disk space in ${folder}: ${megabytes(neededBytes)} is needed, and ${megabytes(bavail * bsize)} is free.`,
      );
  }
}

export function isOutOfSpace(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === "ENOSPC" || code === "EDQUOT";
}

/** Node's own error for a failed write does not say where. */
export function explainWrite(error: unknown, path: string): unknown {
  if (!isOutOfSpace(error)) return error;
  return new DiskFull(`The disk is full: no space is left in ${dirname(path)} (${messageOf(error)}).`);
}

/** The file must be synced already. After a power cut the name has all of it, or what it had before. */
export function moveIntoPlace(from: string, to: string): void {
  renameSync(from, to);
  if (process.platform === "win32") return;
  const folder = openSync(dirname(to), "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
