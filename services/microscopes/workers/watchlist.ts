import { nextDeadlineMs } from "#domain/microscopes/deadlines.js";
import type { AgentConnected } from "#domain/microscopes/events.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { snapshotsIn } from "#infra/event-log/entities/snapshots.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { Mark } from "#infra/event-log/log/cursor.js";
import { shareFresh } from "#infra/process/waiting.js";

const NAME = "watchlist";
const AT_ONCE = 32;

export interface Watched {
  sessionId: string;
  deadlineMs: number;
  connection?: AgentConnected;
  heartbeatTimeoutMs: number;
  openInstructions: number;
}

/** The sessions to which time can still do something. */
export interface Watchlist {
  current(): Promise<Watched[]>;
  /** Spares the next start from reading the whole log to find them. */
  save(): Promise<void>;
  stop(): void;
}

export async function openWatchlist(store: EventStore): Promise<Watchlist> {
  const { log, entities } = store;
  const snapshots = snapshotsIn(await store.derivedBucket("dispatcher"));
  const snapshot = await snapshots.load<string[]>(NAME);
  const saved = snapshot && (await log.holds(snapshot.mark)) ? snapshot : undefined;
  const changed = new Set(saved?.state);
  const watched = new Map<string, Watched>();
  const unread = { after: saved?.mark.sequence ?? 0, upTo: log.position, stream: { kind: sessionAggregate.kind } };
  let heard: Mark | undefined;
  const stop = log.listen(({ stream, sequence, hash }) => {
    if (stream.kind === sessionAggregate.kind) changed.add(stream.entityId);
    heard = { sequence, hash };
  });

  async function look(sessionId: string): Promise<void> {
    const session = await entities.read(sessionAggregate, sessionId);
    changed.delete(sessionId);
    const { connection, policy, open } = session;
    const deadlineMs = nextDeadlineMs(session);
    if (deadlineMs === Infinity && !connection) watched.delete(sessionId);
    else
      watched.set(sessionId, {
        sessionId,
        deadlineMs,
        connection,
        heartbeatTimeoutMs: policy.heartbeat_timeout_seconds * 1000,
        openInstructions: open.size,
      });
  }

  const current = shareFresh(async () => {
    for await (const page of log.read(unread)) {
      for (const { stream } of page) changed.add(stream.entityId);
      unread.after = page.at(-1)?.sequence ?? unread.after;
    }
    unread.after = unread.upTo;
    const ids = [...changed];
    // A session that cannot be loaded stays marked as changed, and holds up no other.
    for (let start = 0; start < ids.length; start += AT_ONCE)
      await Promise.allSettled(ids.slice(start, start + AT_ONCE).map(look));
    return [...watched.values()];
  });

  return {
    current,
    stop,
    async save() {
      if (!heard || unread.after < unread.upTo) return;
      const { saved } = snapshots.save(NAME, heard, [...new Set([...watched.keys(), ...changed])]);
      heard = undefined;
      await saved;
    },
  };
}
