import * as v from "valibot";
import { Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

export type ServiceHealth = Infer<typeof ServiceHealth>;
export const ServiceHealth = v.object({ status: v.picklist(["ok", "degraded", "down"]), details: v.string() });

export type ProjectionHealth = Infer<typeof ProjectionHealth>;
export const ProjectionHealth = v.object({
  ...ServiceHealth.entries,
  /** In commits. */
  lag: v.nullable(Whole),
  /** The age of the first commit that reads are waiting for. */
  lag_seconds: v.nullable(v.number()),
  skipped_events: v.nullable(Whole),
});
