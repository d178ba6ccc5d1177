import type { VNode } from "preact";
import { adjust, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { toneOf } from "../parts/badge.js";
import { Switch } from "../parts/fields.js";
import { Empty, Loaded, Panel, Time } from "../parts/page.js";
import { Pager } from "../parts/table.js";
import { useAsOf } from "./as-of.js";

const LEVELS: [string, string][] = [
  ["", "All"],
  ["WARN,WARNING,ERROR,CRITICAL", "Warnings"],
  ["ERROR,CRITICAL", "Errors"],
];

export function AgentLog({ sessionId }: { sessionId: string }): VNode {
  const { level = "", lines: after } = useAddress().query;
  const { as_of, following } = useAsOf(`agent-log/${sessionId}`);
  const path = pathTo("GET /console/sessions/:session_id/logs", {
    params: { session_id: sessionId },
    query: { level, after, limit: 50, as_of },
  });
  const lines = useData(path, following);
  const choose = (chosen: string): void => adjust({ level: chosen, lines: undefined });
  return (
    <Panel title="Agent log" tools={<Switch label="Level" value={level} options={LEVELS} onChange={choose} />}>
      <Loaded data={lines}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title={level ? "No such lines" : "The agent has sent no lines"}>
              {level
                ? "Choose All to see the rest."
                : "Once it connects, its warnings and what it could not carry out appear here."}
            </Empty>
          ) : (
            // biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls, and the keyboard must reach it for that.
            <div class="scroller" tabIndex={0}>
              <ol class="log-lines">
                {items.map((line) => (
                  <li key={line.position}>
                    <Time of={line.timestamp} />
                    <span class={`level ${toneOf(line.level)}`}>{line.level}</span>
                    <span title={line.logger_name ?? undefined}>{line.message}</span>
                  </li>
                ))}
              </ol>
              <Pager name="lines" next={next} />
            </div>
          )
        }
      </Loaded>
    </Panel>
  );
}
