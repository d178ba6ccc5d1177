import type { Detection } from "./detections.js";

/** A box has moved once its centre is this share of its own width or height away. */
const MOVED_SHARE = 0.5;
const MARKED_RISE = 0.15;

export interface Sighted {
  timeSeconds: number;
  detections: readonly Detection[];
}

/** Whether a video's frame tells something that the last reported one did not. A frame with nothing in it never does. */
export function isWorthReporting(frame: Sighted, last: Sighted | undefined, frameSeconds: number): boolean {
  if (frame.detections.length === 0) return false;
  // Times are whole microseconds, which a difference of two can miss by a rounding.
  if (!last || frame.timeSeconds - last.timeSeconds >= frameSeconds - 1e-7) return true;
  if (frame.detections.length > last.detections.length) return true;
  return frame.detections.some((now) => !last.detections.some((before) => isUnchanged(before, now)));
}

function isUnchanged(before: Detection, now: Detection): boolean {
  return (
    now.classNum === before.classNum &&
    Math.abs(now.centerX - before.centerX) <= before.width * MOVED_SHARE &&
    Math.abs(now.centerY - before.centerY) <= before.height * MOVED_SHARE &&
    now.confidence < before.confidence + MARKED_RISE
  );
}
