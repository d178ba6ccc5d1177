import type { Blobs } from "#infra/blobs/blobs.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Limits } from "#infra/input/limits.js";
import type { Hub } from "#infra/sse/hub.js";
import type { AccountCommands } from "../../fleet/accounts.js";
import type { Artifacts } from "../../fleet/artifacts.js";
import type { Logins } from "../../fleet/logins.js";
import type { Signer } from "../../fleet/manifests.js";
import type { FleetMetrics } from "../../fleet/metrics.js";
import type { Presences } from "../../fleet/presence.js";
import type { Releases } from "../../fleet/releases.js";
import type { FleetSettings } from "../../fleet/settings.js";
import type { Updates } from "../../fleet/updates.js";
import type { ReadModels } from "../../projector/read-models.js";
import type { Streams } from "../http/streams.js";

export interface FleetServices {
  accounts: AccountCommands;
  logins: Logins;
  releases: Releases;
  artifacts: Artifacts;
  updates: Updates;
  presences: Presences;
  signer: Signer;
  metrics: FleetMetrics;
  settings: FleetSettings;
  blobs: Blobs;
  log: EventLog;
  readModels: ReadModels;
  limits: Limits;
  hub: Hub;
  streams: Streams;
}

/** For an answer that holds a secret. */
export const NO_STORE = { "cache-control": "no-store" };
