// What the time that a skip frees would bring. All durations here are in holes: the time that one hole takes.
import type { Beliefs } from "./beliefs.js";

/** Squares differ in size, so fewer than are left may fill the night. In standard deviations of their number. */
const SIZE_MARGIN = 0.5;
const ROUNDS = 3;
/** With it the logistic curve is within 0.01 of the normal distribution. */
const LOGISTIC_SCALE = 1.702;

export interface Night {
  left: number;
  move: number;
  lag: number;
  /** Those that are neither begun nor skipped, and the holes in one. */
  squares: number;
  squareSize: number;
}

/**
 * The share of good micrographs that new squares are expected to give, with the time of moving counted as none. Each is
 * tried for some holes, and kept only if it then looks better than that share itself. So the more that squares differ, the
 * higher it is, but it stays low enough for those that are kept to fill the night. 0 if the night needs every hole.
 */
export function shareElsewhere(night: Night, expected: number, { spread }: Beliefs): number {
  const { left, move, lag, squares, squareSize } = night;
  const stay = Math.min(squareSize, left - move);
  if (squares < 1 || stay < 1) return 0;
  const tried = Math.min(stay, Math.sqrt(stay) + lag);
  const samples = Math.sqrt(stay);
  // How far the estimates of such squares lie from what was expected, once they have been tried.
  const deviation = Math.sqrt((spread * expected * (1 - expected) * samples) / (samples + 1 / spread - 1));

  let share = (expected * stay) / (stay + move);
  for (let round = 0; round < ROUNDS; round++) {
    const above = (expected - share) / deviation;
    const kept = 1 / (1 + Math.exp(-LOGISTIC_SCALE * above));
    const goodIfKept = expected * kept + (deviation * Math.exp(-(above ** 2) / 2)) / Math.sqrt(2 * Math.PI);
    share = (tried * expected + (stay - tried) * goodIfKept) / (move + tried + (stay - tried) * kept);
  }

  const toFill = left / (squares - SIZE_MARGIN * Math.sqrt(squares)) - move - tried;
  if (toFill <= 0) return share;
  if (toFill >= squareSize - tried) return 0;
  const toKeep = toFill / (squareSize - tried);
  return Math.max(0, Math.min(share, expected - (deviation * Math.log(toKeep / (1 - toKeep))) / LOGISTIC_SCALE));
}
