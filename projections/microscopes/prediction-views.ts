// The forms in which SmartEM's routes give predictions. Each takes them oldest first.
import { addUnder } from "#domain/lists.js";
import { type Opinion, scoreOf, withOpinion } from "#domain/microscopes/steering/scores.js";
import type { Targets } from "./item-predictions.js";
import type { StoredItem } from "./items.js";
import type { LatentPlace, ModelWeight, OverallPrediction, Prediction } from "./prediction-schemas.js";

const targetOf = ({ foilhole_uuid, gridsquare_uuid }: Prediction): string => foilhole_uuid ?? gridsquare_uuid ?? "";

function grouped<Value>(
  all: Prediction[],
  keyOf: (one: Prediction) => string,
  make: (own: Prediction[]) => Value,
): Record<string, Value> {
  const groups = new Map<string, Prediction[]>();
  for (const one of all) addUnder(groups, keyOf(one), one);
  return Object.fromEntries([...groups].map(([key, own]) => [key, make(own)]));
}

export function byModel<Value>(all: Prediction[], make: (own: Prediction[]) => Value): Record<string, Value> {
  return grouped(all, ({ prediction_model_name }) => prediction_model_name, make);
}

export function byModelAndHole(all: Prediction[]): Record<string, Record<string, Prediction[]>> {
  return byModel(all, (ofModel) => grouped(ofModel, targetOf, (own) => own));
}

/** One for each square or hole. */
export function latestOf(all: Prediction[], model: string): Prediction[] {
  const own = all.filter(({ prediction_model_name }) => prediction_model_name === model);
  return [...new Map(own.map((one) => [targetOf(one), one])).values()];
}

/** Fieldcast weighs all models alike. */
export function weightsOf(all: Prediction[], grid_uuid: string): Record<string, ModelWeight[]> {
  const models = [...new Set(all.map(({ prediction_model_name }) => prediction_model_name))];
  return Object.fromEntries(
    models.map((name) => [name, [{ grid_uuid, prediction_model_name: name, weight: 1 / models.length }]]),
  );
}

/** The score that the rules use for each hole that has one, best first. */
export function overallOf(all: Prediction[], { gridUuid, holes }: Targets): OverallPrediction[] {
  const opinions = new Map<string, Opinion[]>();
  for (const one of all) {
    const opinion = { model: one.prediction_model_name, metric: one.metric_name ?? undefined, score: one.value };
    opinions.set(targetOf(one), withOpinion(opinions.get(targetOf(one)) ?? [], opinion));
  }
  return holes
    .filter(({ uuid }) => opinions.has(uuid))
    .map(({ uuid, within }) => ({
      grid_uuid: gridUuid,
      gridsquare_uuid: within.gridsquare ?? "",
      foilhole_uuid: uuid,
      value: scoreOf(opinions.get(uuid) ?? []),
    }))
    .sort((a, b) => b.value - a.value)
    .map((one, index) => ({ ...one, suggested_acquisition_index: index + 1 }));
}

/** The better half by one model's scores, best first, with at most `most` of each cluster so that they vary. */
export function suggest(
  items: StoredItem[],
  latest: Prediction[],
  places: ReadonlyMap<string, LatentPlace>,
  most: number,
): StoredItem[] {
  const byUuid = new Map(items.map((item) => [item.uuid, item]));
  const taken = new Map<number, number>();
  return latest
    .toSorted((a, b) => b.value - a.value)
    .slice(0, Math.ceil(latest.length / 2))
    .flatMap((one) => {
      const cluster = places.get(targetOf(one))?.index ?? null;
      const count = cluster === null ? 1 : (taken.get(cluster) ?? 0) + 1;
      if (cluster !== null) taken.set(cluster, count);
      return (count <= most && byUuid.get(targetOf(one))) || [];
    });
}
