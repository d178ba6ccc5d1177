import type { Losses } from "#domain/audit/losses.js";
import { Refusal } from "#domain/decision.js";
import { type Backoff, retry } from "../../process/retry.js";
import { pause, shareFresh, Watermark } from "../../process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import { hashOf } from "../log/commit.js";
import type { Mark } from "../log/cursor.js";
import { STREAM, type Store } from "../log/store.js";
import type { Broker } from "../nats/broker.js";
import type { Bucket } from "../nats/buckets.js";
import { copiesOf, handOver } from "../nats/leadership.js";
import { type Claim, decodeClaim, encodeClaim } from "./claims.js";
import { createExaminer, type Damage, type Examination } from "./damage.js";
import { openMarkFile } from "./mark-file.js";

const CHECK_EVERY_MS = 1000;
const IDLE = { afterMs: 20_000, checkEveryMs: 4000 };
/** Damage must last this long. A NATS that is stopping finds no message, and a follower may be ahead of its leader. */
const CONFIRM_MS = { single: 300, replicated: 2000 };
const CONFIRM_PAUSE_MS = 50;
const ELECTION_BACKOFF: Backoff = { firstMs: 250, maxMs: 1000 };
const [REACHED, LOST] = ["reached", "lost"];
const WAY_ON = "No command is taken and nothing is delivered. Restore a backup, or run fieldcast audit accept-loss.";
const ON_A_CLUSTER = "It first looks for a whole copy on the other NATS nodes.";
const REOPENING = "The event log was restored, or a loss was accepted. This process is opening it again.";

/** Stops a process from building on a log that has lost something. Once it has, the log must be opened anew. */
export interface Guard extends Worker {
  /** The time of the last restore or accepted loss, or 0. */
  readonly epoch: number;
  /** Those that were accepted. */
  readonly losses: Losses;
  /** As of the opening. NATS would drop the rest of their block file at its next unclean stop. */
  readonly hasDamagedBytes?: boolean;
  readonly damage?: Damage;
  /** Why it has stopped the process, if it has. */
  readonly obstacle?: string;
  /** Resolves when it stops the process, with the obstacle. */
  readonly halted: Promise<string>;
  /** Resolves when it has stopped the process, and the log is fit to be opened anew. */
  readonly mended: Promise<void>;
  /** False from any outage of NATS until `check` has passed, and for good once there is an obstacle. */
  readonly isTrusted: boolean;
  /** Nothing has been stored for a while. Checks that must go on are then made less often, to spare the CPU. */
  readonly isIdle: boolean;
  /** The newest commit that was noted. */
  readonly reached: number;
  /** Examines the log as of this call, and refuses if there is an obstacle. With a claim, it holds the log to that too. */
  check(claim?: Pick<Claim, "witness" | "sequence">): Promise<void>;
  throwIfHalted(): void;
  /** Has each other node of a cluster lead the damaged log in turn, until one has all of it. That one then mends it. */
  findWholeCopy(): Promise<WholeCopy | undefined>;
  /** Must come before a commit is answered for, or passed on. */
  note(mark: Mark): void;
  /** Like `note`, for a commit that this process has appended. */
  noteOwn(mark: Mark): void;
}

/** By the names of NATS nodes. */
export interface WholeCopy {
  whole: string;
  damaged: string[];
}

export interface GuardOptions {
  broker: Broker;
  store: Store;
  /** Where the processes of an installation tell each other how far the log has come, and what it has lost. */
  bucket: Bucket;
  /** Without a path, the mark is kept only in memory. */
  mark: { path?: string; source: string };
  logger: Logger;
  metrics: Metrics;
}

