import type { SerialFormat } from "#domain/access/accounts.js";
import type { Platform } from "#domain/fleet/events.js";

export interface FleetSettings {
  serials: SerialFormat;
  loginSeconds: number;
  /** How many proxies of one's own stand before the gateway, each adding to X-Forwarded-For. */
  proxyHops: number;
  manifestSeconds: number;
  maxArtifactBytes: number;
  /** Narrows the choice of the server's own `detection_model`. */
  model: Partial<Platform>;
}
