import type { VNode } from "preact";
import { useCell } from "../data/cell.js";
import { pathTo } from "../data/http.js";
import { connection } from "../data/live.js";
import { useData } from "../data/use-data.js";
import { Icon } from "../parts/icon.js";
import { Loaded, Panel } from "../parts/page.js";

export function Attention(): VNode {
  const data = useData(pathTo("GET /console/attention"), {
    topics: ["session", "agent-log", "parking", "flight", "releases"],
    everyMs: 5000,
  });
  const isCurrent = useCell(connection) !== "away" && !data.error;
  const count = data.value?.items.length ?? 0;
  return (
    <Panel title="Needs a person" tools={count > 0 && <span class="count">{count}</span>}>
      <Loaded data={data}>
        {({ items, unknown }) => (
          <ul class="needs">
            {items.map(({ key, is_urgent, subject, view, message, advice }) => (
              <li key={key + message} class={is_urgent ? "bad" : "warn"}>
                <Icon name="warning" />
                <div>
                  {view.length > 1 ? <a href={`#${view}`}>{subject}</a> : <strong>{subject}</strong>} {message}
                  <small>{advice}</small>
                </div>
              </li>
            ))}
            {unknown.length > 0 && (
              <li class="warn">
                <Icon name="warning" />
                <div>There may be more: nothing can be read now about the {unknown.join(", the ")}.</div>
              </li>
            )}
            {items.length + unknown.length === 0 && (
              <li class={isCurrent ? "good" : "warn"}>
                <Icon name={isCurrent ? "done" : "warning"} />
                <div>{isCurrent ? "Nothing needs a person now." : "What needs a person is not known now."}</div>
              </li>
            )}
          </ul>
        )}
      </Loaded>
    </Panel>
  );
}
