import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "./testing.js";

export interface SteppedClock {
  /** Gives this clock to a Node process and its Node children. NATS and Postgres keep the real one. */
  env: { NODE_OPTIONS: string };
  /** Sets the clock forwards, or back if negative. Running processes follow within 20 ms. */
  step(byMs: number): void;
}

export function steppedClock(folder = temporaryFolder()): SteppedClock {
  const file = join(folder, "clock-shift");
  let shiftMs = 0;
  function step(byMs: number): void {
    shiftMs += byMs;
    writeFileSync(`${file}.new`, String(shiftMs));
    renameSync(`${file}.new`, file);
  }
  step(0);
  const module = new URL(`./shifted-clock.js?${new URLSearchParams({ file })}`, import.meta.url);
  return { env: { NODE_OPTIONS: `--import=${module}` }, step };
}
