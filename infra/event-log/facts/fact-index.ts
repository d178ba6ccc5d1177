import type { Fact, FactKey } from "#domain/aggregate.js";
import { inParallel } from "../../process/parallel.js";
import type { Worker } from "../../process/worker.js";
import type { Commit, RecordedEvent } from "../log/commit.js";
import { type FactPlacesOptions, openFactPlaces } from "./fact-places.js";
import { createFactReader, factsOfCommit, type Known } from "./facts.js";
import { hashOfKey } from "./run-pages.js";

const READS_AT_ONCE = 16;

/**
 * What must be remembered for longer than an entity's state holds it. The index says which commit has each fact, and
 * the fact is read from there when it is asked for. So a lookup is exact, one that finds nothing seldom asks NATS, and
 * a command waits for no write but its own commit.
 */
export interface FactIndex extends Worker {
  /** Answers as of the commit `asOf` or later. Of two facts with one key, the later counts. */
  lookUp(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>>;
  /** Answers as of the commit `asOf` exactly, and the earlier of two facts counts: for a key that entities compete for. */
  lookUpFirst(keys: Iterable<string>, asOf: number): Promise<Map<string, Known>>;
  /** Answers as of this call or later. */
  find<Value>(key: FactKey<Value>): Promise<Known<Value> | undefined>;
}

export interface FactIndexOptions extends Omit<FactPlacesOptions, "index"> {
  factsOf(event: RecordedEvent): Fact[];
  /** Is shown every commit that is indexed. */
  isReadable(commit: Commit): boolean;
}

export function openFactIndex(options: FactIndexOptions): FactIndex {
  const { log, factsOf, isReadable, logger } = options;
  const readFact = createFactReader(log, factsOf);
  const places = openFactPlaces({
    ...options,
    index(commit) {
      const { sequence, hash, sizeBytes } = commit;
      const complain = (err: unknown): void => logger.error({ err, position: sequence }, "Could not index a commit");
      const keyHashes = [...factsOfCommit(commit, factsOf, complain).keys()].map(hashOfKey);
      return { sequence, hash, sizeBytes, keyHashes, isReadable: isReadable(commit) };
    },
  });

  /** `inTurn` says which of the commits that may have a fact are to be tried, and in which order. */
  async function search(
    keys: string[],
    asOf: number,
    inTurn: (sequences: number[]) => number[],
  ): Promise<Map<string, Known>> {
    const found = await places.of(keys.map(hashOfKey), asOf);
    const searches: { key: string; sequences: number[]; known?: Known }[] = keys
      .map((key, place) => ({ key, sequences: inTurn(found[place] ?? []) }))
      .filter(({ sequences }) => sequences.length > 0);
    if (searches.length === 0) return new Map();
    // By commit, so that each is read once, however many there are.
    const byCommit = searches.toSorted(({ sequences: [one = 0] }, { sequences: [other = 0] }) => one - other);
    await inParallel(byCommit, Math.min(READS_AT_ONCE, searches.length), async (one) => {
      for (const sequence of one.sequences) one.known ??= await readFact(sequence, one.key);
    });
    return new Map(searches.flatMap(({ key, known }) => (known ? [[key, known]] : [])));
  }

  const lookUp: FactIndex["lookUp"] = (keys, asOf) => search([...keys], asOf, (sequences) => sequences.reverse());
  return {
    lookUp,
    lookUpFirst: (keys, asOf) => search([...keys], asOf, (sequences) => sequences.filter((one) => one <= asOf)),
    async find<Value>(key: FactKey<Value>) {
      const known = (await lookUp([key], 0)).get(key) ?? (await lookUp([key], await log.head())).get(key);
      return known as Known<Value> | undefined;
    },
    stop: places.stop,
  };
}
