import type { VNode } from "preact";
import type { SessionLine } from "#projections/microscopes/console/schemas.js";
import type { Finding } from "#projections/microscopes/insight-schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { go, linkTo, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import type { Once } from "../parts/action.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { timeIn, whole, words } from "../parts/format.js";
import { Empty, Heading, Loaded, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { END_FIELD } from "./policy-fields.js";

export function waitingIn({ counts }: SessionView): number {
  return counts.queued + counts.awaiting_approval;
}

export function isUnanswering(findings: Finding[] = []): boolean {
  return findings.some(({ code }) => code === "heartbeats_late" || code === "unacknowledged");
}

export function ConnectionBadge({ status, connected, close_reason, is_unanswering }: SessionLine): VNode {
  if (status === "closed") return <Badge status={close_reason === "idle" ? "closed as idle" : status} />;
  const link = !connected ? "away" : is_unanswering ? "not answering" : undefined;
  if (!link) return <Badge status={status === "active" ? "connected" : status} />;
  return <Badge status={status === "active" ? link : `${status}, ${link}`} tone="bad" />;
}

async function openSession({ agent_id = "", name, ends_at }: Fields, once: Once): Promise<void> {
  const body = { agent_id, name: name || undefined, policy: { ends_at: timeIn(ends_at) } };
  const { session_id } = await api.request("POST /sessions", { body, ...once });
  go(linkTo(["sessions", session_id]));
}

export function Sessions(): VNode {
  const { after } = useAddress().query;
  const mayOperate = useMay("operator");
  const sessions = useData(pathTo("GET /console/sessions", { query: { after, limit: 25 } }), {
    topics: ["session"],
    everyMs: 5000,
  });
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
                <Empty title="No sessions yet">
                  A session is one microscope at work.{" "}
                  {mayOperate ? "Choose New session above." : "An operator opens one."}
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
