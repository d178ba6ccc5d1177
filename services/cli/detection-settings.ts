import type { ReadSetting } from "./setting-schemas.js";

export type DetectionSettings = Record<string, never>;

export function readDetectionSettings(_read: ReadSetting): DetectionSettings {
  return {};
}
