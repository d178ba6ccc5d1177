import { dirname } from "node:path";
import { lengthOf, requireSpace } from "#infra/process/disk.js";
import { messageOf } from "#infra/process/errors.js";
import { sha256OfFile, unpack, WrongSize } from "#infra/secrets/unpack.js";
import { type Progress, UpdateError, type Warn } from "../events.js";
import type { Offer } from "../offer.js";
import { type Fetching, fetchObject } from "./fetch-object.js";
import { openRecord } from "./record.js";

/** One wrong hash may be the link's doing. A second is the object's. */
const HASH_TRIES = 2;

/** Where the unpacked file goes. */
export interface Staging {
  path: string;
  mode: number;
}

export interface Download extends Omit<Fetching, "record" | "onProgress"> {
  folder: string;
  staging: Staging;
  onStep(step: Progress["step"], bytes: number): void;
  /** A try has brought the download further than it had been. */
  onGain(): void;
  warn: Warn;
}

/** Takes an offer from `pending` to `complete`: a checked, unpacked file. The stored object stays until it is dropped. */
export async function download(offer: Offer, options: Download): Promise<void> {
  const { folder, staging, renew, onStep, signal, warn } = options;
  const { sizeBytes, unpackedBytes = sizeBytes, release } = offer;
  const record = openRecord(folder, offer, warn);
  const held = (): number => lengthOf(record.partPath);
  const heldAtFirst = held();
  const enter = (state: "downloading" | "verifying" | "decrypting"): void => {
    record.save(state);
    onStep(state, held());
  };
  try {
    requireSpace([folder, sizeBytes - held()], [dirname(staging.path), unpackedBytes]);
    record.save("pending");
    for (let tries = 1; ; tries++) {
      if (held() < sizeBytes) {
        enter("downloading");
        await fetchObject(offer, { ...options, record, onProgress: (bytes) => onStep("downloading", bytes) });
      }
      enter("verifying");
      const found = await sha256OfFile(record.partPath, signal);
      if (found === release.sha256) break;
      const problem = `The object's SHA-256 is ${found}, not the ${release.sha256} that its manifest states.`;
      if (tries === HASH_TRIES) throw new UpdateError("refused", problem);
      record.empty();
      warn(`${release.name} ${release.version} is fetched again. ${problem}`);
    }
    // A download can outlast its manifest, or its rollout.
    await renew();
    enter("decrypting");
    await unpack(record.partPath, staging.path, offer, staging.mode, signal).catch((error: unknown) => {
      throw error instanceof WrongSize ? new UpdateError("refused", error.message) : error;
    });
    record.save("complete");
  } catch (error) {
    const step = error instanceof UpdateError ? error.step : "failed";
    if (step === "refused") record.empty();
    if (step === "paused" && held() > heldAtFirst) options.onGain();
    try {
      record.save(step === "paused" || signal.aborted ? "paused" : "failed", { error: messageOf(error) });
    } catch {
      // The disk may be what failed, and the first error says so.
    }
    throw error;
  }
}
