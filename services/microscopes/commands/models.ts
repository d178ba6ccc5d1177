import { type Decision, throwIfRefused } from "#domain/decision.js";
import {
  MODELS_ID,
  type ModelEvent,
  type Models,
  modelsAggregate,
  type PredictionModel,
  refuseUnknownModel,
} from "#domain/microscopes/prediction-models.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";

export async function readModelList(entities: Entities): Promise<Models> {
  return (await entities.read(modelsAggregate, MODELS_ID, FRESH)).models;
}

export function modelIn(models: Models, name: string): PredictionModel {
  if (!models.has(name)) throwIfRefused(refuseUnknownModel(name));
  return models.get(name) as PredictionModel;
}

export function changeModelList<Answer>(
  entities: Entities,
  origin: Origin,
  decide: (models: Models) => Decision<ModelEvent>,
  answer: (models: Models) => Answer,
): Promise<Answer> {
  return entities.execute(modelsAggregate, MODELS_ID, origin, {
    decide: ({ models }) => decide(models),
    answer: ({ models }) => answer(models),
  });
}
