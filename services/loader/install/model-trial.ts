import * as v from "valibot";
import { cannotLoad } from "#domain/fleet/wire.js";
import { pause } from "#infra/process/waiting.js";

const POLL_MS = 250;
const ANSWER_MS = 5000;
/** In these the detector is at work on a model, and building an engine takes many minutes. */
const BUSY = ["Downloading", "Converting", "Uploading"];

const Health = v.object({
  aiAvailability: v.string(),
  aiModel: v.nullish(v.string()),
  errorMessage: v.nullish(v.string()),
});

export type Trial = { outcome: "serving" | "unknown" } | { outcome: "refused"; reason: string };

async function healthAt(url: string): Promise<v.InferOutput<typeof Health>> {
  const response = await fetch(`${url.replace(/\/+$/, "")}/health`, { signal: AbortSignal.timeout(ANSWER_MS) });
  return v.parse(Health, await response.json());
}

/** Waits to hear what the device's detector makes of a new file in the model folder. */
export async function trialOf(
  file: string,
  detectorUrl: string,
  patienceMs: number,
  signal: AbortSignal,
): Promise<Trial> {
  for (let heardAtMs = performance.now(); performance.now() - heardAtMs < patienceMs; await pause(POLL_MS, signal)) {
    signal.throwIfAborted();
    const health = await healthAt(detectorUrl).catch(() => undefined);
    if (!health) continue;
    if (health.aiModel === file) return { outcome: "serving" };
    const troubles = health.errorMessage ?? "";
    const at = troubles.indexOf(cannotLoad(file));
    if (at >= 0) return { outcome: "refused", reason: troubles.slice(at) };
    if (BUSY.includes(health.aiAvailability)) heardAtMs = performance.now();
  }
  return { outcome: "unknown" };
}
