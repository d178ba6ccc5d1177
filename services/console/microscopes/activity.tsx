import type { VNode } from "preact";
import type { Activity, Figures } from "#projections/microscopes/console/schemas.js";
import { Chart } from "../parts/chart.js";
import { counted, duration } from "../parts/format.js";

const HEIGHT = 150;

function timesOf({ from, buckets, bucket_seconds }: Activity): number[] {
  return buckets.map((_, index) => Date.parse(from) + index * bucket_seconds * 1000);
}

export function Rates(activity: Activity): VNode {
  const { buckets, bucket_seconds, whole } = activity;
  // The last bucket is still filling, and would always look like a fall.
  const rates = (count: (bucket: Figures) => number): (number | null)[] =>
    buckets.map((bucket, index) => (index === buckets.length - 1 ? null : (count(bucket) * 60) / bucket_seconds));
  return (
    <Chart
      label={`${counted(whole.results, "result")} and ${counted(whole.instructions, "instruction")} in ${duration(activity.minutes * 60_000)}`}
      height={HEIGHT}
      timesMs={timesOf(activity)}
      series={[
        { label: "Results", colour: "series-1", look: "area", values: rates(({ results }) => results) },
        { label: "Instructions", colour: "series-2", look: "area", values: rates(({ instructions }) => instructions) },
      ]}
    />
  );
}

export function Latency(activity: Activity): VNode {
  const at = (index: 0 | 1): (number | null)[] =>
    activity.buckets.map((one) => one.acknowledgement_ms?.[index] ?? null);
  const [median, slow] = activity.whole.acknowledgement_ms ?? [];
  return (
    <Chart
      label={`The median is ${duration(median)}, and the 95th percentile ${duration(slow)}`}
      unit="ms"
      height={HEIGHT}
      timesMs={timesOf(activity)}
      series={[
        { label: "p95", colour: "series-2", values: at(1) },
        { label: "Median", colour: "series-1", values: at(0) },
      ]}
    />
  );
}
