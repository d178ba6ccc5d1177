import { type Fact, type FactKey, fact, factKey } from "../../aggregate.js";
import type { Action, DecisionMade, OrderChanges, OrderPlace, Ranked, StoredAction } from "./events.js";

/** An order this short takes hardly more room than its changes, and is easier to read in the log. */
const ALWAYS_WHOLE = 8;
/** An order is stored whole again once this share of it has changed. So each change costs the same, however long the order. */
const MAX_CHANGED_SHARE = 0.25;

/** The last order that was decided for one target, from which the next is stored as changes. */
export interface LatestOrder extends OrderPlace {
  order: Ranked[];
  /** Since it was last stored whole. */
  changedEntries: number;
}

/** Equal scores go by id, so that the order does not depend on which prediction came first. */
export function byRank(a: Ranked, b: Ranked): number {
  return b.score - a.score || (a.id < b.id ? -1 : 1);
}

/** The action as the log keeps it. */
export function toStored(action: Action, latest: LatestOrder | undefined): StoredAction {
  if (!("order" in action) || !latest || action.order.length <= ALWAYS_WHOLE) return action;
  const { order, ...target } = action;
  const changes = { base: latest.base, number: latest.number + 1, ...differences(latest.order, order) };
  const isWorthwhile = latest.changedEntries + entriesIn(changes) <= order.length * MAX_CHANGED_SHARE;
  return isWorthwhile ? { ...target, changes } : action;
}

function differences(older: Ranked[], newer: Ranked[]): Pick<OrderChanges, "set" | "removed"> {
  const left = new Map<string, number>();
  for (const { id, score } of older) left.set(id, score);
  const set = newer.filter(({ id, score }) => {
    const isSame = left.get(id) === score;
    left.delete(id);
    return !isSame;
  });
  return { set, removed: [...left.keys()] };
}

/** A repeat of the same order counts too, so that no chain grows without end. */
function entriesIn({ set, removed }: OrderChanges): number {
  return Math.max(1, set.length + removed.length);
}

function applyChanges(order: Ranked[], all: OrderChanges[]): Ranked[] {
  const changed = new Map<string, Ranked | undefined>();
  for (const { set, removed } of all) {
    for (const id of removed) changed.set(id, undefined);
    for (const entry of set) changed.set(entry.id, entry);
  }
  const added = [...changed.values()].filter((entry) => entry !== undefined);
  return [...order.filter(({ id }) => !changed.has(id)), ...added].sort(byRank);
}

/** The latest order after a decision for the same target. Undefined for a skip. */
export function orderAfter(
  latest: LatestOrder | undefined,
  { action, decisionId }: DecisionMade,
): LatestOrder | undefined {
  if ("order" in action) return { base: decisionId, number: 0, order: action.order, changedEntries: 0 };
  if (!("changes" in action)) return undefined;
  const { changes } = action;
  if (latest?.base !== changes.base || latest.number + 1 !== changes.number)
    throw new Error(`Decision ${decisionId} changes an order that its session does not have.`);
  const changedEntries = latest.changedEntries + entriesIn(changes);
  return { ...latest, number: changes.number, order: applyChanges(latest.order, [changes]), changedEntries };
}

const orderAt = ({ base, number }: OrderPlace): FactKey<DecisionMade> => factKey("order", base, String(number));

export function factsOfOrder(decision: DecisionMade): Fact[] {
  const { action, decisionId } = decision;
  if (action.kind === "skip_gridsquares") return [];
  return [fact(orderAt("changes" in action ? action.changes : { base: decisionId, number: 0 }), decision)];
}

/** The decisions that make up the order at this place, oldest first. */
export function factsToRebuild({ base, number }: OrderPlace): FactKey<DecisionMade>[] {
  return Array.from({ length: number + 1 }, (_, step) => orderAt({ base, number: step }));
}

/** The whole action of the last of the decisions that `factsToRebuild` names. */
export function rebuildAction(decisions: DecisionMade[]): Action {
  const [whole, ...later] = decisions.map(({ action }) => action);
  if (!whole || !("order" in whole)) throw new Error("An order's changes have no whole order before them.");
  const changes = later.flatMap((action) => ("changes" in action ? action.changes : []));
  return { ...whole, order: applyChanges(whole.order, changes) };
}
