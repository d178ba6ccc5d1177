import {
  addSpan,
  LOSSES_ID,
  type LossAccepted,
  type LossEvent,
  lossesAggregate,
  type Span,
} from "#domain/audit/losses.js";
import { accept, Refusal } from "#domain/decision.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { WholeCopy } from "#infra/event-log/guard/guard.js";
import type { Commit } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { type Stream, streamName } from "#infra/event-log/log/streams.js";
import { retry } from "#infra/process/retry.js";
import { type Report, type RestoreStep, runSteps } from "./backup/refill.js";

export interface AcceptedLoss {
  loss: LossAccepted;
  reports: Report[];
}

/**
 * Goes on with what is left of a damaged log. It records the loss, runs the restore steps, and only then begins a new
 * epoch, at which every process opens the log again. If it is cut off, they stay stopped, and it can be run again.
 */
export async function acceptLoss(
  store: EventStore,
  steps: readonly RestoreStep[],
  origin: Origin,
  stopped: AbortSignal,
): Promise<AcceptedLoss> {
  const { guard } = store.log;
  const { damage } = guard;
  const broken = store.unreadable.firstBroken();
  if (!damage && !broken)
    throw new Refusal("conflict", "No loss is known in the event log, so there is none to accept.");
  const copy = damage && (await guard.findWholeCopy());
  if (copy) throw new Refusal("conflict", describeWholeCopy(copy));
  const description = damage?.description ?? `Commit ${broken} of the event log cannot be read.`;
  const epoch = Math.max(Date.now(), guard.epoch + 1, (damage?.claim?.epoch ?? 0) + 1);
  const unguarded = await store.openUnguarded(epoch);
  const { log, index, entities } = unguarded;
  const record = (event: LossEvent): Promise<void> =>
    entities.execute(
      lossesAggregate,
      LOSSES_ID,
      { ...origin, fingerprint: undefined },
      { decide: () => accept(event), answer() {} },
    );
  try {
    const endedAt = await log.head();
    const { streams, ...lost } = await survey(log, endedAt, steps, stopped);
    const reached = Math.max(endedAt, damage?.claim?.sequence ?? 0);
    const loss: LossAccepted = { type: "LossAccepted", description, endedAt, reached, ...lost };
    await record(loss);
    // The index is made anew, which on a long log takes longer than a command would wait.
    await retry(() => index.lookUp([], log.position), { backoff: { firstMs: 100, maxMs: 1000 }, signal: stopped });
    const reports = await runSteps(entities, streams, steps, stopped);
    await record({ type: "LogReopened", epoch });
    // So that this process is not ready again until it has opened the log anew.
    await guard.check().catch(() => {});
    return { loss, reports };
  } finally {
    await unguarded.stop();
  }
}

function describeWholeCopy({ whole, damaged }: WholeCopy): string {
  return (
    `Nothing is lost, so nothing was accepted: the NATS node ${whole} has the whole log, and now leads it. ` +
    `Stop ${damaged.join(" and then ")}, empty its store, and start it again.`
  );
}

/** Reads the whole log, for what it lacks and for the entities that have a restore step. */
async function survey(
  log: EventLog,
  upTo: number,
  steps: readonly RestoreStep[],
  stopped: AbortSignal,
): Promise<Pick<LossAccepted, "missing" | "undecodable"> & { streams: Stream[] }> {
  const [missing, undecodable]: [Span[], Span[]] = [[], []];
  const streams = new Map<string, Stream>();
  // A consumer may be on another node than the leader, whose copy is the one that counts.
  const leaderLacks = new Set(await log.missing());
  let last = 0;
  function take({ sequence, stream, unreadable }: Commit): void {
    if (unreadable?.newer === false) addSpan(undecodable, sequence);
    if (steps.some(({ kind }) => kind === stream.kind)) streams.set(streamName(stream), stream);
    last = sequence;
  }
  async function passGap(before: number): Promise<void> {
    for (let sequence = last + 1; sequence < before; sequence++) {
      const commit = leaderLacks.has(sequence) ? undefined : await log.at(sequence);
      if (commit) take(commit);
      else addSpan(missing, sequence);
    }
  }
  for await (const page of log.read({ after: 0, upTo })) {
    stopped.throwIfAborted();
    for (const commit of page) {
      if (leaderLacks.has(commit.sequence)) continue;
      if (commit.sequence > last + 1) await passGap(commit.sequence);
      take(commit);
    }
  }
  await passGap(upTo + 1);
  return { missing, undecodable, streams: [...streams.values()] };
}
