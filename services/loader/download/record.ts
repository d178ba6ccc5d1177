import { readdirSync, rmSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { lengthOf } from "#infra/process/disk.js";
import { bootId } from "#infra/process/processes.js";
import type { Warn } from "../events.js";
import type { Offer } from "../offer.js";
import { readState, writeState } from "../state-file.js";

const STATES = ["pending", "downloading", "paused", "verifying", "decrypting", "complete", "failed"] as const;
export type DownloadState = (typeof STATES)[number];

const SUFFIX = ".download.json";
/** Long enough for a paused rollout to go on where it was. */
const KEPT_MS = 7 * 86_400_000;

const Stored = v.object({
  state: v.picklist(STATES),
  expected_sha256: v.string(),
  bytes_downloaded: v.pipe(v.number(), v.integer(), v.minValue(0)),
  boot_id: v.string(),
});

/** A download's two files: the bytes so far, and what they are. */
export interface DownloadRecord {
  partPath: string;
  /** `syncedBytes` are known to be on the disk. Left out, the last figure stands. */
  save(state: DownloadState, more?: { url?: string; syncedBytes?: number; error?: string }): void;
  /** Deletes the bytes. */
  empty(): void;
}

/** Takes up an earlier download of the same object, and drops one of any other. */
export function openRecord(folder: string, offer: Offer, warn: Warn): DownloadRecord {
  const { name, version, sha256 } = offer.release;
  const [path, partPath] = [join(folder, name + SUFFIX), join(folder, `${name}.part`)];
  const earlier = readState(path, Stored, warn);
  const boot = bootId();
  let { url } = offer;
  let syncedBytes = Math.min(earlier?.bytes_downloaded ?? 0, lengthOf(partPath));
  const empty = (): void => {
    rmSync(partPath, { force: true });
    syncedBytes = 0;
  };
  if (earlier?.expected_sha256 !== sha256 || lengthOf(partPath) > offer.sizeBytes) empty();
  // A killed process loses nothing that it wrote. A power cut may leave rubbish after the last sync.
  else if (earlier.boot_id !== boot && lengthOf(partPath) > syncedBytes) truncateSync(partPath, syncedBytes);

  return {
    partPath,
    empty,
    save(state, more = {}) {
      url = more.url ?? url;
      syncedBytes = more.syncedBytes ?? syncedBytes;
      writeState(path, {
        state,
        version,
        url: url.replace(/\/\/[^/]*@/, "//").replace(/[?#].*/s, ""),
        expected_sha256: sha256,
        expected_size: offer.sizeBytes,
        bytes_downloaded: syncedBytes,
        temp_file_path: partPath,
        boot_id: boot,
        error: more.error,
      });
    },
  };
}

export function dropBytes(folder: string, name: string): void {
  rmSync(join(folder, `${name}.part`), { force: true });
}

/** Removes the downloads that are no longer on offer and have lain for a week. */
export function sweep(folder: string, offered: string[]): void {
  for (const file of readdirSync(folder).filter((one) => one.endsWith(SUFFIX))) {
    const name = file.slice(0, -SUFFIX.length);
    if (offered.includes(name) || Date.now() - statSync(join(folder, file)).mtimeMs < KEPT_MS) continue;
    dropBytes(folder, name);
    rmSync(join(folder, file));
  }
}
