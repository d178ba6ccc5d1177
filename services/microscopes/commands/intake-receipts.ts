import { Refusal } from "#domain/decision.js";
import { type Item, type ItemChange, itemAt } from "#domain/microscopes/intake/items.js";
import type { Revised } from "#domain/microscopes/intake/revise.js";
import { commandIdOf, KEY_REUSED, type Origin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { answerOf, fingerprintOf } from "#infra/event-log/facts/facts.js";

/** Names a request's last command, which stores the answer. */
export const LAST_PART = "items";

/** Holds revision numbers, not items: those can be megabytes, and the index has every revision. */
interface Receipt {
  /** For each change, the revision of its item afterwards. */
  revisions: number[];
  /** The indexes of the changes that made a new revision. */
  recorded: number[];
}

export function receiptFor({ items, recorded }: Revised): Receipt {
  const unclaimed = new Set(recorded);
  return {
    revisions: items.map(({ revision }) => revision),
    recorded: items.flatMap((item, index) => (unclaimed.delete(item) ? [index] : [])),
  };
}

/** The answer to an earlier request with this `Idempotency-Key`, if any. Running it again would undo later updates. */
export async function firstAnswer(
  { index, log }: EventStore,
  changes: ItemChange[],
  origin: Origin,
  asOf: number,
): Promise<Revised | undefined> {
  if (origin.fingerprint === undefined) return undefined;
  const [request, answer] = [fingerprintOf(origin.requestId), answerOf(commandIdOf({ ...origin, part: LAST_PART }))];
  const known = await index.lookUp([request, answer], asOf);
  if ((known.get(request)?.value ?? origin.fingerprint) !== origin.fingerprint)
    throw new Refusal("conflict", KEY_REUSED);
  const first = known.get(answer);
  if (!first) return undefined;
  const { revisions, recorded } = (first.value as { answer: Receipt }).answer;
  const keys = changes.map((change, place) => itemAt(change, revisions[place] ?? 1));
  const stored = await index.lookUpFirst(new Set(keys), first.sequence);
  const items = keys.map((key) => stored.get(key)?.value as Item);
  const cursor = (await log.at(first.sequence))?.events[first.offset]?.cursor;
  if (cursor) origin.onStored?.(cursor);
  return { items, recorded: recorded.map((place) => items[place] as Item) };
}
