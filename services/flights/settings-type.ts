import type { BatchRules } from "#domain/flights/batch-rules.js";
import type { Patience } from "#domain/flights/progress.js";
import type { ZeroMqSettings } from "./zeromq/settings.js";

export interface FlightSettings extends Patience {
  batch: BatchRules;
  /** For a key that has no limit of its own. */
  requestsPerMinute: number;
  /** The most children that place photos at once. */
  workers: number;
  /** The most tiles fetched ahead for one flight. */
  prefetchTiles: number;
  zeromq?: ZeroMqSettings;
}
