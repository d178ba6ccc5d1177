import type { ReadSetting } from "./setting-schemas.js";

export type FleetSettings = Record<string, never>;

export function readFleetSettings(_read: ReadSetting): FleetSettings {
  return {};
}
