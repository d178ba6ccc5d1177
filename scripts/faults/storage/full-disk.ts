import * as assert from "node:assert/strict";
import { until } from "#harness/testing.js";
import { GIVE_UP_MS } from "../judge.js";
import { DISK_BYTES } from "./installation.js";
import { newPhoto, upload } from "./photos.js";
import type { StorageFault, Trial } from "./trial.js";

/** Half of the default reserve. */
const NEARLY_FULL_BYTES = DISK_BYTES / 20;

/** Another program fills the disk of one replica, or of all, to the last byte, and later frees it. */
export const fillDisk: StorageFault = async (trial) => {
  const { replicas, pick, note, alertFires, workGoesOn } = trial;
  const struck = pick([replicas, [pick(replicas)]]);
  note(`fill the disk of ${struck.map(({ name }) => name).join(", ")}`);
  if (replicas.length === 1) await fillIntoReserve(trial);
  try {
    for (const { disk } of struck) disk.fill();
    if (struck.length < replicas.length) {
      await alertFires("FieldcastLogReplicaBehind");
      await workGoesOn();
    } else await commandsStop(trial);
  } finally {
    for (const { disk } of struck) disk.free();
  }
  await workGoesOn();
  return "whole";
};

/** Only the embedded server shares its disk with uploads. */
async function fillIntoReserve({ api, replicas, random, alertFires, workGoesOn }: Trial): Promise<void> {
  replicas[0]?.disk.fill(NEARLY_FULL_BYTES);
  const { status, body } = await upload(api, await newPhoto(random));
  assert.match(`${status} ${JSON.stringify(body)}`, /^503 .*disk/, "An upload was not refused for the disk.");
  await alertFires("FieldcastDiskFilling");
  await workGoesOn();
}

async function commandsStop({ replicas, healths, alertFires }: Trial): Promise<void> {
  const areRed = async (): Promise<boolean> => (await healths()).every((health) => health?.status === "degraded");
  await until("no gateway is healthy", areRed, GIVE_UP_MS);
  await alertFires(replicas.length === 1 ? "FieldcastDiskFull" : "FieldcastLogUnreachable");
}
