// What of the microscopes needs a person, and when one is told.
import { agentsAtWork, type LostAgent, listLostAgents } from "#projections/microscopes/attention.js";
import { MAX_AGENTS } from "#projections/microscopes/console/agents.js";
import { diagnose, formatElapsed } from "#projections/microscopes/diagnosis.js";
import type { Finding } from "#projections/microscopes/insight-schemas.js";
import { gatherSymptoms, type Symptoms } from "#projections/microscopes/symptoms.js";
import { type AttentionItem, type AttentionQuery, viewOf } from "../notifications/attention.js";
import type { MicroscopeServices } from "./services.js";
import type { Patience } from "./settings.js";

const MAX_WATCHED = 10_000;
const DAY_MS = 86_400_000;
/** Long enough for a weekend. */
const LOST_SHOWN_MS = 3 * DAY_MS;
const GONE = "agent_gone";

type Timing = Pick<AttentionItem, "patienceMs" | "sinceMs"> & { kind?: string };

function timingOf({ code, severity }: Finding, symptoms: Symptoms, patience: Patience): Timing {
  const { session, lastConnection, awaitingSince } = symptoms;
  const since = (time: string | null | undefined, seconds: number): Timing => ({
    sinceMs: time ? Date.parse(time) : undefined,
    patienceMs: seconds * 1000,
  });
  if (code === "disconnected")
    return { kind: GONE, ...since(lastConnection?.disconnected_at, patience.agentGoneSeconds) };
  if (code === "heartbeats_late")
    return { kind: GONE, sinceMs: symptoms.silentSinceMs, patienceMs: patience.agentGoneSeconds * 1000 };
  // A session may be opened ahead of its night, or only be fed from a file.
  if (code === "never_connected")
    return { kind: GONE, ...since(undefined, session.counts.queued > 0 ? patience.agentGoneSeconds : Infinity) };
  if (code === "awaiting_approval") return since(awaitingSince, patience.approvalSeconds);
  if (code === "results_stopped") return since(symptoms.lastResultAt, patience.resultsSeconds);
  if (code === "limit_may_not_fit") return { patienceMs: 0 };
  return since(
    undefined,
    severity === "problem" || code === "queue_nearly_full" ? patience.agentGoneSeconds : Infinity,
  );
}

function itemsOf(symptoms: Symptoms, patience: Patience): AttentionItem[] {
  const { agent_id, session_id } = symptoms.session;
  const { findings } = diagnose(symptoms, 0, patience.resultsSeconds * 1000);
  return findings.flatMap((finding) => {
    const { severity, code, message, advice } = finding;
    if (severity === "note" || code === "no_session") return [];
    const { kind = code, ...timing } = timingOf(finding, symptoms, patience);
    // An agent stays gone through a new session, until it connects.
    const key = `${kind} ${kind === GONE ? agent_id : session_id}`;
    const about = { subject: agent_id, view: viewOf("sessions", session_id), isUrgent: severity === "problem" };
    return { key, kind, message, advice, ...about, ...timing };
  });
}

function itemOfLost(
  { agent_id, session_id, disconnected_at, closed_at }: LostAgent,
  patience: Patience,
): AttentionItem {
  const nowMs = Date.now();
  return {
    ...{
      key: `${GONE} ${agent_id}`,
      kind: GONE,
      subject: agent_id,
      view: viewOf("sessions", session_id),
      isUrgent: true,
    },
    message: `The agent went away ${formatElapsed(nowMs, disconnected_at)} ago, and its session has ended for lack of activity.`,
    advice: "Check its workstation, then open a new session.",
    sinceMs: Date.parse(disconnected_at),
    patienceMs: nowMs - Date.parse(closed_at) < DAY_MS ? patience.agentGoneSeconds * 1000 : Infinity,
  };
}

function itemOfParked(count: number): AttentionItem {
  return {
    ...{ key: "parked_results", kind: "parked_results", subject: "The pipeline", view: "", isUrgent: false },
    message: `Parked for want of a session: ${count.toLocaleString("en")} result${count === 1 ? "" : "s"}.`,
    advice: "They apply once their acquisition is reported. The command fieldcast results parked lists them.",
    patienceMs: Infinity,
  };
}

export async function listAttention(
  { read, results, heartbeats, patience }: MicroscopeServices,
  { isForOverview, scope }: AttentionQuery,
): Promise<AttentionItem[]> {
  const most = isForOverview ? MAX_AGENTS : MAX_WATCHED;
  const items = await read(async (database) => {
    const found: AttentionItem[] = [];
    for (const agentId of (await agentsAtWork(database, most, scope)).agentIds.sort()) {
      const symptoms = await gatherSymptoms(database, agentId, heartbeats.lateSince);
      if (symptoms) found.push(...itemsOf(symptoms, patience));
    }
    for (const lost of await listLostAgents(database, most, scope))
      if (!isForOverview || Date.now() - Date.parse(lost.closed_at) < LOST_SHOWN_MS)
        found.push(itemOfLost(lost, patience));
    return found;
  });
  const parked = scope ? 0 : (await results.parking()).waiting.size;
  return parked > 0 ? [...items, itemOfParked(parked)] : items;
}