export async function openGuard({ broker, store, bucket, mark, logger, metrics }: GuardOptions): Promise<Guard> {
  const { logId } = store;
  const examiner = createExaminer(store);
  const file = mark.path === undefined ? undefined : openMarkFile(mark.path, logger);
  const [halted, mended] = [deferred<string>(), deferred<void>()];
  const tasks = createTaskGroup();
  const noted = new Watermark(0);
  // A folder that is pointed at another NATS says nothing about the log there.
  let own = file?.found?.logId === logId || file?.found?.source === mark.source ? file.found : undefined;
  let shared = await readShared();
  /** Kept only for as long as they are being checked, or contradicted. */
  const raised = new Set<Claim>();
  let [damage, obstacle]: [Damage?, string?] = [];
  let trustedAtOutages: number | undefined;
  let unshared: Claim | undefined;
  let isLossShared = false;
  let notedAtMs = performance.now();
  const isIdle = (): boolean => !obstacle && performance.now() - notedAtMs > IDLE.afterMs;

  async function readShared(): Promise<Claim[]> {
    const entries = await Promise.all([REACHED, LOST].map(bucket.get));
    return entries.flatMap((entry) => (entry && decodeClaim(entry.value.toString())) ?? []);
  }

  /** Uses the bucket's claims as they were last read: on a cluster it may be without a leader while the log has one. */
  async function examine(): Promise<Examination & { outages: number }> {
    let sinceMs: number | undefined;
    for (;;) {
      const { outages } = broker;
      if (outages !== trustedAtOutages || raised.size > 0) examiner.forget();
      const found = await examiner.examine([...(own ? [own] : []), ...shared, ...raised]);
      if (outages !== broker.outages) {
        sinceMs = undefined;
        continue;
      }
      sinceMs ??= performance.now();
      const isConfirmed = performance.now() - sinceMs >= CONFIRM_MS[store.isReplicated ? "replicated" : "single"];
      if (!found.damage || isConfirmed || obstacle) return { ...found, outages };
      trustedAtOutages = undefined;
      await pause(CONFIRM_PAUSE_MS);
    }
  }

  const first = await examine();
  const { epoch, losses, hasDamagedBytes } = first;

  function judge(found: Examination & { outages: number }): void {
    if (found.damage) {
      damage ??= found.damage;
      if (found.damage.claim) raised.add(found.damage.claim);
      metrics.logDamaged.set(1);
      halt([damage.description, WAY_ON, ...(store.isReplicated ? [ON_A_CLUSTER] : [])].join(" "), "error");
    } else if (obstacle || found.epoch !== epoch || found.logId !== logId) {
      halt(REOPENING, "warn");
      mended.resolve();
    } else {
      trustedAtOutages = found.outages;
    }
  }

  function halt(reason: string, level: "error" | "warn"): void {
    trustedAtOutages = undefined;
    if (obstacle) return;
    obstacle = reason;
    logger[level](reason);
    halted.resolve(reason);
  }

  const examineAndJudge = shareFresh(() =>
    examine().then(judge, (error: unknown) => {
      trustedAtOutages = undefined;
      throw error;
    }),
  );

  function throwIfHalted(): void {
    if (obstacle) throw new Refusal("unavailable", obstacle);
  }

  function note({ sequence, hash }: Mark): void {
    if (obstacle || tasks.signal.aborted || sequence <= (own?.sequence ?? 0)) return;
    own = { witness: "a server's mark", logId, epoch, sequence, hash, source: mark.source };
    notedAtMs = performance.now();
    noted.raise(sequence);
    file?.write(own);
  }

  async function share(): Promise<void> {
    const [reached, lost] = [unshared, isLossShared ? undefined : damage?.claim];
    if (lost) await bucket.put(LOST, encodeClaim(lost));
    isLossShared ||= lost !== undefined;
    if (reached && !obstacle) await bucket.put(REACHED, encodeClaim(reached));
    if (unshared === reached) unshared = undefined;
  }

  /** The part of an idle rest beyond the usual pause. A commit ends it. */
  async function rest(): Promise<void> {
    if (isIdle()) await noted.reached(noted.value + 1, tasks.signal, IDLE.checkEveryMs - CHECK_EVERY_MS);
  }

  metrics.logDamaged.set(0);
  judge(first);
  if (!obstacle) {
    if (own && (own.epoch !== epoch || own.logId !== logId)) own = undefined;
    const last = first.head > (own?.sequence ?? 0) ? await store.at(first.head) : undefined;
    if (last) note({ sequence: last.sequence, hash: hashOf(last.bytes) });
  }
  repeat({ what: "check the event log for losses", pauseMs: CHECK_EVERY_MS, logger, tasks }, async () => {
    await examineAndJudge();
    await rest();
  });
  repeat({ what: "share how far the log has come", pauseMs: CHECK_EVERY_MS, logger, tasks }, async () => {
    shared = await readShared();
    await share();
    if (!unshared) await rest();
  });

  return {
    ...{ epoch, losses, hasDamagedBytes, note, throwIfHalted, halted: halted.promise, mended: mended.promise },
    get damage() {
      return damage;
    },
    get obstacle() {
      return obstacle;
    },
    get isTrusted() {
      return trustedAtOutages === broker.outages;
    },
    get isIdle() {
      return isIdle();
    },
    get reached() {
      return own?.sequence ?? 0;
    },
    async check(said) {
      const claim = said && { ...said, logId, epoch };
      if (claim) raised.add(claim);
      try {
        if (!obstacle) await examineAndJudge();
      } finally {
        if (claim && claim !== damage?.claim) raised.delete(claim);
      }
      throwIfHalted();
    },
    async findWholeCopy() {
      const { leader, followers } = await copiesOf(broker, STREAM);
      const damaged = [leader];
      for (const node of followers) {
        if (!(await handOver(broker, STREAM, node)))
          throw new Refusal("unavailable", `The NATS node ${node} did not take the lead of the log. Try again.`);
        const found = await retry(examine, { backoff: ELECTION_BACKOFF, signal: tasks.signal });
        if (!found.damage) return { whole: node, damaged };
        damaged.push(node);
      }
      return undefined;
    },
    noteOwn(commit) {
      note(commit);
      unshared = own;
    },
    async stop() {
      const stopped = tasks.stop();
      file?.close();
      await stopped;
    },
  };
}

/** For a restore, and for the acceptance of a loss: they work on the log as it is, whatever it lacks. */
export function noGuard(epoch = 0): Guard {
  return {
    epoch,
    losses: { epoch, missing: [[1, Infinity]], acceptedUpTo: Infinity },
    halted: new Promise(() => {}),
    mended: new Promise(() => {}),
    isTrusted: true,
    isIdle: false,
    reached: 0,
    async check() {},
    throwIfHalted() {},
    findWholeCopy: async () => undefined,
    note() {},
    noteOwn() {},
    async stop() {},
  };
}

function deferred<Value>(): { promise: Promise<Value>; resolve(value: Value): void } {
  let resolve: (value: Value) => void = () => {};
  const promise = new Promise<Value>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
