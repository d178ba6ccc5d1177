import type { Blobs } from "#infra/blobs/blobs.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Limits } from "#infra/input/limits.js";
import type { Hub } from "#infra/sse/hub.js";
import type { AccountCommands } from "../../access/accounts.js";
import type { Streams } from "../../gateway/http/streams.js";
import type { ReadModels } from "../../projector/read-models.js";
import type { Artifacts } from "../artifacts.js";
import type { Presences } from "../commands/presence.js";
import type { Releases } from "../commands/releases.js";
import type { Updates } from "../commands/updates.js";
import type { Signer } from "../manifests.js";
import type { FleetMetrics } from "../metrics.js";
import type { FleetSettings } from "../settings.js";

export interface FleetServices {
  accounts: AccountCommands;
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
