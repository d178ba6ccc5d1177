import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Finding } from "#projections/microscopes/insight-schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { linkTo, linkWith, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { RoleContext, useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { moment, whole, words } from "../parts/format.js";
import { Heading, Loaded, Notice, Stat } from "../parts/page.js";
import { AgentLog } from "./agent-log.js";
import { useAsOf } from "./as-of.js";
import { AtlasPanel } from "./atlas.js";
import { Feed } from "./feed.js";
import { Approvals, Instructions } from "./instructions.js";
import { PolicyEditor } from "./policy.js";
import { Quality } from "./quality.js";
import { ConnectionBadge, isUnanswering } from "./sessions.js";
import { Yield } from "./yield.js";

const TRAIL: [string, string][] = [["Sessions", linkTo(["sessions"])]];

export function Session({ sessionId }: { sessionId: string }): VNode {
  const { as_of } = useAsOf();
  const [held, mayOperate] = [useContext(RoleContext), useMay("operator")];
  // Nothing can be done to the past.
  const role = as_of && mayOperate ? (held.role === "admin" ? "auditor" : "analyst") : held.role;
  return (
    <RoleContext.Provider value={{ ...held, role }}>
      <SessionAsOf key={as_of} sessionId={sessionId} />
    </RoleContext.Provider>
  );
}

function SessionAsOf({ sessionId }: { sessionId: string }): VNode {
  const { as_of, following } = useAsOf(`session/${sessionId}`);
  const data = useData(
    pathTo("GET /sessions/:session_id", { params: { session_id: sessionId }, query: { as_of } }),
    following,
  );
  const isPolicy = useAddress().query.tab === "policy";
  const [session, mayOperate, mayAudit] = [data.value, useMay("operator"), useMay("auditor")];
  const isAdmin = useMay("admin");
  const findings = useFindings(as_of ? undefined : session);
  const badge = session && <ConnectionBadge {...session} is_unanswering={isUnanswering(findings)} />;
  return (
    <>
      <Heading title={sessionId} trail={TRAIL} beside={badge}>
        {session && isAdmin && session.status !== "closed" && <Feed {...session} />}
        {session && mayOperate && <Controls {...session} />}
      </Heading>
      {as_of && (
        <Notice tone="warn">
          This is the session as it was at{" "}
          {mayAudit ? <a href={linkTo(["log"], { event: as_of })}>an event</a> : "an event"} in the past.{" "}
          <a href={linkWith({ as_of: undefined })}>Show it as it is now</a>
        </Notice>
      )}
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
            {isPolicy ? <PolicyEditor session={session} /> : <Activity session={session} findings={findings} />}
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

function Activity({ session, findings }: { session: SessionView; findings: Finding[] }): VNode {
  const { counts, policy } = session;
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
      {/* Above all that comes and goes, which would move its buttons. */}
      {counts.awaiting_approval > 0 && <Approvals session={session} />}
      <Problems agentId={session.agent_id} findings={findings} />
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

/** None for a closed session, whose agent may be at work in another. */
function useFindings(session?: SessionView): Finding[] {
  const isOpen = session !== undefined && session.status !== "closed";
  const path = isOpen
    ? pathTo("GET /agents/:agent_id/diagnosis", { params: { agent_id: session.agent_id } })
    : undefined;
  return useData(path, { topics: [`session/${session?.session_id}`], everyMs: 5000 }).value?.findings ?? [];
}

function Problems({ agentId, findings }: { agentId: string; findings: Finding[] }): VNode {
  const isAdmin = useMay("admin");
  return (
    <>
      {findings
        .filter(
          ({ severity, code }) => severity === "problem" || code === "limit_may_not_fit" || code === "results_stopped",
        )
        .map(({ code, message, advice }) => (
          <Notice key={code} tone="warn">
            <strong>{message}</strong> {advice}{" "}
            {code === "never_connected" && isAdmin && <a href={linkTo(["access"], { agent: agentId })}>Make its key</a>}
          </Notice>
        ))}
    </>
  );
}
