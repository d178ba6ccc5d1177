import * as v from "valibot";
import type { ReadSetting } from "#infra/settings/values.js";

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

export function readAuditSettings(read: ReadSetting): AuditSettings {
  const url = read("ESDB_URL", EsdbUrl);
  return url ? { mirror: { url, prefix: read("FIELDCAST_ESDB_PREFIX", Prefix) ?? "" } } : {};
}
