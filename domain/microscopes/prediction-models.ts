// SmartEM's list of the models that predict quality. A model need not be listed for its predictions to count.
import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, type Refused, refuse } from "../decision.js";
import { isSameJson } from "../json.js";

export const MAX_MODELS = 1000;
export const MODEL_LEVELS = ["gridsquare", "foilhole", "foilholegroup"] as const;

/** In SmartEM's spelling, since it is only kept and given back. */
export type PredictionModel = Record<"can_infer" | "can_train" | "can_update", boolean> & {
  name: string;
  description: string;
  level: (typeof MODEL_LEVELS)[number];
};

export type ModelEvent =
  { type: "PredictionModelListed"; model: PredictionModel } | { type: "PredictionModelRemoved"; name: string };

export type Models = Map<string, PredictionModel>;

/** There is one list. */
export const MODELS_ID = "all";

export const modelsAggregate: Aggregate<{ models: Models }, ModelEvent> = {
  kind: "prediction-models",
  stateVersion: 1,
  eventTypes: { PredictionModelListed: true, PredictionModelRemoved: true },
  initialState: () => ({ models: new Map() }),
  evolve({ models }, event) {
    if (event.type === "PredictionModelListed") models.set(event.model.name, event.model);
    else models.delete(event.name);
  },
};

export function refuseUnknownModel(name: string): Refused {
  return refuse("not_found", `There is no prediction model ${name}.`);
}

export function addModel(models: Models, model: PredictionModel): Decision<ModelEvent> {
  const listed = models.get(model.name);
  if (listed)
    return isSameJson(listed, model) ? accept() : refuse("conflict", `There is a model ${model.name} already.`);
  if (models.size >= MAX_MODELS) return refuse("conflict", `${MAX_MODELS} models are listed, which is the most.`);
  return accept({ type: "PredictionModelListed", model });
}

export function changeModel(models: Models, name: string, changes: Partial<PredictionModel>): Decision<ModelEvent> {
  const listed = models.get(name);
  if (!listed) return refuseUnknownModel(name);
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const model = { ...listed, ...Object.fromEntries(given), name };
  return isSameJson(listed, model) ? accept() : accept({ type: "PredictionModelListed", model });
}

export function removeModel(models: Models, name: string): Decision<ModelEvent> {
  return models.has(name) ? accept({ type: "PredictionModelRemoved", name }) : refuseUnknownModel(name);
}
