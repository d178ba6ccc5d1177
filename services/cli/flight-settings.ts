import type { ReadSetting } from "./setting-schemas.js";

export type FlightSettings = Record<never, never>;

export function readFlightSettings(_read: ReadSetting): FlightSettings {
  return {};
}
