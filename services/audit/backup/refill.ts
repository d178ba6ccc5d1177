import { holdAfterRestore } from "#domain/microscopes/restoring.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { isOpen } from "#domain/microscopes/state.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { type Refill, startRefill } from "#infra/event-log/log/copying.js";
import { decodeFrames } from "#infra/event-log/log/message-frames.js";
import { streamOfSubject, subjectOf } from "#infra/event-log/log/streams.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import type { NatsFiles } from "#infra/event-log/nats/connecting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { ALL_AGGREGATES } from "../../server/areas.js";
import { type Contents, DamagedBackup, type Entry, jsonOf, readBackup } from "./backup-file.js";
import { BucketPageSchema } from "./format.js";

const SESSIONS = subjectOf({ kind: sessionAggregate.kind }).slice(0, -1);
const BLOBS_AT_ONCE = 16;

export interface Target {
  natsUrl: string;
  natsFiles: NatsFiles;
  replicas: number;
  blobs: Blobs;
  logger: Logger;
  stopped: AbortSignal;
}

export interface Refilled {
  pausedSessions: string[];
  /** Blobs whose bytes did not have their SHA-256 when the backup was taken. They are left out. */
  damagedBlobs: string[];
}

/** Puts a backup that has been checked into NATS and the blob store. If it fails, NATS is left as it was. */
export async function refillFrom(file: string, checked: Contents, target: Target): Promise<Refilled> {
  const broker = await connectBroker(target.natsUrl, target.logger, target.natsFiles);
  try {
    const refill = await startRefill(broker, checked.manifest.log_id, target.replicas);
    try {
      const { sessionIds, damagedBlobs } = await pour(file, checked, refill, target);
      const pausedSessions = await holdSessions(sessionIds, target);
      await refill.finish();
      return { pausedSessions, damagedBlobs };
    } catch (error) {
      // If this fails too, the log stays marked as unfinished.
      await refill.undo().catch(() => {});
      throw error;
    }
  } finally {
    await broker.close();
  }
}

async function pour(
  file: string,
  checked: Contents,
  refill: Refill,
  { blobs, stopped }: Target,
): Promise<{ sessionIds: string[]; damagedBlobs: string[] }> {
  const subjects = new Set<string>();
  const damagedBlobs: string[] = [];
  const keeping: Promise<void>[] = [];

  async function take(entry: Entry): Promise<void> {
    stopped.throwIfAborted();
    const [kind, name = "", sha256 = ""] = entry.name.split("/");
    if (kind === "log") {
      for await (const commits of decodeFrames(entry.bytes)) {
        for (const { subject } of commits) if (subject.startsWith(SESSIONS)) subjects.add(subject);
        await refill.addCommits(commits);
      }
    } else if (kind === "buckets") {
      const page = await jsonOf(entry, BucketPageSchema);
      await refill.addEntries(
        name,
        page.map(([subject, value]) => ({
          subject,
          bytes: Buffer.from(value, "base64"),
        })),
      );
    } else if (kind === "blobs") {
      const staged = await blobs.stage(entry.bytes);
      if (staged.sha256 !== sha256) damagedBlobs.push(sha256);
      const kept = staged.sha256 === sha256 ? staged.keep() : staged.discard();
      // Its failure is raised when its turn comes.
      kept.catch(() => {});
      if (keeping.push(kept) > BLOBS_AT_ONCE) await keeping.shift();
    } else {
      throw new DamagedBackup(`holds ${entry.name}, which this release does not know`);
    }
  }

  const { digest } = await readBackup(file, "Restored", take).finally(() => Promise.allSettled(keeping));
  await Promise.all(keeping);
  if (digest !== checked.digest) throw new DamagedBackup("was replaced while it was being restored");
  return { sessionIds: [...subjects].map((subject) => streamOfSubject(subject).entityId), damagedBlobs };
}

async function holdSessions(
  sessionIds: string[],
  { natsUrl: url, natsFiles: files, replicas, logger, stopped }: Target,
): Promise<string[]> {
  const store = await openEventStore({
    url,
    files,
    replicas,
    aggregates: ALL_AGGREGATES,
    isRestoring: true,
    logger,
    metrics: createMetrics(),
  });
  const paused: string[] = [];
  try {
    for (const sessionId of sessionIds) {
      stopped.throwIfAborted();
      const isHeld = await store.entities.execute(sessionAggregate, sessionId, systemOrigin("restore"), {
        decide: holdAfterRestore,
        answer: (session, events) =>
          isOpen(session) && (session.open.size > 0 || events.some(({ type }) => type !== "AgentDisconnected")),
      });
      if (isHeld) paused.push(sessionId);
    }
    return paused;
  } finally {
    await store.stop();
  }
}
