import { nextExpiryMs, type Wait, waitsOf } from "#domain/microscopes/deadlines.js";
import type { AgentConnected } from "#domain/microscopes/events.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { isOpen } from "#domain/microscopes/state.js";
import { snapshotsIn } from "#infra/event-log/entities/snapshots.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { keepStopwatches } from "#infra/event-log/kept-stopwatches.js";
import type { Mark } from "#infra/event-log/log/cursor.js";
import type { UptimeOf } from "#infra/process/stopwatch.js";
import type { Uptime } from "#infra/process/uptime.js";
import { shareFresh } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";

const NAME = "watchlist";
const AT_ONCE = 32;
/** A look costs more the more is open, so a busy session with a long queue is looked at less often. */
const REST = { perInstructionMs: 20, mostMs: 2000, shareOfTimeout: 0.1 };
/** After an absence, agents get this long to come back, which is several of their tries. */
const GRACE_MS = 60_000;

/** How much is left of a wait that began at this uptime. */
function leftMs(uptime: Uptime, startMs: number, limitMs: number): number {
  return Math.max(startMs + limitMs - uptime.nowMs(), Math.min(limitMs, GRACE_MS) - uptime.backForMs());
}

/** Whether a wait that began at this uptime is over. */
export function isOver(uptime: Uptime, startMs: number, limitMs: number): boolean {
  return leftMs(uptime, startMs, limitMs) <= 0;
}

/** No other of the waits can be over before one of these is. */
function firstToRunOut(waits: Wait[], uptimeOf: UptimeOf): Wait[] {
  const byGrace = new Map<number, { wait: Wait; endMs: number }>();
  for (const wait of waits) {
    const [graceMs, endMs] = [Math.min(wait.limitMs, GRACE_MS), uptimeOf(wait.sinceMs) + wait.limitMs];
    if (endMs < (byGrace.get(graceMs)?.endMs ?? Infinity)) byGrace.set(graceMs, { wait, endMs });
  }
  return [...byGrace.values()].map(({ wait }) => wait);
}

export interface Watched {
  sessionId: string;
  /** Undefined once the session is closed. */
  agentId?: string;
  /** How long until time has something to do to it, at the least. */
  dueInMs(): number;
  hasRunOut(wait: Wait): boolean;
  connection?: AgentConnected;
  heartbeatTimeoutMs: number;
  openInstructions: number;
}

/** The sessions to which time can still do something. */
export interface Watchlist {
  current(): Promise<Watched[]>;
  /** Whether a session has changed since its last look. */
  hasChanges(): boolean;
  /** Spares the next start from reading the whole log to find them. */
  save(): Promise<void>;
  stop(): Promise<void>;
}

export async function openWatchlist(store: EventStore, uptime: Uptime, logger: Logger): Promise<Watchlist> {
  const { log, entities } = store;
  const bucket = await store.derivedBucket("dispatcher");
  const snapshots = snapshotsIn(bucket);
  const snapshot = await snapshots.load<string[]>(NAME);
  const saved = snapshot && (await log.holds(snapshot.mark)) ? snapshot : undefined;
  const stopwatches = await keepStopwatches(bucket, uptime, logger);
  const changed = new Set(saved?.state);
  const watched = new Map<string, Watched & { restsUntilMs: number }>();
  const unread = { after: saved?.mark.sequence ?? 0, upTo: log.position, stream: { kind: sessionAggregate.kind } };
  let heard: Mark | undefined;
  const stopListening = log.listen(({ stream, sequence, hash }) => {
    if (stream.kind === sessionAggregate.kind) changed.add(stream.entityId);
    heard = { sequence, hash };
  });

  async function look(sessionId: string): Promise<void> {
    const session = await entities.read(sessionAggregate, sessionId);
    changed.delete(sessionId);
    const { connection, policy, open } = session;
    const [expiryMs, waits] = [nextExpiryMs(session), waitsOf(session)];
    if (expiryMs === Infinity && waits.length === 0 && !connection) {
      watched.delete(sessionId);
      return stopwatches.forget(sessionId);
    }
    const stopwatch = stopwatches.of(sessionId);
    const firsts = firstToRunOut(waits, stopwatch.look());
    // A wait that has begun since this look has not run out.
    const leftMsOf = ({ sinceMs, limitMs }: Wait): number =>
      leftMs(uptime, stopwatch.startOf(sinceMs) ?? Infinity, limitMs);
    const timeoutMs = 1000 * Math.min(policy.ack_timeout_seconds, policy.outcome_timeout_seconds);
    watched.set(sessionId, {
      sessionId,
      agentId: isOpen(session) ? session.agentId : undefined,
      dueInMs: () => Math.min(expiryMs - Date.now(), ...firsts.map(leftMsOf)),
      hasRunOut: (wait) => leftMsOf(wait) <= 0,
      connection,
      heartbeatTimeoutMs: policy.heartbeat_timeout_seconds * 1000,
      openInstructions: open.size,
      restsUntilMs:
        performance.now() + Math.min(REST.mostMs, REST.perInstructionMs * open.size, REST.shareOfTimeout * timeoutMs),
    });
  }

  const current = shareFresh(async () => {
    for await (const page of log.read(unread)) {
      for (const { stream } of page) changed.add(stream.entityId);
      unread.after = page.at(-1)?.sequence ?? unread.after;
    }
    unread.after = unread.upTo;
    const ids = [...changed].filter((id) => (watched.get(id)?.restsUntilMs ?? 0) <= performance.now());
    // A session that cannot be loaded stays marked as changed, and holds up no other.
    for (let start = 0; start < ids.length; start += AT_ONCE)
      await Promise.allSettled(ids.slice(start, start + AT_ONCE).map(look));
    return [...watched.values()];
  });

  async function save(): Promise<void> {
    if (!heard || unread.after < unread.upTo) return;
    const { saved } = snapshots.save(NAME, heard, [...new Set([...watched.keys(), ...changed])]);
    heard = undefined;
    await saved;
  }

  return {
    current,
    hasChanges: () => changed.size > 0,
    save,
    async stop() {
      stopListening();
      await Promise.all([save(), stopwatches.stop()]);
    },
  };
}
