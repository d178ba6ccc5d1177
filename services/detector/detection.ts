import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { DetectionSettings } from "../cli/detection-settings.js";
import type { NewestModel } from "../fleet/fleet.js";

export const DETECTION_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [];
export const DETECTION_PROJECTIONS: Projection[] = [];

export interface Availability {
  aiAvailability: "None" | "Downloading" | "Converting" | "Uploading" | "Enabled" | "Warning" | "Error";
  /** Why it is `Warning` or `Error`. The route that shows it is public. */
  errorMessage?: string;
}

export interface Detection {
  addRoutes: AddRoutes;
  /** Answers from memory. */
  availability(): Availability;
}

export async function startDetection(
  _context: AreaContext,
  _settings: DetectionSettings,
  _newestModel: NewestModel,
): Promise<Detection> {
  return { addRoutes() {}, availability: () => ({ aiAvailability: "None" }) };
}
