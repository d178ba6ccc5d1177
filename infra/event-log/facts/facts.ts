import { LRUCache } from "lru-cache";
import { type Fact, type FactKey, fact, factKey } from "#domain/aggregate.js";
import { Refusal } from "#domain/decision.js";
import type { Commit, Receipt, RecordedEvent } from "../log/commit.js";
import type { EventLog } from "../log/log.js";

const CACHED_BYTES = 8 * 2 ** 20;
/** What an entry of the cache takes beside its share of the commit. */
const ENTRY_BYTES = 300;

/** A fact, and the event that it came from. */
export interface Known<Value = unknown> {
  value: Value;
  sequence: number;
  offset: number;
}

export const answerOf = (commandId: string): FactKey<{ answer: unknown }> => factKey("answer", commandId);
export const fingerprintOf = (requestId: string): FactKey<string> => factKey("request", requestId);

export function factsOfReceipt({ commandId, requestId, fingerprint, answer }: Receipt): Fact[] {
  return [fact(answerOf(commandId), { answer }), fact(fingerprintOf(requestId), fingerprint)];
}

/** By key. An event whose facts cannot be derived goes to `onError`, and costs the others nothing. */
export function factsOfCommit(
  { sequence, events, receipts }: Commit,
  factsOf: (event: RecordedEvent) => Fact[],
  onError?: (error: unknown) => void,
): Map<string, Known> {
  const known = new Map<string, Known>();
  const add = (facts: Fact[], offset: number): void => {
    for (const { key, value } of facts) known.set(key, { value, sequence, offset });
  };
  for (const event of events) {
    try {
      add(factsOf(event), event.offset);
    } catch (error) {
      onError?.(error);
    }
  }
  for (const receipt of receipts) add(factsOfReceipt(receipt), events.length - 1);
  return known;
}

/** Undefined if that commit has no such fact. */
export type FactReader = (sequence: number, key: string) => Promise<Known | undefined>;

/** Derives facts again from their commits. It keeps all of a commit's, since those stored together are asked for together. */
export function createFactReader(log: Pick<EventLog, "at">, factsOf: (event: RecordedEvent) => Fact[]): FactReader {
  const cached = new LRUCache<string, Known>({ maxSize: CACHED_BYTES });
  const underWay = new Map<number, Promise<Map<string, Known>>>();

  async function read(sequence: number): Promise<Map<string, Known>> {
    const commit = await log.at(sequence);
    // Going on without the fact could let a command run twice.
    if (!commit || commit.unreadable)
      throw new Refusal("unavailable", `The answer is in commit ${sequence}, which this process cannot read.`);
    const facts = factsOfCommit(commit, factsOf);
    const size = Math.ceil(commit.sizeBytes / Math.max(1, facts.size)) + ENTRY_BYTES;
    for (const [key, known] of facts) cached.set(`${sequence} ${key}`, known, { size });
    return facts;
  }

  return async (sequence, key) => {
    const known = cached.get(`${sequence} ${key}`);
    if (known) return known;
    const reading = underWay.get(sequence) ?? read(sequence).finally(() => underWay.delete(sequence));
    underWay.set(sequence, reading);
    return (await reading).get(key);
  };
}
