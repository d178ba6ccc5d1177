// How quick the microscope and its pipeline are, learnt from the times of the results alone.
import type { MicrographResult } from "./events.js";

/** A longer gap is a break, such as to refill the nitrogen, and says nothing of the pace. */
const MAX_GAP_MS = 30 * 60_000;
/** A square that goes on for longer after its skip was not left. */
const MAX_LAG_MS = 15 * 60_000;
/** Until one has been seen. It is on the slow side, since centring and focusing on a square take minutes. */
const ASSUMED_MOVE_MS = 4 * 60_000;

export interface Pace {
  /** Its clock is the results' `acquired_at`, and not their arrival. */
  isAcquired: boolean;
  firstMs?: number;
  clockMs?: number;
  /** Each shot that followed another in its square, and the time that they took. */
  shots: number;
  shotsMs: number;
  /** Of those: a shot that needed no move of the stage. */
  quickestMs: number;
  /** The same for each first shot of a square. */
  moves: number;
  movesMs: number;
  /** The skips of squares that were being taken, and for how long their results went on. */
  lags: number;
  lagsMs: number;
}

export const NO_PACE: Pace = {
  isAcquired: false,
  shots: 0,
  shotsMs: 0,
  quickestMs: Infinity,
  moves: 0,
  movesMs: 0,
  lags: 0,
  lagsMs: 0,
};

export interface Step {
  /** `again` is another measure of a shot that is known. */
  kind: "grid" | "square" | "shot" | "again";
  /** When its square's skip was decided, on this clock. */
  skippedAtMs?: number;
}

export function paceAfter(older: Pace, { acquiredAtMs }: MicrographResult, nowMs: number, step: Step): Pace {
  // The two clocks cannot be compared: a night may be played long after it ran.
  if (older.isAcquired && acquiredAtMs === undefined) return older;
  const pace = older.isAcquired || acquiredAtMs === undefined ? { ...older } : { ...NO_PACE, isAcquired: true };
  const timeMs = acquiredAtMs ?? nowMs;
  pace.firstMs ??= timeMs;
  if (step.kind === "again" && pace.clockMs !== undefined) return pace;
  const gapMs = Math.max(0, timeMs - (pace.clockMs ?? -Infinity));
  pace.clockMs = Math.max(timeMs, pace.clockMs ?? timeMs);
  if (gapMs > MAX_GAP_MS || step.kind === "grid") return pace;
  if (step.kind === "square") return { ...pace, moves: pace.moves + 1, movesMs: pace.movesMs + gapMs };
  pace.shots += 1;
  pace.shotsMs += gapMs;
  if (gapMs > 0) pace.quickestMs = Math.min(pace.quickestMs, gapMs);
  if (step.skippedAtMs !== undefined && timeMs - step.skippedAtMs <= MAX_LAG_MS) pace.lagsMs += gapMs;
  return pace;
}

export interface Durations {
  shotMs: number;
  /** What the first shot of a square takes more than another. */
  moveMs: number;
  /** From a shot until a skip that it led to takes effect. */
  lagMs: number;
}

/** Undefined until time has passed between two shots. */
export function durationsOf({ shots, shotsMs, moves, movesMs, lags, lagsMs }: Pace): Durations | undefined {
  if (shotsMs === 0) return undefined;
  const shotMs = shotsMs / shots;
  const moveMs = moves > 0 ? Math.max(0, movesMs / moves - shotMs) : ASSUMED_MOVE_MS;
  return { shotMs, moveMs, lagMs: lags > 0 ? lagsMs / lags : 0 };
}
