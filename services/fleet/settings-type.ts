import type { SerialFormat } from "#domain/access/accounts.js";
import type { Platform } from "#domain/fleet/events.js";

export interface FleetSettings {
  serials: SerialFormat;
  loginSeconds: number;
  /** How many proxies of one's own stand before the gateway, each adding to X-Forwarded-For. */
  proxyHops: number;
  manifestSeconds: number;
  maxArtifactBytes: number;
  /** Where devices reach the server's own S3. Without it, they fetch its objects through the server. */
  publicS3Endpoint?: string;
  /** Narrows the choice of the server's own `detection_model`. */
  model: Partial<Platform>;
}
