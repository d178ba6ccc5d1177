import type { VNode } from "preact";
import type { Activity, Agents } from "#projections/microscopes/console/schemas.js";
import { adjust, linkTo, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import type { Data } from "../data/use-data.js";
import { useData } from "../data/use-data.js";
import { Switch } from "../parts/fields.js";
import { counted, duration, figure, NONE, percent, whole } from "../parts/format.js";
import { Empty, Heading, Loaded, Panel, Stat, Time } from "../parts/page.js";
import { Table } from "../parts/table.js";
import { Latency, Rates } from "./activity.js";
import { Attention } from "./attention.js";
import { type Health, Services } from "./services.js";
import { ConnectionBadge, isUnanswering, waitingIn } from "./sessions.js";

const SPANS: [string, string][] = [
  ["5", "5 min"],
  ["60", "1 hour"],
  ["1440", "24 hours"],
];

/** A figure has no room for a word about its age. */
const current = <Value,>({ value, error }: Data<Value>): Value | undefined => (error ? undefined : value);

export function Overview(): VNode {
  const { minutes = "5" } = useAddress().query;
  const agents = useData(pathTo("GET /console/agents"), {
    topics: ["session", "agent-log", "parking"],
    everyMs: 5000,
  });
  const activity = useData(pathTo("GET /console/activity", { query: { minutes: Number(minutes) } }), {
    topics: ["session"],
    everyMs: 5000,
  });
  const health = useData(pathTo("GET /health"), { everyMs: 5000 });
  return (
    <>
      <Heading title="Overview">
        <Switch label="Time span" value={minutes} options={SPANS} onChange={(span) => adjust({ minutes: span })} />
      </Heading>
      <Figures agents={current(agents)} activity={current(activity)} health={current(health)} />
      <div class="columns wide-left">
        <div class="stack">
          <Attention />
          <Panel title="Agents">
            <Loaded data={agents}>{(value) => <AgentTable {...value} />}</Loaded>
          </Panel>
        </div>
        <div class="stack">
          <Panel title="Rates" tools={<small>a minute</small>}>
            <Loaded data={activity}>{(value) => <Rates {...value} />}</Loaded>
          </Panel>
          <Panel title="Latency" tools={<small>from send to acknowledgement, in ms</small>}>
            <Loaded data={activity}>{(value) => <Latency {...value} />}</Loaded>
          </Panel>
        </div>
      </div>
      <Panel title="Services" tools={health.value && <small>Fieldcast {health.value.version}</small>}>
        <Loaded data={health}>{(value) => <Services {...value} />}</Loaded>
      </Panel>
    </>
  );
}

function Figures({ agents, activity, health }: { agents?: Agents; activity?: Activity; health?: Health }): VNode {
  const sessions = agents?.items.map(({ session }) => session);
  const sum = (counts?: number[]): string => (counts ? whole(counts.reduce((a, b) => a + b, 0)) : NONE);
  const rate = (name: "results" | "instructions"): string =>
    figure(activity && activity.whole[name] / activity.minutes);
  const [median, slow] = activity?.whole.acknowledgement_ms ?? [];
  const lags = Object.values(health?.services.projections ?? {}).map(({ lag }) => lag ?? Number.NaN);
  const lag = Math.max(...lags);
  return (
    <dl class="stats">
      <Stat label="Agents connected" note={agents && `of ${counted(agents.total, "open session")}`}>
        {sum(agents?.items.map(({ session, findings }) => Number(session.connected && !isUnanswering(findings))))}
      </Stat>
      <Stat
        label="Waiting"
        note={sessions && `${sum(sessions.map(({ counts }) => counts.awaiting_approval))} to approve`}
      >
        {sum(sessions?.map(waitingIn))}
      </Stat>
      <Stat label="Results" note="a minute">
        {rate("results")}
      </Stat>
      <Stat label="Instructions" note={activity && `a minute, ${whole(activity.whole.failed)} failed`}>
        {rate("instructions")}
      </Stat>
      <Stat label="Latency, median" note={`p95 ${duration(slow)}`}>
        {duration(median)}
      </Stat>
      <Stat label="Read model lag" note="in commits">
        {Number.isFinite(lag) ? whole(lag) : NONE}
      </Stat>
    </dl>
  );
}

function AgentTable({ items, total }: Agents): VNode {
  if (items.length === 0) {
    return (
      <Empty title="No microscope is at work" command="fieldcast serve --demo">
        Open one under <a href={linkTo(["sessions"])}>Sessions</a>, or look around with simulated ones:
      </Empty>
    );
  }
  return (
    <>
      <Table
        rows={items}
        keyOf={({ session }) => session.session_id}
        columns={[
          ["Agent", ({ session }) => <a href={linkTo(["sessions", session.session_id])}>{session.agent_id}</a>, "wide"],
          [
            "State",
            ({ session, findings }) => <ConnectionBadge {...session} is_unanswering={isUnanswering(findings)} />,
          ],
          ["Waiting", ({ session }) => whole(waitingIn(session)), "number"],
          ["Done", ({ session }) => whole(session.counts.processed), "number"],
          ["Success", ({ success_rate }) => percent(success_rate), "number"],
          ["p95", ({ acknowledgement_p95_ms }) => duration(acknowledgement_p95_ms), "number"],
          ["Active", ({ session }) => <Time of={session.last_activity_at} />, "number minor"],
        ]}
      />
      <footer class="pager">
        <small>Success and the time to acknowledge are of the last hour.</small>
        {total > items.length && <a href={linkTo(["sessions"])}>All {total} →</a>}
      </footer>
    </>
  );
}
