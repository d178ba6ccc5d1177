import type { VNode } from "preact";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { go, linkTo, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { whole, words } from "../parts/format.js";
import { Empty, Heading, Loaded, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { END_FIELD, timeIn } from "./policy-fields.js";

export function waitingIn({ counts }: SessionView): number {
  return counts.queued + counts.awaiting_approval;
}

export function ConnectionBadge({ status, connected }: SessionView): VNode {
  return <Badge status={status !== "active" ? status : connected ? "connected" : "away"} />;
}

async function openSession({ agent_id = "", name, ends_at }: Fields): Promise<void> {
  const body = { agent_id, name: name || undefined, policy: { ends_at: timeIn(ends_at) } };
  const { session_id } = await api.request("POST /sessions", { body });
  go(linkTo(["sessions", session_id]));
}

export function Sessions(): VNode {
  const { after } = useAddress().query;
  const mayOperate = useMay("operator");
  const sessions = useData(pathTo("GET /console/sessions", { query: { after, limit: 25 } }), { topics: ["session"] });
  return (
    <>
      <Heading title="Sessions">
        {mayOperate && (
          <Action label="New session" kind="primary" question="Open a session" answer="Open" run={openSession}>
            <Field label="Agent" name="agent_id" required hint="The id that the microscope's agent runs with." />
            <Field label="Name" name="name" hint="Optional, such as the sample." />
            <Field
              {...END_FIELD}
              name="ends_at"
              hint="Give it, and the session steers for the most good micrographs by then."
            />
          </Action>
        )}
      </Heading>
      <div class="panel">
        <Loaded data={sessions}>
          {({ items, next }) => (
            <>
              {items.length === 0 ? (
                <Empty title="No sessions yet" command="fieldcast sessions create --agent-id krios-1">
                  A session is one microscope at work.{" "}
                  {mayOperate ? "Open one above, or with" : "An operator opens one with"}:
                </Empty>
              ) : (
                <Table
                  rows={items}
                  keyOf={({ session_id }) => session_id}
                  columns={[
                    ["Session", ({ session_id }) => <a href={linkTo(["sessions", session_id])}>{session_id}</a>],
                    ["Name", ({ name }) => name, "wide quiet"],
                    ["Agent", ({ agent_id }) => agent_id, "minor"],
                    ["State", (session) => <ConnectionBadge {...session} />],
                    ["Mode", ({ policy }) => words(policy.mode), "minor"],
                    ["Waiting", (session) => whole(waitingIn(session)), "number"],
                    ["Done", ({ counts }) => whole(counts.processed), "number"],
                    ["Failed", ({ counts }) => whole(counts.failed), "number minor"],
                    ["Opened", ({ created_at }) => <Time of={created_at} />, "number minor"],
                  ]}
                />
              )}
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </div>
    </>
  );
}
