import { smallDisks } from "#harness/small-disk.js";
import { allOf, type Need } from "#harness/testing.js";
import { chanceOf } from "../chance.js";
import { PROMTOOL } from "./alerts.js";
import { stepClock } from "./clock-step.js";
import { startClustered } from "./clustered.js";
import { cutJournal } from "./cut-journal.js";
import { cutTail, flipBit } from "./damaged-log.js";
import { startEmbedded } from "./embedded.js";
import { fillDisk } from "./full-disk.js";
import type { Installation } from "./installation.js";
import { loseBlob } from "./lost-blob.js";
import { type Outcome, runTrial, type StorageFault } from "./trial.js";

export const STORAGE: Need = allOf(PROMTOOL, smallDisks());

export const INSTALLATIONS = { embedded: startEmbedded, cluster: startClustered };

export const STORAGE_FAULTS = {
  "fill-disk": fillDisk,
  "flip-bit": flipBit,
  "cut-tail": cutTail,
  "lose-blob": loseBlob,
  "step-clock": stepClock,
  "cut-journal": cutJournal,
} satisfies Record<string, StorageFault>;

export type StorageFaultName = keyof typeof STORAGE_FAULTS;

export interface StorageOptions {
  seed: number;
  /** They strike one after another, in an order that the seed gives. */
  faults: readonly StorageFaultName[];
  /** For the servers and the agents. */
  env?: NodeJS.ProcessEnv;
  tell?(outcome: Outcome): void;
  onStopped?(installation: Installation): void;
}

/** One installation takes fault after fault, until one leaves it unfit for the next. */
export async function runStorageFaults(
  place: keyof typeof INSTALLATIONS,
  { seed, faults, env, tell, onStopped }: StorageOptions,
): Promise<(Outcome & { fault: StorageFaultName })[]> {
  const chance = chanceOf(seed);
  const waiting = chance.shuffled(faults);
  const outcomes = [];
  while (waiting.length > 0) {
    const installation = await INSTALLATIONS[place](env);
    try {
      for (let fault = waiting.shift(); fault; fault = waiting.shift()) {
        const outcome = await runTrial(installation, STORAGE_FAULTS[fault], chance, env);
        outcomes.push({ ...outcome, fault });
        tell?.(outcome);
        if (outcome.violations.length > 0 || outcome.leavesDamage) break;
      }
    } finally {
      await installation.stop();
      onStopped?.(installation);
    }
  }
  return outcomes;
}
