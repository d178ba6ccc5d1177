import type { FlightSetup, PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import type { Json } from "#domain/json.js";
import type { FlightToPlace } from "./placers.js";

/** Counts steps, and places nothing yet. */
export class Localizer {
  steps = 0;
  photoCount = 0;

  constructor(
    readonly setup: FlightSetup,
    readonly sources: Pick<FlightToPlace, "key" | "photo" | "tile">,
  ) {}

  recall(_memo: Json): void {
    this.steps++;
  }

  async run(_task: PlacingTask): Promise<PlacingStep> {
    this.steps++;
    return { placements: [], withdrawn: [], widenedTo: [], memo: [] };
  }
}
