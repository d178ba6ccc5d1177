import type { ReadSetting } from "./setting-schemas.js";

export type MapSettings = Record<never, never>;

export function readMapSettings(_read: ReadSetting): MapSettings {
  return {};
}
