import { randomUUID } from "node:crypto";
import { messageOf } from "#infra/process/errors.js";
import { counted, plain, progressLine, show, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { InstructionView, SessionView } from "#projections/microscopes/schemas.js";
import type { Page } from "#projections/rows.js";
import { call, connectTransport, pagesOf, type RemoteFlags } from "../cli/remote.js";
import { withRetries } from "../client/errors.js";
import { route } from "../client/node-transport.js";
import { instructionsOf, outcomeOf, replayOf, requestFor, wasWithheld } from "./recording.js";
import { startStandIn } from "./stand-in.js";

const POLL_MS = 100;
const MAX_LISTED_DIFFERENCES = 100;

export type ReplayFlags = RemoteFlags & { session: string; speed?: string; agentId?: string; wait?: boolean };

interface Comparison {
  differing: number;
  /** The first hundred. */
  differences: { instruction_id: string; replay_of?: string; recorded: string; replayed: string }[];
}

export async function replay(flags: ReplayFlags): Promise<void> {
  const speed = speedOf(flags.speed);
  const recorded = await sessionOf(flags, flags.session);
  const agentId = flags.agentId ?? `replay-${randomUUID().slice(0, 8)}`;
  const { items } = await call<Page<InstructionView>>(
    flags,
    "GET",
    route`/sessions/${flags.session}/instructions?limit=1`,
  );
  if ([recorded.agent_id, ...items.map((first) => replayOf(first).agent_id)].includes(agentId)) {
    throw new Error(
      `${agentId} is the original agent of session ${flags.session}, and would carry everything out again. Name a test agent.`,
    );
  }
  const { dialect, policy } = recorded;
  const opening = { agent_id: agentId, name: `Replay of ${flags.session}`, dialect, policy };
  const { session_id: sessionId } = await call<SessionView>(flags, "POST", "/sessions", opening);
  warn(plain(`Playing into session ${sessionId} of agent ${agentId}.`));

  const ending = new AbortController();
  const { signal } = ending;
  stopSignal().addEventListener("abort", () => ending.abort(new Error(`Stopped. Session ${sessionId} is closed.`)));
  const close = (): Promise<unknown> => call(flags, "POST", route`/sessions/${sessionId}/close`);
  const standIn = flags.agentId === undefined ? await startStandIn(flags, agentId, sessionId) : undefined;
  standIn?.done.catch((error: unknown) =>
    ending.abort(new Error(`The built-in agent was refused: ${messageOf(error)} Use an admin's key, or --agent-id.`)),
  );
  try {
    if (flags.wait)
      await waitOn(flags, sessionId, signal, async ({ connected }) => !connected && `${agentId} to connect`);
    const counts = await play(flags, recorded, { sessionId, speed, signal });
    const finished =
      (standIn || flags.wait) && (await waitOn(flags, sessionId, signal, (session) => outcomesAwaited(flags, session)));
    const comparison = finished ? await compare(flags, finished) : undefined;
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

function speedOf(text = "1"): number {
  const speed = text.toLowerCase() === "max" ? Infinity : Number(text);
  if (!(speed > 0)) throw new UsageError(`--speed must be a number above 0, or max, not "${text}".`);
  return speed;
}

function sessionOf(flags: RemoteFlags, sessionId: string): Promise<SessionView> {
  return call(flags, "GET", route`/sessions/${sessionId}`);
}

/** Asks for the session until it is closed, or `awaited` names nothing more to wait for. */
async function waitOn(
  flags: RemoteFlags,
  sessionId: string,
  signal: AbortSignal,
  awaited: (session: SessionView) => Promise<string | false>,
): Promise<SessionView> {
  const progress = progressLine();
  for (;;) {
    const session = await withRetries(() => sessionOf(flags, sessionId), { signal });
    const what = session.status !== "closed" && (await awaited(session));
    if (!what) return session;
    progress(plain(`Waiting for ${what}`));
    await pause(POLL_MS, signal);
    signal.throwIfAborted();
  }
}

async function play(
  flags: RemoteFlags,
  recorded: SessionView,
  { sessionId, speed, signal }: { sessionId: string; speed: number; signal: AbortSignal },
): Promise<{ played: number; withheld: number }> {
  const client = connectTransport(flags);
  const progress = progressLine();
  const counts = { played: 0, withheld: 0 };
  let first: { recordedMs: number; playedMs: number } | undefined;
  try {
    for await (const instruction of instructionsOf(flags, recorded)) {
      if (await wasWithheld(flags, instruction)) {
        counts.withheld += 1;
        continue;
      }
      const recordedMs = Date.parse(instruction.created_at);
      first ??= { recordedMs, playedMs: performance.now() };
      const waitMs = first.playedMs + (recordedMs - first.recordedMs) / speed - performance.now();
      if (waitMs > 0) await pause(waitMs, signal);
      signal.throwIfAborted();
      const request = { body: requestFor(instruction), headers: { "idempotency-key": randomUUID() } };
      // A full queue or a restart of the server only delays it.
      await withRetries(() => client.request("POST", route`/sessions/${sessionId}/instructions`, request), {
        signal,
        onRetry: (error) => progress(plain(`${error.message} Trying again.`)),
      });
      progress(`Played ${counted(++counts.played, "instruction")}`);
    }
    return counts;
  } finally {
    client.close();
  }
}

async function outcomesAwaited(flags: RemoteFlags, { session_id, counts }: SessionView): Promise<string | false> {
  let open = counts.queued + counts.delivered;
  if (open === 0 && counts.received > 0) {
    // An agent that sends no outcomes finishes an instruction by receiving it, so the status does not tell.
    for await (const page of pagesOf<InstructionView>(flags, route`/sessions/${session_id}/instructions`, {
      status: "received",
    }))
      open += page.filter(({ finished_at }) => !finished_at).length;
  }
  return open > 0 && counted(open, "outcome");
}

async function compare(flags: RemoteFlags, session: SessionView): Promise<Comparison> {
  const comparison: Comparison = { differing: 0, differences: [] };
  for await (const instruction of instructionsOf(flags, session)) {
    const { outcome: recorded, instruction_id: replay_of } = replayOf(instruction);
    if (!recorded || recorded === outcomeOf(instruction)) continue;
    const replayed = instruction.reason ?? instruction.status;
    if (++comparison.differing <= MAX_LISTED_DIFFERENCES)
      comparison.differences.push({ instruction_id: instruction.instruction_id, replay_of, recorded, replayed });
  }
  return comparison;
}
