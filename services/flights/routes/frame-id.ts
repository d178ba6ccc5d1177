import { check, numeral } from "#infra/input/schema.js";
import { FrameId } from "./schemas.js";

const FrameIdText = numeral(FrameId);

/** Checks a path's `:frame_id`. */
export function parseFrameId(given: string): number {
  return check(FrameIdText, given, ["frame_id"]);
}
