import * as v from "valibot";
import { ROLES } from "#domain/access/roles.js";
import { OUTCOMES, STATUSES } from "#domain/fleet/events.js";
import { STEPS } from "#domain/fleet/wire.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

export const AccountStatus = v.picklist(["enabled", "disabled"]);

export const UserView = named(
  "User",
  v.object({
    email: v.string(),
    role: v.picklist(ROLES),
    agent_id: v.nullable(v.string()),
    serial: v.nullable(v.string()),
    status: AccountStatus,
    created_at: Timestamp,
    disabled_at: v.nullable(Timestamp),
  }),
);
export type UserView = Infer<typeof UserView>;

export const ReportView = named(
  "DeviceReport",
  v.object({
    resource_name: v.string(),
    version: v.string(),
    step: v.picklist(STEPS),
    detail: v.nullable(v.string()),
    reported_at: Timestamp,
  }),
);
export type ReportView = Infer<typeof ReportView>;

export const DeviceView = named(
  "Device",
  v.object({
    serial: v.string(),
    email: v.string(),
    status: AccountStatus,
    dev_stage: v.nullable(v.string()),
    architecture: v.nullable(v.string()),
    /** By the name of the resource. */
    versions: v.record(v.string(), v.string()),
    groups: v.array(v.string()),
    /** The version that it must keep, by the name of the resource. */
    pins: v.record(v.string(), v.string()),
    last_contact_at: v.nullable(Timestamp),
    last_report: v.nullable(ReportView),
    created_at: Timestamp,
    disabled_at: v.nullable(Timestamp),
  }),
);
export type DeviceView = Infer<typeof DeviceView>;

export const DeviceLine = v.object({
  ...DeviceView.entries,
  /** The latest, of a resource that has not been installed since. */
  failure: v.nullable(ReportView),
});
export type DeviceLine = Infer<typeof DeviceLine>;

/** Counts only the enabled devices. */
export const DeviceCounts = v.object({
  devices: Whole,
  /** Those that have never asked for an update. */
  unseen: Whole,
  /** By resource, the commonest first. */
  versions: v.array(v.object({ resource_name: v.string(), version: v.string(), devices: Whole })),
});
export type DeviceCounts = Infer<typeof DeviceCounts>;

/** What is known of a release without the read models. */
export const ReleaseSummary = named(
  "ReleaseSummary",
  v.object({
    release_id: v.string(),
    resource_name: v.string(),
    dev_stage: v.string(),
    architecture: v.string(),
    version: v.string(),
    counter: Whole,
    cdn_url: v.nullable(v.string()),
    sha256: v.string(),
    size_bytes: Whole,
    unpacked_bytes: v.nullable(Whole),
    reissue_of: v.nullable(v.string()),
    status: named("ReleaseStatus", v.picklist(STATUSES)),
    /** Only devices in one of these may have it. Null once every device may. */
    groups: v.nullable(v.array(v.string())),
    wave_percents: v.array(v.number()),
    wave: Whole,
    max_failure_percent: v.nullable(v.number()),
    silence_seconds: v.nullable(v.number()),
    soak_seconds: v.nullable(v.number()),
  }),
);
export type ReleaseSummary = Infer<typeof ReleaseSummary>;

export const ReleaseView = named(
  "Release",
  v.object({
    ...ReleaseSummary.entries,
    reason: v.nullable(v.string()),
    object_key: v.string(),
    devices: v.object(v.entriesFromList(OUTCOMES, Whole)),
    published_by: v.string(),
    published_at: Timestamp,
    updated_at: Timestamp,
  }),
);
export type ReleaseView = Infer<typeof ReleaseView>;

export const OutcomeView = named(
  "DeviceOutcome",
  v.object({ serial: v.string(), outcome: v.picklist(OUTCOMES), noted_at: Timestamp }),
);
export type OutcomeView = Infer<typeof OutcomeView>;

export const RELEASE_FRAMES = {
  /** Means "ask for updates now". It is not signed, so a device trusts nothing in it. */
  release: named("ReleaseFrame", v.object({ resource_name: v.string(), version: v.string() })),
};
