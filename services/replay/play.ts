import { randomUUID } from "node:crypto";
import { messageOf } from "#infra/process/errors.js";
import { counted, plain, progressLine, show, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import type { Client } from "../client/index.js";
import { listInstructions, outcomeOf, replayOf, requestFor, wasWithheld } from "./recording.js";
import { type Endpoint, startStandIn } from "./stand-in.js";

const POLL_MS = 100;
const MAX_LISTED_DIFFERENCES = 100;

export type ReplayFlags = { session: string; speed?: string; agentId?: string; wait?: boolean; json?: boolean };

interface Comparison {
  differing: number;
  /** The first hundred. */
  differences: { instruction_id: string; replay_of?: string; recorded: string; replayed: string }[];
}

/** `endpoint` is the client's, for the built-in agent. */
export async function replay(client: Client, endpoint: Endpoint, flags: ReplayFlags): Promise<void> {
  const speed = parseSpeed(flags.speed);
  const params = { session_id: flags.session };
  const recorded = await client.request("GET /sessions/:session_id", { params });
  const agentId = flags.agentId ?? `replay-${randomUUID().slice(0, 8)}`;
  const { items } = await client.request("GET /sessions/:session_id/instructions", { params, query: { limit: 1 } });
  if ([recorded.agent_id, ...items.map((first) => replayOf(first).agent_id)].includes(agentId)) {
    throw new Error(
      `${agentId} is the original agent of session ${flags.session}, and would carry everything out again. Name a test agent.`,
    );
  }
  const { dialect, policy } = recorded;
  const opening = { agent_id: agentId, name: `Replay of ${flags.session}`, dialect, policy };
  const { session_id: sessionId } = await client.request("POST /sessions", { body: opening });
  warn(plain(`Playing into session ${sessionId} of agent ${agentId}.`));

  const ending = new AbortController();
  const { signal } = ending;
  stopSignal().addEventListener("abort", () => ending.abort(new Error(`Stopped. Session ${sessionId} is closed.`)));
  const close = (): Promise<unknown> =>
    client.request("POST /sessions/:session_id/close", { params: { session_id: sessionId } });
  const standIn = flags.agentId === undefined ? await startStandIn(endpoint, agentId, sessionId) : undefined;
  standIn?.done.catch((error: unknown) =>
    ending.abort(new Error(`The built-in agent was refused: ${messageOf(error)} Use an admin's key, or --agent-id.`)),
  );
  try {
    if (flags.wait)
      await pollSession(client, sessionId, signal, async ({ connected }) => !connected && `${agentId} to connect`);
    const counts = await play(client, recorded, { sessionId, speed, signal });
    const finished =
      (standIn || flags.wait) &&
      (await pollSession(client, sessionId, signal, (session) => missingOutcomes(client, session)));
    const comparison = finished ? await compare(client, finished) : undefined;
    if (comparison) await close();
    if (comparison?.differing) process.exitCode = 1;
    show({ session_id: sessionId, agent_id: agentId, ...counts, ...comparison }, flags, () => [
      `Played ${counted(counts.played, "instruction")} of ${flags.session} into session ${sessionId} of agent ${agentId}.`,
      ...(counts.withheld > 0
        ? [`Left out ${counts.withheld} that had been cancelled, replaced or never approved.`]
        : []),
      ...(comparison?.differences ?? []).map(
        (one) => `${one.instruction_id}: ${one.replayed}, but ${one.recorded} in the recording`,
      ),
      comparison ? `Outcomes that differ from the recording: ${comparison.differing}.` : "The session stays open.",
    ]);
  } catch (error) {
    // What is queued must not reach the agent after the person has given up.
    await close().catch(() => {});
    throw signal.aborted ? signal.reason : error;
  } finally {
    await standIn?.stop();
  }
}

function parseSpeed(text = "1"): number {
  const speed = text.toLowerCase() === "max" ? Infinity : Number(text);
  if (!(speed > 0)) throw new UsageError(`--speed must be a number above 0, or max, not "${text}".`);
  return speed;
}

/** Polls until the session is closed, or `awaited` returns false. What it returns is shown as progress. */
async function pollSession(
  client: Client,
  sessionId: string,
  signal: AbortSignal,
  awaited: (session: SessionView) => Promise<string | false>,
): Promise<SessionView> {
  const progress = progressLine();
  for (;;) {
    const session = await client.request("GET /sessions/:session_id", {
      params: { session_id: sessionId },
      patienceMs: Infinity,
      signal,
    });
    const what = session.status !== "closed" && (await awaited(session));
    if (!what) return session;
    progress(plain(`Waiting for ${what}`));
    await pause(POLL_MS, signal);
    signal.throwIfAborted();
  }
}

async function play(
  client: Client,
  recorded: SessionView,
  { sessionId, speed, signal }: { sessionId: string; speed: number; signal: AbortSignal },
): Promise<{ played: number; withheld: number }> {
  const progress = progressLine();
  const counts = { played: 0, withheld: 0 };
  let first: { recordedMs: number; playedMs: number } | undefined;
  for await (const instruction of listInstructions(client, recorded)) {
    if (await wasWithheld(client, instruction)) {
      counts.withheld += 1;
      continue;
    }
    const recordedMs = Date.parse(instruction.created_at);
    first ??= { recordedMs, playedMs: performance.now() };
    const waitMs = first.playedMs + (recordedMs - first.recordedMs) / speed - performance.now();
    if (waitMs > 0) await pause(waitMs, signal);
    signal.throwIfAborted();
    await client.request("POST /sessions/:session_id/instructions", {
      params: { session_id: sessionId },
      body: requestFor(instruction),
      // A full queue or a restart of the server only delays it.
      patienceMs: Infinity,
      signal,
      onRetry: (error) => progress(plain(`${error.message} Trying again.`)),
    });
    progress(`Played ${counted(++counts.played, "instruction")}`);
  }
  return counts;
}

async function missingOutcomes(client: Client, { session_id, counts }: SessionView): Promise<string | false> {
  let open = counts.queued + counts.delivered;
  if (open === 0 && counts.received > 0) {
    // An agent that sends no outcomes finishes an instruction by receiving it, so the status does not tell.
    const input = { params: { session_id }, query: { status: "received" } } as const;
    for await (const { finished_at } of client.items("GET /sessions/:session_id/instructions", input))
      if (!finished_at) open += 1;
  }
  return open > 0 && counted(open, "outcome");
}

async function compare(client: Client, session: SessionView): Promise<Comparison> {
  const comparison: Comparison = { differing: 0, differences: [] };
  for await (const instruction of listInstructions(client, session)) {
    const { outcome: recorded, instruction_id: replay_of } = replayOf(instruction);
    if (!recorded || recorded === outcomeOf(instruction)) continue;
    const replayed = instruction.reason ?? instruction.status;
    if (++comparison.differing <= MAX_LISTED_DIFFERENCES)
      comparison.differences.push({ instruction_id: instruction.instruction_id, replay_of, recorded, replayed });
  }
  return comparison;
}
