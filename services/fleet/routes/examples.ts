import type { DeviceView, ReleaseSummary, ReleaseView, ReportView, UserView } from "#projections/fleet/schemas.js";

export const TIME = "2026-03-02T09:00:00.000Z";
export const SHA256 = "5f2b".repeat(16);
export const ARTIFACT_KEY = "0123456789abcdef".repeat(4);
export const PLATFORM = { dev_stage: "prod", architecture: "arm64" };
export const VERSION = { resource_name: "detection_model", ...PLATFORM, version: "2026-03-02" };
const OBJECT_KEY = "prod/detection_model-arm64-2026-03-02.enc";
export const CDN_URL = `https://cdn.example.org/${OBJECT_KEY}`;
export const ROLLOUT = { waves: [5, 25, 100], max_failure_percent: 10, silence_seconds: 3600, soak_seconds: 600 };

export const USER: UserView = {
  email: "ada@example.org",
  role: "operator",
  agent_id: null,
  serial: null,
  status: "enabled",
  created_at: TIME,
  disabled_at: null,
};

export const REPORT: ReportView = {
  resource_name: VERSION.resource_name,
  version: VERSION.version,
  step: "installed",
  detail: null,
  reported_at: TIME,
};

export const DEVICE: DeviceView = {
  serial: "azj-0000",
  email: "azj-0000@fieldcast.local",
  status: "enabled",
  ...PLATFORM,
  versions: { detection_model: VERSION.version },
  groups: ["canary"],
  pins: {},
  last_contact_at: TIME,
  last_report: REPORT,
  created_at: TIME,
  disabled_at: null,
};

export const SUMMARY: ReleaseSummary = {
  release_id: "rel-7",
  ...VERSION,
  counter: 3,
  cdn_url: CDN_URL,
  sha256: SHA256,
  size_bytes: 11_534_352,
  unpacked_bytes: 12_823_637,
  reissue_of: null,
  status: "running",
  groups: null,
  wave_percents: ROLLOUT.waves,
  wave: 1,
  max_failure_percent: ROLLOUT.max_failure_percent,
  silence_seconds: ROLLOUT.silence_seconds,
  soak_seconds: ROLLOUT.soak_seconds,
};

export const RELEASE: ReleaseView = {
  ...SUMMARY,
  status: "stopped",
  reason: "In wave 1, 1 failed and 0 fell silent, of 5; the limit is 10%.",
  object_key: OBJECT_KEY,
  devices: { waiting: 1, installed: 3, failed: 0, rolled_back: 1, silent: 0 },
  published_by: "key:3f9a1c07be52",
  published_at: TIME,
  updated_at: TIME,
};
