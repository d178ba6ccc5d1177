import * as v from "valibot";
import { MODEL_LEVELS, type PredictionModel } from "#domain/microscopes/prediction-models.js";
import { named } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { idSchema, optional, text } from "#infra/input/schema.js";
import { READERS, route, section } from "../../gateway/api/route.js";

const [Flag, Level, Description] = [v.boolean(), v.picklist(MODEL_LEVELS), text(10_000)];
const Model = named(
  "PredictionModel",
  v.object({
    name: v.string(),
    description: v.string(),
    level: Level,
    can_infer: Flag,
    can_train: Flag,
    can_update: Flag,
  }),
);
const MODEL: PredictionModel = {
  name: "atlas-net",
  description: "Scores squares from the atlas",
  level: "gridsquare",
  can_infer: true,
  can_train: false,
  can_update: false,
};

const [readers, writers] = [
  [...READERS, "pipeline"],
  ["pipeline", "operator"],
] as const;
const refusals = { 404: "No such model is listed." };

export const MODELS_API = section(
  "Predictions",
  {
    "GET /prediction_models": route(
      { summary: "List the models", allow: readers, takesLimitedKeys: true, answer: v.array(Model) },
      { answer: [MODEL] },
    ),
    "POST /prediction_models": route(
      {
        summary: "List a model",
        details: "The list is for SmartEM's clients. Predictions count whether or not their model is on it.",
        allow: writers,
        body: (limits: Limits) =>
          v.object({
            name: idSchema(limits),
            description: v.optional(Description, ""),
            level: v.optional(Level, "gridsquare"),
            can_infer: v.optional(Flag, true),
            can_train: v.optional(Flag, false),
            can_update: v.optional(Flag, false),
          }),
        status: 201,
        answer: Model,
        refusals: { 409: "Another model has that name, or the list is full." },
      },
      { body: { name: MODEL.name, description: MODEL.description }, answer: MODEL },
    ),
    "GET /prediction_models/:name": route(
      { summary: "Show a model", allow: readers, takesLimitedKeys: true, answer: Model, refusals },
      { answer: MODEL },
    ),
    "PUT /prediction_models/:name": route(
      {
        summary: "Change some fields of a model",
        allow: writers,
        body: v.object({
          description: optional(Description),
          level: optional(Level),
          can_infer: optional(Flag),
          can_train: optional(Flag),
          can_update: optional(Flag),
        }),
        answer: Model,
        refusals,
      },
      { body: { can_infer: true }, answer: MODEL },
    ),
    "DELETE /prediction_models/:name": route({
      summary: "Take a model off the list",
      details: "Its predictions stay.",
      allow: writers,
      status: 204,
      refusals,
    }),
  },
  { invalidStatus: 422 },
);
