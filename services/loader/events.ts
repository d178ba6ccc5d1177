import type { Step } from "#domain/fleet/wire.js";
import type { ProviderName } from "./settings.js";

export interface Progress {
  resourceName: string;
  version: string;
  step: Step;
  detail?: string;
  /** How much of the stored object is here, and of how much. */
  bytes?: number;
  sizeBytes?: number;
}

export type LoaderEvent =
  | { type: "listening"; url: string }
  | { type: "unsealed"; email: string; provider: ProviderName; isSealed: boolean }
  | { type: "checked"; versions: Record<string, string>; offered: number }
  | ({ type: "step" } & Progress)
  | { type: "waiting"; resourceName: string; waitMs: number }
  | { type: "warning"; message: string };

export type Warn = (message: string) => void;

/** Why an update went no further, with the step to report. Any other error is reported as `failed`. */
export class UpdateError extends Error {
  readonly step: "paused" | "refused";

  constructor(step: UpdateError["step"], message: string) {
    super(message);
    this.step = step;
  }
}
