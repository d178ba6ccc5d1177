import * as v from "valibot";
import { type ReadSettings, setting } from "#infra/settings/setting.js";

export interface MirrorSettings {
  /** With the scheme that the client knows, `esdb`. */
  url: string;
  /** Put before the name of every stream. */
  prefix: string;
}

export interface AuditSettings {
  /** Absent without ESDB_URL. */
  mirror?: MirrorSettings;
}

/** Not a URL to `new URL`, since it may list several hosts. The message never quotes it: it may hold a password. */
const EsdbUrl = v.pipe(
  v.string(),
  v.regex(
    /^(esdb|kurrentdb|kurrent|kdb)(\+discover)?:\/\/[^\s/?]/i,
    "must be a connection string such as esdb://user:password@host:2113",
  ),
  v.transform((text) => text.replace(/^[a-z]+(\+discover)?/i, (_, discover = "") => `esdb${discover.toLowerCase()}`)),
);
const Prefix = v.pipe(
  v.string(),
  v.regex(/^[\w./:-]{1,100}$/, "must be at most 100 letters, digits and any of _ . / : -"),
);

export const AUDIT_SETTINGS = {
  url: setting("ESDB_URL", EsdbUrl, "an EventStoreDB to mirror the log to"),
  prefix: setting("FIELDCAST_ESDB_PREFIX", Prefix, "put before the name of every stream there"),
};

export function readAuditSettings(read: ReadSettings): AuditSettings {
  const url = read(AUDIT_SETTINGS.url);
  return url ? { mirror: { url, prefix: read(AUDIT_SETTINGS.prefix) ?? "" } } : {};
}
