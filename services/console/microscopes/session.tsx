import type { VNode } from "preact";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { linkTo, linkWith, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { moment, whole, words } from "../parts/format.js";
import { Heading, Loaded, Notice, Stat } from "../parts/page.js";
import { AgentLog } from "./agent-log.js";
import { AtlasPanel } from "./atlas.js";
import { Approvals, Instructions } from "./instructions.js";
import { PolicyEditor } from "./policy.js";
import { Quality } from "./quality.js";
import { ConnectionBadge } from "./sessions.js";
import { Yield } from "./yield.js";

const TRAIL: [string, string][] = [["Sessions", linkTo(["sessions"])]];

export function Session({ sessionId }: { sessionId: string }): VNode {
  const path = pathTo("GET /sessions/:session_id", { params: { session_id: sessionId } });
  const data = useData(path, { topics: [`session/${sessionId}`] });
  const isPolicy = useAddress().query.tab === "policy";
  const [session, mayOperate, mayAudit] = [data.value, useMay("operator"), useMay("auditor")];
  return (
    <>
      <Heading title={sessionId} trail={TRAIL} beside={session && <ConnectionBadge {...session} />}>
        {session && mayOperate && <Controls {...session} />}
      </Heading>
      <Loaded data={data}>
        {(session) => (
          <>
            <nav class="tabs" aria-label="Session">
              <a href={linkWith({ tab: undefined })} aria-current={!isPolicy && "page"}>
                Activity
              </a>
              <a href={linkWith({ tab: "policy" })} aria-current={isPolicy && "page"}>
                Policy
              </a>
              {mayAudit && <a href={linkTo(["log"], { stream: `session/${sessionId}` })}>Events</a>}
              <small>
                {[session.name, `Agent ${session.agent_id}`, `Opened ${moment(session.created_at)}`]
                  .filter(Boolean)
                  .join(" · ")}
              </small>
            </nav>
            {isPolicy ? <PolicyEditor session={session} /> : <Activity session={session} />}
          </>
        )}
      </Loaded>
    </>
  );
}

function Controls({ session_id, status }: SessionView): VNode | null {
  const post = (verb: "pause" | "resume" | "close") => () =>
    api.request(`POST /sessions/:session_id/${verb}`, { params: { session_id } });
  if (status === "closed") return null;
  return (
    <>
      {status === "paused" ? (
        <Action label="Resume" kind="primary" run={post("resume")} done="The session goes on." />
      ) : (
        <Action label="Pause" run={post("pause")} done="The queue is held back." />
      )}
      <Action label="Close session" kind="danger" question="Close this session?" run={post("close")}>
        <p>What is queued is cancelled, and the session cannot be opened again.</p>
      </Action>
    </>
  );
}

function Activity({ session }: { session: SessionView }): VNode {
  const { counts, policy, status } = session;
  return (
    <>
      <dl class="stats small">
        <Stat label="Mode">{words(policy.mode)}</Stat>
        <Stat label="To approve">{whole(counts.awaiting_approval)}</Stat>
        <Stat label="Queued">{whole(counts.queued)}</Stat>
        <Stat label="With the agent">{whole(counts.delivered + counts.received)}</Stat>
        <Stat label="Processed">{whole(counts.processed)}</Stat>
        <Stat label="Not carried out">
          {whole(counts.failed + counts.declined + counts.expired + counts.cancelled)}
        </Stat>
      </dl>
      {status !== "closed" && <Problems {...session} />}
      {counts.awaiting_approval > 0 && <Approvals session={session} />}
      <div class="columns">
        <div class="stack">
          <AtlasPanel session={session} />
          <AgentLog sessionId={session.session_id} />
        </div>
        <div class="stack">
          <Yield session={session} />
          <Quality session={session} />
        </div>
      </div>
      <Instructions session={session} />
    </>
  );
}

function Problems({ agent_id, session_id }: SessionView): VNode {
  const path = pathTo("GET /agents/:agent_id/diagnosis", { params: { agent_id } });
  const findings = useData(path, { topics: [`session/${session_id}`], everyMs: 15_000 }).value?.findings ?? [];
  return (
    <>
      {findings
        .filter(({ severity, code }) => severity === "problem" || code === "limit_may_not_fit")
        .map(({ code, message, advice }) => (
          <Notice key={code} tone="warn">
            <strong>{message}</strong> {advice}
          </Notice>
        ))}
    </>
  );
}
