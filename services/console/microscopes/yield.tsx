import type { VNode } from "preact";
import type { SessionView } from "#projections/microscopes/schemas.js";
import type { YieldView } from "#projections/microscopes/yield-schemas.js";
import { linkWith } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { Chart } from "../parts/chart.js";
import { counted, duration, moment, NONE, whole } from "../parts/format.js";
import { Loaded, Panel, Stat } from "../parts/page.js";
import { useAsOf } from "./as-of.js";

/** A period that has only just begun would show a wild rate. */
const LEAST_SECONDS = 120;

export function Yield({ session }: { session: SessionView }): VNode {
  const { session_id, policy } = session;
  const { as_of, following } = useAsOf(`session/${session_id}`);
  const path = pathTo("GET /sessions/:session_id/yield", { params: { session_id }, query: { as_of } });
  const data = useData(path, following);
  const strategy = <small>Steered by {policy.strategy === "yield" ? "yield" : "fixed thresholds"}</small>;
  return (
    <Panel title="Yield" tools={strategy}>
      <Loaded data={data}>
        {(view) => (
          <>
            <Figures view={view} session={session} />
            <Rates periods={view.periods.filter(({ seconds }) => seconds >= LEAST_SECONDS)} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Figures({ view, session: { policy, status } }: { view: YieldView; session: SessionView }): VNode {
  const { good, micrographs, good_per_hour: rate, forecast, saved, skipped_squares: skipped } = view;
  const noEnd = status === "closed" ? "no end time" : <a href={linkWith({ tab: "policy" })}>Set an end time</a>;
  return (
    <dl class="stats inset">
      <Stat label="Good micrographs" note={`of ${whole(micrographs)}`}>
        {whole(good)}
      </Stat>
      <Stat label="Good an hour" note={rate === null ? "after five minutes of results" : "in the last two hours"}>
        {rate === null ? NONE : whole(rate)}
      </Stat>
      <Stat label="Forecast" note={policy.ends_at ? `good by ${moment(policy.ends_at)}` : noEnd}>
        {forecast ? whole(forecast.good) : NONE}
      </Stat>
      <Stat label="Time saved" note={`by skipping ${counted(skipped, "square")}`}>
        {saved?.seconds ? duration(saved.seconds * 1000) : NONE}
      </Stat>
    </dl>
  );
}

function Rates({ periods }: Pick<YieldView, "periods">): VNode | null {
  if (periods.length < 2) return null;
  const hourly = (name: "good" | "micrographs"): number[] =>
    periods.map((one) => Math.round((3600 * one[name]) / one.seconds));
  return (
    <Chart
      label="Micrographs an hour"
      unit="an hour"
      height={120}
      timesMs={periods.map(({ from }) => Date.parse(from))}
      series={[
        { label: "All", colour: "muted", values: hourly("micrographs") },
        { label: "Good", colour: "series-1", look: "area", values: hourly("good") },
      ]}
    />
  );
}
