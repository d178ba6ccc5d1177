import type { Fact, FactKey } from "#domain/aggregate.js";
import { Refusal } from "#domain/decision.js";
import { inParallel } from "../../process/parallel.js";
import { Watermark } from "../../process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Commit, RecordedEvent } from "../log/commit.js";
import type { Mark } from "../log/cursor.js";
import type { EventLog } from "../log/log.js";
import { FactPlaces, hashOfKey } from "./fact-places.js";
import { type Segment, SegmentBuilder, type Segments } from "./fact-segments.js";
import { createFactReader, factsOfCommit, type Known } from "./facts.js";

const START: Mark = { sequence: 0, hash: "" };
const STORE_EVERY_MS = 250;
const READS_AT_ONCE = 16;
const CATCH_UP_MS = 5000;

/**
 * What must be remembered for longer than an entity's state holds it. Every process notes in memory which commit has
 * each fact, and reads the fact from there when it is asked for. So a lookup is exact, one that finds nothing asks
 * nobody, and a command waits for no write but its own commit. The segments only spare a start the reading of the log.
 */
export interface FactIndex extends Worker {
  /** Answers as of the commit `asOf` or later. Of two facts with one key, the later counts. */
  lookUp(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>>;
  /** Answers as of the commit `asOf` exactly, and the earlier of two facts counts: for a key that entities compete for. */
  lookUpFirst(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>>;
  /** Answers as of this call or later. */
  find<Value>(key: FactKey<Value>): Promise<Known<Value> | undefined>;
}

export interface FactIndexOptions {
  log: EventLog;
  segments: Segments;
  factsOf(event: RecordedEvent): Fact[];
  /** Is shown every commit that is indexed. */
  isReadable(commit: Commit): boolean;
  logger: Logger;
  metrics: Metrics;
}

export function openFactIndex(options: FactIndexOptions): FactIndex {
  const { log, segments, factsOf, isReadable, logger, metrics } = options;
  const position = new Watermark(0);
  const readFact = createFactReader(log, factsOf);
  const unstored: Segment[] = [];
  let places = new FactPlaces();
  let builder: SegmentBuilder | undefined;
  /** False once it has met a commit whose facts it cannot know, and must not vouch for. Each start then meets it again. */
  let isWhole = true;

  /** Follows the chain for as far as it is whole, and says where it ends. */
  async function load(stopped: AbortSignal): Promise<Mark> {
    const loaded = new FactPlaces();
    let end = START;
    for (let next = await segments.load(end); next && !stopped.aborted; next = await segments.load(end)) {
      for (const [index, keyHash] of next.keyHashes.entries()) loaded.add(keyHash, next.sequences[index] ?? 0);
      end = next.upTo;
    }
    if (!(await log.holds(end))) {
      await log.guard.check({ witness: "the index", sequence: end.sequence });
      return segments.clear().then(() => START);
    }
    places = loaded;
    return end;
  }

  function derive(commit: Commit, into: SegmentBuilder): void {
    const { sequence } = commit;
    const complain = (err: unknown): void => logger.error({ err, position: sequence }, "Could not index a commit");
    const keyHashes = [...factsOfCommit(commit, factsOf, complain).keys()].map(hashOfKey);
    for (const keyHash of keyHashes) places.add(keyHash, sequence);
    const segment = into.add(commit, keyHashes);
    if (!isReadable(commit)) isWhole = false;
    if (segment && isWhole) unstored.push(segment);
  }

  async function store(): Promise<void> {
    metrics.indexLag.set(Math.max(0, log.position - position.value));
    for (let next = unstored[0]; next; next = unstored[0]) {
      await segments.save(next);
      unstored.shift();
    }
  }

  const tasks = createTaskGroup();
  repeat({ what: "index the event log", pauseMs: 100, logger, tasks }, async (stopped) => {
    builder ??= new SegmentBuilder(await load(stopped));
    position.raise(builder.upTo.sequence);
    for await (const page of log.follow(position.value, stopped)) {
      for (const commit of page) derive(commit, builder);
      position.raise(builder.upTo.sequence);
    }
  });
  repeat({ what: "store the index", pauseMs: STORE_EVERY_MS, logger, tasks }, store);

  /** Begins with a commit that may have it. */
  async function newestOf(key: string, sequence: number | undefined): Promise<Known | undefined> {
    if (sequence === undefined) return undefined;
    return (await readFact(sequence, key)) ?? newestOf(key, places.last(hashOfKey(key), sequence));
  }

  /** Ends with a commit that may have it. */
  async function oldestOf(key: string, sequence: number): Promise<Known | undefined> {
    const before = places.last(hashOfKey(key), sequence);
    return (before === undefined ? undefined : await oldestOf(key, before)) ?? readFact(sequence, key);
  }

  async function lookUp(keys: Iterable<string>, asOf: number, isFirst = false): Promise<Map<string, Known>> {
    if (!(await position.reachedWithin(asOf, CATCH_UP_MS))) {
      log.guard.throwIfHalted();
      throw new Refusal(
        "unavailable",
        `The index is being rebuilt from the log: it is at commit ${position.value} of ${asOf}.`,
      );
    }
    const searches: { key: string; sequence: number; known?: Known }[] = [];
    for (const key of keys) {
      const sequence = places.last(hashOfKey(key), isFirst ? asOf + 1 : Infinity);
      if (sequence !== undefined) searches.push({ key, sequence });
    }
    if (searches.length === 0) return new Map();
    // By commit, so that each is read once, however many there are.
    const inTurn = searches.toSorted((one, other) => one.sequence - other.sequence);
    await inParallel(inTurn, Math.min(READS_AT_ONCE, searches.length), async (search) => {
      search.known = await (isFirst ? oldestOf : newestOf)(search.key, search.sequence);
    });
    return new Map(searches.flatMap(({ key, known }) => (known ? [[key, known]] : [])));
  }

  return {
    lookUp,
    lookUpFirst: (keys, asOf) => lookUp(keys, asOf, true),
    async find<Value>(key: FactKey<Value>) {
      const known = (await lookUp([key], 0)).get(key) ?? (await lookUp([key], await log.head())).get(key);
      return known as Known<Value> | undefined;
    },
    async stop() {
      await tasks.stop();
      await store();
    },
  };
}
