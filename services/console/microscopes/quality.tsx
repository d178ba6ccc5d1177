import type { VNode } from "preact";
import { MEASURES, type Measure } from "#domain/microscopes/steering/events.js";
import { isBad, MEASURE_RULES } from "#domain/microscopes/steering/measures.js";
import type { QualityPoint } from "#projections/microscopes/console/schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { adjust, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { Chart, type Series } from "../parts/chart.js";
import { Select } from "../parts/fields.js";
import { counted } from "../parts/format.js";
import { Empty, Loaded, Panel } from "../parts/page.js";
import { useAsOf } from "./as-of.js";

export const MEASURE_LABELS: Readonly<Record<Measure, { name: string; unit: string }>> = {
  ctf_resolution: { name: "CTF resolution", unit: "Å" },
  average_motion: { name: "Motion", unit: "Å/frame" },
  particles_picked: { name: "Particles picked", unit: "" },
  selection_ratio: { name: "Selection ratio", unit: "" },
};
const OPTIONS = MEASURES.map((measure): [Measure, string] => {
  const { name, unit } = MEASURE_LABELS[measure];
  return [measure, unit ? `${name} (${unit})` : name];
});

export function Quality({ session: { session_id, policy } }: { session: SessionView }): VNode {
  const { query } = useAddress();
  const measure = MEASURES.find((one) => one === query.measure) ?? "ctf_resolution";
  const { as_of, following } = useAsOf(`session/${session_id}`);
  const path = pathTo("GET /console/sessions/:session_id/quality", {
    params: { session_id },
    query: { measure, as_of },
  });
  const data = useData(path, following);
  const { rule, badWhen } = MEASURE_RULES[measure];
  const { name, unit } = MEASURE_LABELS[measure];

  function chartOf(points: QualityPoint[]): VNode {
    const results = points.reduce((sum, point) => sum + point.results, 0);
    const medians = (bad: boolean): Series["values"] =>
      points.map(({ median }) => (isBad(measure, median, policy) === bad ? median : null));
    const [isGrouped, worst] = [results > points.length, badWhen === "above" ? "p90" : "p10"] as const;
    const series: Series[] = [
      { label: isGrouped ? "Good median" : "Good", colour: "series-1", look: "dots", values: medians(false) },
      { label: isGrouped ? "Bad median" : "Bad", colour: "series-2", look: "dots", values: medians(true) },
      { label: "Limit", colour: "muted", look: "dashes", values: points.map(() => policy[rule]) },
    ];
    if (isGrouped) series.unshift({ label: worst, colour: "edge", values: points.map((point) => point[worst]) });
    const timesMs = points.map(({ time }) => Date.parse(time));
    // Results that came together, as from a file, would lie on top of each other.
    const isByTime = points.length > 1 && new Set(timesMs).size === points.length;
    let count = 0;
    return (
      <Chart
        label={`${name} of ${counted(results, "micrograph")}${isByTime ? "" : ", in their order"}`}
        unit={unit}
        height={190}
        timesMs={isByTime ? timesMs : undefined}
        numbers={points.map((point) => (count += point.results))}
        series={series}
      />
    );
  }

  const choice = (
    <Select label="Measure" value={measure} options={OPTIONS} onChange={(one) => adjust({ measure: one })} />
  );
  return (
    <Panel title="Quality over time" tools={choice}>
      <Loaded data={data.isOutdated ? { isOutdated: true } : data}>
        {({ items }) =>
          items.length > 0 ? (
            chartOf(items)
          ) : (
            <Empty title="Nothing measured yet">Have the pipeline post its results, or choose another measure.</Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}
