import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { type Diagnosis, type Finding, SEVERITIES } from "./insight-schemas.js";
import type { Symptoms } from "./symptoms.js";

const MANY_RECONNECTS = 5;
const SLOW_OUTCOME_MS = 300_000;

const ADVICE_BY_CAUSE: ReadonlyArray<[RegExp, string]> = [
  [/^no_acknowledgement$/, "The agent's POSTs may be blocked or refused. Look at its output."],
  [/^no_outcome$/, "The agent stored them and never finished. See whether its handler hangs."],
  [
    /^(delivery_unknown|interrupted)$/,
    "They may or may not have been carried out. Check the microscope before you resend.",
  ],
  [/^No handler/, "Start the agent with --athena or --exec."],
];

export const USUAL_RESULTS_SECONDS = 900;

/** `resultsMs` is for how long results may stay away once they have begun. */
export function diagnose(symptoms: Symptoms, parked: number, resultsMs = USUAL_RESULTS_SECONDS * 1000): Diagnosis {
  const { session_id, connected } = symptoms.session;
  const findings = [
    ...checkSession(symptoms),
    ...checkConnection(symptoms),
    ...checkInstructions(symptoms),
    ...checkFlow(symptoms, resultsMs),
    ...checkResults(parked),
  ];
  findings.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  const gravest = findings.find((one): one is Finding & { severity: "problem" | "warning" } => one.severity !== "note");
  return {
    status: gravest?.severity ?? "ok",
    summary: gravest?.message ?? "The agent is connected, and nothing is wrong.",
    session_id,
    connected,
    findings,
  };
}

function finding(severity: Finding["severity"], code: Finding["code"], message: string, advice: string): Finding {
  return { severity, code, message, advice };
}

function* checkSession({ session, nowMs }: Symptoms): Generator<Finding> {
  const { session_id, status, closed_at, close_reason, counts, policy } = session;
  if (status === "closed") {
    const how = close_reason === "idle" ? "ended for lack of activity" : "was closed";
    yield finding(
      "problem",
      "no_session",
      `The agent has no active session: ${session_id} ${how} ${formatElapsed(nowMs, closed_at)} ago.`,
      "Open a new session.",
    );
    return;
  }
  if (status === "paused")
    yield finding("warning", "paused", `The session is paused, with ${counts.queued} queued.`, "Resume it.");
  if (counts.awaiting_approval > 0) {
    yield finding(
      "warning",
      "awaiting_approval",
      `Instructions that wait for a person: ${counts.awaiting_approval}.`,
      "Approve or reject them before they expire.",
    );
  }
  if (counts.queued + counts.awaiting_approval >= policy.max_open_instructions * 0.8) {
    yield finding(
      "warning",
      "queue_nearly_full",
      `The queue is near its limit of ${policy.max_open_instructions}.`,
      "Let the agent catch up, or cancel some.",
    );
  }
  if (session.guards === "turned") {
    yield finding(
      "warning",
      "limit_may_not_fit",
      "The default limits skipped three squares for bad micrographs, so they may not fit this grid. The strategy is now yield.",
      "Set limits that suit the sample, such as ctf_resolution_minimum, or set the strategy to yield to keep these.",
    );
  }
  if (
    policy.strategy === "yield" &&
    policy.ends_at &&
    !(policy.planned_squares ?? policy.planned_holes ?? session.acquisition_uuid)
  )
    yield finding(
      "warning",
      "no_plan",
      "The end time cannot be used, since the size of the grid is not known. Only squares that are clearly worse are skipped.",
      "Set planned_squares and planned_holes, or have the agent report the grid with --watch.",
    );
  if (policy.mode === "observe")
    yield finding(
      "note",
      "observing",
      "Decisions are only recorded.",
      "Set the policy's mode to automatic or approve to act on them.",
    );
}

