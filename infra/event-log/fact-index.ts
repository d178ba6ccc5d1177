import { type Fact, type FactKey, fact, factKey } from "#domain/aggregate.js";
import { Refusal } from "#domain/decision.js";
import { repeat } from "../process/background.js";
import { shareFresh, Watermark } from "../process/waiting.js";
import type { Logger } from "../telemetry/logger.js";
import type { Metrics } from "../telemetry/metrics.js";
import type { Broker } from "./broker.js";
import { type Bucket, getJson } from "./buckets.js";
import type { Commit, Receipt, RecordedEvent } from "./commit.js";
import type { Mark } from "./cursor.js";
import type { EventLog } from "./log.js";

const CHECKPOINT = "checkpoint";
const START: Mark = { sequence: 0, hash: "" };
const STORE_EVERY_MS = 250;
/** An unsynced bucket may lose its last writes when NATS is killed. A fact stays in memory until it is past that risk. */
const SETTLE_MS = 2000;
const MAX_UNSTORED = 20_000;
const REQUESTS_AT_ONCE = 64;
const CATCH_UP_MS = 5000;

/** A fact, and the event that it came from. */
export interface Known<Value = unknown> {
  value: Value;
  sequence: number;
  offset: number;
}

/**
 * What must be remembered for longer than an entity's state holds it. Every process derives new facts into memory as
 * commits arrive, and copies them to a shared bucket in the background. So a lookup is exact, and a command waits for
 * no write but its own commit.
 */
export interface FactIndex {
  /** Answers as of the commit `asOf` or later. */
  lookUp(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>>;
  /** Answers as of this call or later. */
  find<Value>(key: FactKey<Value>): Promise<Known<Value> | undefined>;
  stop(): Promise<void>;
}

export interface FactIndexOptions {
  broker: Broker;
  log: EventLog;
  bucket: Bucket;
  factsOf(event: RecordedEvent): Fact[];
  logger: Logger;
  metrics: Metrics;
}

export const answerOf = (commandId: string): FactKey<{ answer: unknown }> => factKey("answer", commandId);
export const fingerprintOf = (requestId: string): FactKey<string> => factKey("request", requestId);

export function factsOfReceipt({ commandId, requestId, fingerprint, answer }: Receipt): Fact[] {
  return [fact(answerOf(commandId), { answer }), fact(fingerprintOf(requestId), fingerprint)];
}

export async function openFactIndex(options: FactIndexOptions): Promise<FactIndex> {
  const { broker, log, bucket, factsOf, logger, metrics } = options;
  let start = (await getJson<Mark>(bucket, CHECKPOINT)) ?? START;
  if (!(await log.holds(start))) {
    await bucket.clear();
    start = START;
  }
  /** In the order of the log. Holds every fact from the commits after `forgotten`. */
  const recent = new Map<string, Known>();
  const position = new Watermark(start.sequence);
  let derived = start;
  let forgotten = start.sequence;
  let settling = { sequence: start.sequence, sinceMs: performance.now() };
  let unstored = 0;
  let restart = new AbortController();

  function derive(commit: Commit): void {
    const add = (facts: Fact[], offset: number): void => {
      for (const { key, value } of facts)
        if (!recent.has(key)) recent.set(key, { value, sequence: commit.sequence, offset });
      unstored += facts.length;
    };
    try {
      for (const event of commit.events) add(factsOf(event), event.offset);
      for (const receipt of commit.receipts) add(factsOfReceipt(receipt), commit.events.length - 1);
    } catch (error) {
      logger.error({ err: error, position: commit.sequence }, "Could not index a commit");
    }
    derived = { sequence: commit.sequence, hash: commit.hash };
  }

  const store = shareFresh(async (): Promise<void> => {
    const { outages } = broker;
    const entry = await bucket.get(CHECKPOINT);
    const stored: Mark = entry ? JSON.parse(entry.value.toString()) : START;
    metrics.indexLag.set(Math.max(0, log.position - stored.sequence));
    if (stored.sequence < forgotten) return deriveAgainFrom(stored);
    forgetSettled(stored.sequence);
    const upTo = derived;
    unstored = 0;
    if (upTo.sequence <= stored.sequence) return;
    const fresh = [...recent].filter(([, { sequence }]) => sequence > stored.sequence);
    for (const group of inGroups(fresh)) await bucket.putAll(group.map(([key, known]) => [key, JSON.stringify(known)]));
    // If NATS restarted meanwhile, writes that it acknowledged may be gone, and the checkpoint must not vouch for them.
    await bucket.replace(CHECKPOINT, JSON.stringify(upTo), entry?.revision ?? 0, () => broker.outages === outages);
  });

  function forgetSettled(stored: number): void {
    if (performance.now() - settling.sinceMs < SETTLE_MS) return;
    forgotten = Math.max(forgotten, Math.min(settling.sequence, stored, derived.sequence));
    settling = { sequence: stored, sinceMs: performance.now() };
    for (const [key, { sequence }] of recent) {
      if (sequence > forgotten) break;
      recent.delete(key);
    }
  }

  function deriveAgainFrom(stored: Mark): void {
    logger.warn({ position: stored.sequence }, "The stored index has lost entries; deriving them again from the log");
    restart.abort();
    recent.clear();
    derived = stored;
    forgotten = stored.sequence;
    settling = { sequence: stored.sequence, sinceMs: performance.now() };
    position.value = stored.sequence;
  }

  const deriving = repeat({ what: "index the event log", pauseMs: 100, logger }, async () => {
    if (restart.signal.aborted) restart = new AbortController();
    const { signal } = restart;
    for await (const page of log.follow(derived.sequence, signal)) {
      if (signal.aborted) return;
      page.forEach(derive);
      position.raise(derived.sequence);
      if (unstored > MAX_UNSTORED) await store();
    }
  });
  const storing = repeat({ what: "store the index", pauseMs: STORE_EVERY_MS, logger }, store);

  async function lookUp(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>> {
    if (!(await position.reachedWithin(asOf, CATCH_UP_MS))) {
      throw new Refusal(
        "unavailable",
        `The index is being rebuilt from the log: it is at commit ${position.value} of ${asOf}.`,
      );
    }
    const found = new Map<string, Known>();
    for (const group of inGroups([...keys])) {
      for (const key of group) {
        const known = recent.get(key);
        if (known) found.set(key, known);
      }
      const older = group.filter((key) => !found.has(key));
      const values = await bucket.getAll(older);
      for (const [place, key] of older.entries())
        if (values[place]) found.set(key, JSON.parse(values[place].toString()));
    }
    return found;
  }

  return {
    lookUp,
    async find<Value>(key: FactKey<Value>) {
      const known = recent.get(key) ?? (await lookUp([key], await log.head())).get(key);
      return known as Known<Value> | undefined;
    },
    async stop() {
      await storing.stop();
      const stopped = deriving.stop();
      restart.abort();
      await stopped;
      await store();
    },
  };
}

function* inGroups<Item>(items: Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += REQUESTS_AT_ONCE)
    yield items.slice(start, start + REQUESTS_AT_ONCE);
}
