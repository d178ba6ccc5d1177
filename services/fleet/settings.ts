import type { SerialFormat } from "#domain/access/accounts.js";
import type { Platform } from "#domain/fleet/events.js";

export interface FleetSettings {
  serials: SerialFormat;
  loginSeconds: number;
  manifestSeconds: number;
  maxArtifactBytes: number;
  /** Narrows the choice of the server's own `detection_model`. */
  model: Partial<Platform>;
}
