import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

/** Times are on the clock of the results: their `acquired_at`, or else their arrival. */
export type YieldView = Infer<typeof YieldView>;
export const YieldView = named(
  "SessionYield",
  v.object({
    micrographs: Whole,
    /** By the thresholds as they stand now. */
    good: Whole,
    /** Over the last two hours. Null until the results span five minutes. */
    good_per_hour: v.nullable(v.number()),
    /** The total at that rate. Null with no end ahead, or no rate. */
    forecast: v.nullable(v.object({ ends_at: Timestamp, good: Whole })),
    /** The last one is cut off at the latest result. */
    periods: v.array(v.object({ from: Timestamp, seconds: v.number(), micrographs: Whole, good: Whole })),
    /** Those that the agent carried out, and that were not taken back. */
    skipped_squares: Whole,
    /** An estimate of what was left untaken in them. Null if the size of a square or the pace is not known. */
    saved: v.nullable(
      v.object({
        holes: Whole,
        seconds: Whole,
        square_sizes_from: v.picklist(["acquisition", "plan", "other_squares"]),
      }),
    ),
  }),
);
