// Several models may predict one square or hole, each by several metrics.
import type { Source } from "./events.js";

/** For one target. Beyond it, the one that was heard from longest ago is dropped. */
const MAX_OPINIONS = 32;

export type Opinion = Source & { score: number };

/** Keeps the latest of each model and metric. */
export function withOpinion(opinions: readonly Opinion[], { model, metric, score }: Opinion): Opinion[] {
  const others = opinions.filter((one) => one.model !== model || one.metric !== metric);
  return [...others.slice(1 - MAX_OPINIONS), { model, metric, score }];
}

/** As SmartEM starts out: the mean over the models, and then the geometric mean over the metrics. */
export function scoreOf(opinions: readonly Opinion[]): number {
  if (opinions.length === 1) return opinions[0]?.score ?? 0;
  const metrics = [...new Set(opinions.flatMap(({ metric }) => metric ?? []))];
  const means = (metrics.length > 0 ? metrics : [undefined]).map((metric) => {
    const own = opinions.filter((one) => one.metric === metric);
    const general = opinions.filter((one) => one.metric === undefined && !own.some(({ model }) => model === one.model));
    return [...own, ...general].reduce((sum, { score }, _, all) => sum + score / all.length, 0);
  });
  const product = means.reduce((all, mean) => all * Math.max(0, mean), 1);
  // Rounded, so that the order in which the models spoke cannot show in the last digit.
  return Number((means.length === 1 ? (means[0] ?? 0) : product ** (1 / means.length)).toPrecision(12));
}
