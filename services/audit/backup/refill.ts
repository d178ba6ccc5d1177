import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { type Refill, startRefill } from "#infra/event-log/log/copying.js";
import { decodeFrames } from "#infra/event-log/log/message-frames.js";
import { type Stream, streamOfSubject, subjectOf } from "#infra/event-log/log/streams.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import type { NatsFiles } from "#infra/event-log/nats/connecting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { type Contents, DamagedBackup, type Entry, jsonOf, readBackup } from "./backup-file.js";
import { BucketPageSchema } from "./format.js";

const BLOBS_AT_ONCE = 16;

/** What an area does to each of its entities of one kind, before a restored log is used. */
export interface RestoreStep {
  kind: string;
  /** For a kind that has one entity. The step then runs even if the log has none of its events, since all may be lost. */
  entityId?: string;
  /** The field of `fieldcast restore --json` that lists the entities which need a person. */
  reportedAs: string;
  /** Returns whether a person should look at the entity. */
  run(entities: Entities, entityId: string): Promise<boolean>;
  /** Tells that person what to do. */
  describe(entityId: string): string;
}

export interface Target {
  aggregates: Aggregate<unknown, DomainEvent>[];
  steps: readonly RestoreStep[];
  natsUrl: string;
  natsFiles: NatsFiles;
  replicas: number;
  blobs: Blobs;
  logger: Logger;
  stopped: AbortSignal;
}

/** The entities that need a person after a step. */
export interface Report {
  step: RestoreStep;
  entityIds: string[];
}

export interface Refilled {
  reports: Report[];
  /** Blobs whose bytes did not have their SHA-256 when the backup was taken. They are left out. */
  damagedBlobs: string[];
}

/** Puts a backup that has been checked into NATS and the blob store. If it fails, NATS is left as it was. */
export async function refillFrom(file: string, checked: Contents, target: Target): Promise<Refilled> {
  const broker = await connectBroker(target.natsUrl, target.logger, target.natsFiles);
  try {
    const refill = await startRefill(broker, checked.manifest.log_id, target.replicas);
    try {
      const { subjects, damagedBlobs } = await copyContents(file, checked, refill, target);
      const reports = await openAndRunSteps(subjects, target);
      await refill.finish();
      return { reports, damagedBlobs };
    } catch (error) {
      // If this fails too, the log stays marked as unfinished.
      await refill.undo().catch(() => {});
      throw error;
    }
  } finally {
    await broker.close();
  }
}

async function copyContents(
  file: string,
  checked: Contents,
  refill: Refill,
  { blobs, steps, stopped }: Target,
): Promise<{ subjects: Set<string>; damagedBlobs: string[] }> {
  const prefixes = steps.map(({ kind }) => subjectOf({ kind }).slice(0, -1));
  const subjects = new Set<string>();
  const damagedBlobs: string[] = [];
  const keeping: Promise<void>[] = [];

  async function take(entry: Entry): Promise<void> {
    stopped.throwIfAborted();
    const [kind, name = "", sha256 = ""] = entry.name.split("/");
    if (kind === "log") {
      for await (const commits of decodeFrames(entry.bytes)) {
        for (const { subject } of commits)
          if (prefixes.some((prefix) => subject.startsWith(prefix))) subjects.add(subject);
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
  return { subjects, damagedBlobs };
}

async function openAndRunSteps(subjects: Set<string>, target: Target): Promise<Report[]> {
  const { natsUrl: url, natsFiles: files, steps, stopped } = target;
  const store = await openEventStore({ ...target, url, files, isRestoring: true, metrics: createMetrics() });
  return runSteps(store.entities, [...subjects].map(streamOfSubject), steps, stopped).finally(store.stop);
}

export async function runSteps(
  entities: Entities,
  streams: Stream[],
  steps: readonly RestoreStep[],
  stopped: AbortSignal,
): Promise<Report[]> {
  const reports: Report[] = [];
  for (const step of steps) {
    const found = streams.filter(({ kind }) => kind === step.kind).map(({ entityId }) => entityId);
    const entityIds: string[] = [];
    for (const entityId of step.entityId ? [step.entityId] : found) {
      stopped.throwIfAborted();
      if (await step.run(entities, entityId)) entityIds.push(entityId);
    }
    reports.push({ step, entityIds });
  }
  return reports;
}
