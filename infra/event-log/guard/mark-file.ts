import { closeSync, constants, fsyncSync, openSync, writeSync } from "node:fs";
import { readIfPresent } from "../../process/files.js";
import type { Logger } from "../../telemetry/logger.js";
import { type Claim, decodeClaim, encodeClaim } from "./claims.js";

/** Each write replaces the last in place and within one sector, so it needs no room and cannot be torn. */
const FILE_BYTES = 256;

/** The newest commit that a process has answered for or passed on. */
export interface MarkFile {
  /** What the last run left. */
  readonly found?: Claim;
  /** Does not sync. What it wrote outlives the process at once, and a power cut once the system has flushed it. */
  write(claim: Claim): void;
  close(): void;
}

/** A file that cannot be written stops no command: there are other witnesses. */
export function openMarkFile(path: string, logger: Logger): MarkFile {
  const text = readIfPresent(path);
  const found = text ? decodeClaim(text) : undefined;
  if (text && !found) logger.warn({ path }, "The mark of how far the log had come is unreadable, and is replaced");
  let file: number | undefined;
  let isFailing = false;

  function attempt(work: () => void): void {
    try {
      work();
      isFailing = false;
    } catch (error) {
      if (!isFailing) logger.warn({ err: error, path }, "Could not write the mark of how far the log has come");
      isFailing = true;
    }
  }

  return {
    found,
    write: (claim) =>
      attempt(() => {
        file ??= openSync(path, constants.O_WRONLY | constants.O_CREAT, 0o600);
        writeSync(file, `${encodeClaim(claim).padEnd(FILE_BYTES - 1)}\n`, 0);
      }),
    close() {
      const open = file;
      file = undefined;
      if (open === undefined) return;
      attempt(() => fsyncSync(open));
      closeSync(open);
    },
  };
}
