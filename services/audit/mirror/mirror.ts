import { Counter, Gauge } from "prom-client";
import { addUnder } from "#domain/lists.js";
import type { Commit } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { streamName } from "#infra/event-log/log/streams.js";
import { messageOf } from "#infra/process/errors.js";
import { inParallel } from "#infra/process/parallel.js";
import { pause } from "#infra/process/waiting.js";
import { type Health, repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { MirrorSettings } from "../settings.js";
import { type CopyEntity, createEntityCopier } from "./entity-streams.js";
import { openProgress } from "./progress.js";
import { Diverged, Overtaken, openRemoteStore } from "./remote-store.js";

const RETRY_MS = 500;
const DIVERGED_RETRY_MS = 30_000;
/** Lets a busy log's commits share their appends. */
const GATHER_MS = 50;
const CATCHING_UP_COMMITS = 500;
const STREAMS_AT_ONCE = 16;
const TOLERATED_LAG_COMMITS = 10_000;

export interface Mirror extends Worker {
  health(): Health;
}

export interface MirrorOptions extends MirrorSettings {
  log: EventLog;
  logger: Logger;
  metrics: Pick<Metrics, "registry">;
}

/** Copies the log to EventStoreDB, a stream for each entity. A second copy of it is harmless. */
export function startMirror({ log, logger, metrics, ...settings }: MirrorOptions): Mirror {
  const remote = openRemoteStore(settings);
  let done = 0;
  let problem: string | undefined = "The EventStoreDB mirror has not answered yet.";
  const lag = (): number => Math.max(0, log.position - done);

  const registers = [metrics.registry];
  const mirrored = new Counter({
    name: "fieldcast_mirror_events_total",
    help: "Events sent to EventStoreDB",
    registers,
  });
  for (const [name, help, read] of [
    ["fieldcast_mirror_lag_commits", "Commits that EventStoreDB does not have yet", lag],
    [
      "fieldcast_mirror_up",
      "1 while the mirror is in touch with EventStoreDB and agrees with it",
      () => Number(!problem),
    ],
  ] as const) {
    const gauge: Gauge = new Gauge({ name, help, registers, collect: () => gauge.set(read()) });
  }

  async function follow(stopped: AbortSignal): Promise<void> {
    const progress = await openProgress(log, remote);
    const copier = createEntityCopier(log, remote);
    done = progress.done;
    if (done >= log.position) problem = undefined;
    for await (const commits of log.follow(done, stopped)) {
      const { sequence = done, hash = "" } = commits.at(-1) ?? {};
      await progress.announce(done, { sequence, hash });
      mirrored.inc(await copyBatch(copier, commits, done, stopped));
      if (stopped.aborted) return;
      [done, problem] = [sequence, undefined];
      if (lag() < CATCHING_UP_COMMITS) await pause(GATHER_MS, stopped);
    }
  }

  const following = repeat({ what: "mirror the log to EventStoreDB", pauseMs: RETRY_MS, logger }, (stopped) =>
    follow(stopped).catch((error: unknown) => {
      // Another copy is at work. The next round goes on from where that has got to.
      if (error instanceof Overtaken) return;
      // /health is public, so it gets no address or stream name.
      problem =
        error instanceof Diverged
          ? "The EventStoreDB mirror has diverged from this log, and is no longer written to."
          : "The EventStoreDB mirror cannot be written to.";
      if (!(error instanceof Diverged)) throw error;
      logger.error(
        `The mirror has diverged: ${messageOf(error)}. To start a new one beside it, set another FIELDCAST_ESDB_PREFIX.`,
      );
      return pause(DIVERGED_RETRY_MS, stopped);
    }),
  );

  return {
    health() {
      if (problem) return { status: "down", details: problem };
      if (lag() > TOLERATED_LAG_COMMITS)
        return { status: "degraded", details: `The EventStoreDB mirror is ${lag()} commits behind.` };
      return { status: "ok", details: `${lag()} ${lag() === 1 ? "commit" : "commits"} behind` };
    },
    async stop() {
      await following.stop();
      await remote.close();
    },
  };
}

/** Leaves nothing in flight, also when it fails. */
async function copyBatch(copy: CopyEntity, commits: Commit[], after: number, stopped: AbortSignal): Promise<number> {
  const byEntity = new Map<string, Commit[]>();
  for (const commit of commits) {
    const name = streamName(commit.stream);
    addUnder(byEntity, name, commit);
  }
  let count = 0;
  await inParallel(byEntity.values(), STREAMS_AT_ONCE, async (own) => {
    const sent = own[0] && !stopped.aborted ? await copy(own[0].stream, own, after) : 0;
    count += sent;
  });
  return count;
}
