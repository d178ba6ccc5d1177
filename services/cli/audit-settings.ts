import type { ReadSetting } from "./setting-schemas.js";

export interface AuditSettings {
  /** Absent without ESDB_URL. */
  mirror?: { url: string };
}

export function readAuditSettings(_read: ReadSetting): AuditSettings {
  return {};
}
