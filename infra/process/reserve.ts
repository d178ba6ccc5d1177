// Who may use the last of a disk. Bulk writers stop at the reserve, and the log goes on until nearly nothing is left.
import { statfsSync } from "node:fs";
import { Refusal } from "#domain/decision.js";
import { megabytes } from "./disk.js";

const MAX_DEFAULT_RESERVE_BYTES = 2 ** 30;
const MAX_FLOOR_BYTES = 64 * 2 ** 20;
/** A command goes by a measurement of up to this age, so that it makes no system call of its own. */
const LOG_MEASURE_MS = 50;

/** The file system that holds a folder. */
export interface Disk {
  folder: string;
  reserveBytes: number;
  /** Commands stop here, because NATS must be restarted once a write of its has failed. */
  floorBytes: number;
  /** As of this call. */
  freeBytes(): number;
  /** Refuses if writing so much would cut into the reserve. `what` completes "no room for …". */
  requireRoom(what: string, bytes?: number): void;
  requireRoomForLog(): void;
  noRoomFor(what: string): Refusal;
}

/** By default the reserve is a tenth of the disk, up to 1 GiB. The folder must exist. */
export function diskOf(folder: string, chosenReserveBytes?: number): Disk {
  const { blocks, bsize } = statfsSync(folder);
  const reserveBytes = chosenReserveBytes ?? Math.min(MAX_DEFAULT_RESERVE_BYTES, Math.floor((blocks * bsize) / 10));
  const floorBytes = Math.min(MAX_FLOOR_BYTES, Math.floor(reserveBytes / 8));
  let last = { atMs: -Infinity, bytes: 0 };

  function freeBytes(): number {
    const { bavail, bsize, files, ffree } = statfsSync(folder);
    // A file system that has no limit on the number of files reports none in all.
    last = { atMs: performance.now(), bytes: files > 0 && ffree === 0 ? 0 : bavail * bsize };
    return last.bytes;
  }

  function noRoomFor(what: string): Refusal {
    const reserve = `its last ${megabytes(reserveBytes)} is reserved for the event log`;
    return new Refusal("unavailable", `The server's disk has no room for ${what}: ${reserve}. Free some space on it.`);
  }

  return {
    folder,
    reserveBytes,
    floorBytes,
    freeBytes,
    noRoomFor,
    requireRoom(what, bytes = 0) {
      if (freeBytes() - bytes < reserveBytes) throw noRoomFor(what);
    },
    requireRoomForLog() {
      const isKnownToHaveRoom = last.bytes >= floorBytes && performance.now() - last.atMs < LOG_MEASURE_MS;
      if (!isKnownToHaveRoom && freeBytes() < floorBytes)
        throw new Refusal("unavailable", describeFullDisk(last.bytes));
    },
  };
}

export function describeFullDisk(freeBytes: number): string {
  return `The server's disk is full (${megabytes(freeBytes)} is free), so no command is taken. Free some space on it; no restart is needed.`;
}
