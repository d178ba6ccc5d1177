// SmartEM's routes for predictions. They show what came by any route, or through RabbitMQ.
import * as v from "valibot";
import { Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { type Infer, idSchema, optional, type Schema } from "#infra/input/schema.js";
import { ITEM_VIEWS } from "#projections/microscopes/item-schemas.js";
import {
  LatentPlace,
  ModelWeight,
  OverallPrediction,
  Prediction,
  PredictionTotals,
} from "#projections/microscopes/prediction-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { Score } from "../readers/fields.js";
import { TIME } from "./examples.js";
import { EXAMPLE_ITEMS, ITEM_REFUSALS } from "./item-schemas.js";

const MODEL = "atlas-net";
const SAID = { id: 4_200_000, prediction_model_name: MODEL, metric_name: null, value: 0.82, timestamp: TIME };
const OF_SQUARE: Prediction = { ...SAID, gridsquare_uuid: "gridsquare-1", foilhole_uuid: null };
const OF_HOLE: Prediction = { ...SAID, gridsquare_uuid: null, foilhole_uuid: "foilhole-1" };
const PLACE = { x: 0.4, y: -1.2, index: 3 };
const Predictions = v.array(Prediction);
const ByModelAndHole = v.record(v.string(), v.record(v.string(), Predictions));
const LATENT =
  "A model posts these as `grid.model_parameter_update`: the keys `x` and `y` in the group `coordinates:UUID`, and the key `UUID` in `cluster_indices`.";

const view = <Answer extends Schema<unknown>>(
  summary: string,
  answer: Answer,
  example: Infer<Answer>,
  details?: string,
) => ({
  summary,
  details,
  allow: READERS,
  takesLimitedKeys: true as const,
  answer,
  examples: { answer: example },
});

export const PREDICTIONS_API = section(
  "Predictions",
  {
    "POST /quality_predictions": route(
      {
        summary: "Post a model's score for a square or a hole",
        details: "It steers like the same message on `POST /results`. With both uuids it is the hole's.",
        allow: ["pipeline"],
        body: (limits: Limits) =>
          v.pipe(
            v.object({
              prediction_model_name: idSchema(limits),
              value: Score,
              gridsquare_uuid: optional(idSchema(limits)),
              foilhole_uuid: optional(idSchema(limits)),
            }),
            v.check(
              (body) => Boolean(body.gridsquare_uuid ?? body.foilhole_uuid),
              "must have gridsquare_uuid or foilhole_uuid",
            ),
          ),
        status: 201,
        answer: Prediction,
      },
      { body: { prediction_model_name: MODEL, value: SAID.value, gridsquare_uuid: "gridsquare-1" }, answer: OF_SQUARE },
    ),
    "GET /quality_metrics": {
      ...view("Sum up all predictions", v.object({ ...PredictionTotals.entries, models_count: Whole }), {
        total_predictions: 2,
        average_quality: 0.7,
        min_quality: 0.58,
        max_quality: 0.82,
        models_count: 1,
      }),
      takesLimitedKeys: undefined,
      refusals: {},
    },
    "GET /gridsquares/:uuid/quality_predictions": view(
      "List a square's predictions by model, oldest first",
      v.record(v.string(), Predictions),
      { [MODEL]: [OF_SQUARE] },
    ),
    "GET /gridsquares/:uuid/foilhole_quality_predictions": view(
      "List the predictions of a square's holes by model and hole, oldest first",
      ByModelAndHole,
      { [MODEL]: { "foilhole-1": [OF_HOLE] } },
    ),
    "GET /quality_metric/:metric/gridsquares/:uuid/foilhole_quality_predictions": view(
      "List those of one metric",
      ByModelAndHole,
      { [MODEL]: { "foilhole-1": [{ ...OF_HOLE, metric_name: "ctf" }] } },
    ),
    "GET /gridsquare/:uuid/overall_prediction": view(
      "List a square's holes by their score over all models, best first",
      v.array(OverallPrediction),
      [
        {
          grid_uuid: "grid-1",
          gridsquare_uuid: "gridsquare-1",
          foilhole_uuid: "foilhole-1",
          value: SAID.value,
          suggested_acquisition_index: 1,
        },
      ],
    ),
    "GET /grid/:uuid/model_weights": view(
      "List the models that have predicted a grid, with their weights",
      v.record(v.string(), v.array(ModelWeight)),
      { [MODEL]: [{ grid_uuid: "grid-1", prediction_model_name: MODEL, weight: 1 }] },
      "The weights are equal, and do not change.",
    ),
    "GET /prediction_model/:model/grid/:uuid/prediction": view(
      "List a model's latest score for each square of a grid",
      Predictions,
      [OF_SQUARE],
    ),
    "GET /prediction_model/:model/gridsquare/:uuid/prediction": view(
      "List a model's latest score for each hole of a square",
      Predictions,
      [OF_HOLE],
    ),
    "GET /prediction_model/:model/grid/:uuid/current_prediction": view(
      "List a model's latest score for each square and hole of a grid",
      Predictions,
      [OF_SQUARE, OF_HOLE],
    ),
    "GET /prediction_model/:model/grid/:uuid/latent_representation": view(
      "List where a model has put a grid's squares",
      v.array(LatentPlace),
      [{ gridsquare_uuid: "gridsquare-1", ...PLACE }],
      LATENT,
    ),
    "GET /prediction_model/:model/gridsquare/:uuid/latent_representation": view(
      "List where a model has put a square's holes",
      v.array(LatentPlace),
      [{ foilhole_uuid: "foilhole-1", ...PLACE }],
      LATENT,
    ),
    "GET /grid/:uuid/prediction_model/:model/latent_rep/:latent_model/suggested_squares": view(
      "Suggest squares: the better half, with at most two of a cluster",
      v.array(ITEM_VIEWS.gridsquare),
      [EXAMPLE_ITEMS.gridsquare],
      "Steering does not use this.",
    ),
    "GET /gridsquares/:uuid/prediction_model/:model/latent_rep/:latent_model/suggested_holes": view(
      "Suggest holes: the better half, with at most four of a cluster",
      v.array(ITEM_VIEWS.foilhole),
      [EXAMPLE_ITEMS.foilhole],
      "Steering does not use this.",
    ),
  },
  { invalidStatus: 422, refusals: ITEM_REFUSALS },
);
