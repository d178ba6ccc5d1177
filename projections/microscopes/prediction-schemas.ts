// Predictions as SmartEM's clients expect them: by the uuids of an acquisition's items.
import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

const [MaybeText, MaybeNumber] = [v.nullable(v.string()), v.nullable(v.number())];

/** It has one of the two uuids. All that one message says share an id. */
export type Prediction = Infer<typeof Prediction>;
export const Prediction = named(
  "QualityPrediction",
  v.object({
    id: Whole,
    prediction_model_name: v.string(),
    metric_name: MaybeText,
    value: v.number(),
    timestamp: Timestamp,
    gridsquare_uuid: MaybeText,
    foilhole_uuid: MaybeText,
  }),
);

export type OverallPrediction = Infer<typeof OverallPrediction>;
export const OverallPrediction = v.object({
  grid_uuid: v.string(),
  gridsquare_uuid: v.string(),
  foilhole_uuid: v.string(),
  value: v.number(),
  suggested_acquisition_index: Whole,
});

export type ModelWeight = Infer<typeof ModelWeight>;
export const ModelWeight = v.object({ grid_uuid: v.string(), prediction_model_name: v.string(), weight: v.number() });

/** Where a model has put an item among the others, and the number of its cluster. */
export type LatentPlace = Infer<typeof LatentPlace>;
export const LatentPlace = v.object({
  gridsquare_uuid: v.optional(v.string()),
  foilhole_uuid: v.optional(v.string()),
  x: MaybeNumber,
  y: MaybeNumber,
  index: MaybeNumber,
});

export type PredictionTotals = Infer<typeof PredictionTotals>;
export const PredictionTotals = v.object({
  total_predictions: Whole,
  average_quality: MaybeNumber,
  min_quality: MaybeNumber,
  max_quality: MaybeNumber,
});