function* checkConnection({ session, lastConnection, silentSinceMs, recent, nowMs }: Symptoms): Generator<Finding> {
  if (session.status === "closed") return;
  const waiting = `${session.counts.queued} queued`;
  if (!lastConnection) {
    yield finding(
      "problem",
      "never_connected",
      `The agent has never connected to this session (${waiting}).`,
      "Start it, and check its URL, key, agent id and session id.",
    );
  } else if (!session.connected) {
    const why = lastConnection.disconnect_reason === "silent" ? "its heartbeats stopped" : "its connection ended";
    const advice = lastConnection.drops_duplicates
      ? "Check that its workstation is on and can reach the server."
      : "Start it again: SmartEM's agent does not reconnect by itself.";
    yield finding(
      "problem",
      "disconnected",
      `The agent is away: ${why} ${formatElapsed(nowMs, lastConnection.disconnected_at)} ago (${waiting}).`,
      advice,
    );
  } else if (silentSinceMs !== undefined) {
    yield finding(
      "problem",
      "heartbeats_late",
      `The agent does not answer: its last heartbeat came ${formatElapsed(nowMs, formatTime(silentSinceMs))} ago (${waiting}).`,
      "It may hang, or its workstation may be asleep or cut off.",
    );
  }
  const superseded = recent.disconnect_reasons.superseded ?? 0;
  if (superseded >= MANY_RECONNECTS) {
    yield finding(
      "warning",
      "competing_agents",
      `A newer connection put out an open one ${superseded} times in the last hour.`,
      "See whether two agents run with the same id.",
    );
  } else if (recent.reconnects >= MANY_RECONNECTS) {
    yield finding(
      "warning",
      "unstable_connection",
      `The agent reconnected ${recent.reconnects} times in the last hour.`,
      "Check the network, and the timeouts of any proxy.",
    );
  }
}

function* checkInstructions({ session, inFlight, recent, ignored, lastError, nowMs }: Symptoms): Generator<Finding> {
  const since = inFlight?.received_at ?? inFlight?.delivered_at ?? null;
  const waitedMs = since ? nowMs - Date.parse(since) : 0;
  const held = `Instruction ${inFlight?.sequence_number} holds up the queue`;
  if (inFlight?.status === "delivered" && session.connected && waitedMs > session.policy.ack_timeout_seconds * 1000) {
    yield finding(
      "problem",
      "unacknowledged",
      `${held}: it has had no acknowledgement for ${formatElapsed(nowMs, since)}.`,
      "The agent may hang, or a proxy may be buffering its stream.",
    );
  }
  if (inFlight?.status === "received" && waitedMs > SLOW_OUTCOME_MS) {
    yield finding(
      "warning",
      "slow_outcome",
      `${held}: the agent has had it for ${formatElapsed(nowMs, since)}.`,
      "See whether its handler hangs.",
    );
  }
  if (ignored > 0) {
    const message = `Instructions that the agent called processed without knowing their type: ${ignored}.`;
    yield finding(
      "problem",
      "ignored_instructions",
      message,
      'SmartEM\'s agent needs a session with dialect "microscope".',
    );
  }
  for (const { status, cause, count } of recent.failures) {
    const advice =
      ADVICE_BY_CAUSE.find(([pattern]) => pattern.test(cause))?.[1] ?? "Their traces hold the agent's reports.";
    yield finding("warning", status, `${count} ${status} in the last hour: ${cause}`, advice);
  }
  if (recent.counts.expired > 0)
    yield finding(
      "warning",
      "expired",
      `${recent.counts.expired} expired in the last hour.`,
      "Resend those that still matter.",
    );
  if (lastError) {
    yield finding(
      "warning",
      "logged_error",
      `The agent logged an error ${formatElapsed(nowMs, lastError.received_at)} ago: ${storable(lastError.message, 200)}`,
      "Read the session's logs.",
    );
  }
}

function* checkFlow(
  { session: { status, policy }, lastResultAt, nowMs }: Symptoms,
  resultsMs: number,
): Generator<Finding> {
  const dueAtMs = Date.parse(lastResultAt ?? "") + resultsMs;
  // At the end of the night they are meant to stop.
  if (status !== "active" || !(dueAtMs <= nowMs) || (policy.ends_at && Date.parse(policy.ends_at) <= dueAtMs)) return;
  yield finding(
    "warning",
    "results_stopped",
    `Results have stopped: the last came ${formatElapsed(nowMs, lastResultAt ?? null)} ago.`,
    "See whether the microscope still collects, and the pipeline still runs. If the work is done, close the session.",
  );
}

function* checkResults(parked: number): Generator<Finding> {
  if (parked === 0) return;
  yield finding(
    "note",
    "parked_results",
    `Pipeline messages that fit no session: ${parked}.`,
    "If they are this microscope's, see that its acquisition is being reported.",
  );
}

export function formatElapsed(nowMs: number, since: string | null): string {
  const seconds = Math.max(0, Math.round((nowMs - Date.parse(since ?? "")) / 1000));
  return seconds < 120
    ? `${seconds} s`
    : seconds < 7200
      ? `${Math.round(seconds / 60)} min`
      : `${Math.round(seconds / 3600)} h`;
}
