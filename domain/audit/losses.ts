import type { Aggregate } from "../aggregate.js";

export const LOSSES_ID = "losses";

/** Positions in the log. Both ends count. */
export type Span = [first: number, last: number];

export interface LossAccepted {
  type: "LossAccepted";
  /** What the server said was wrong. */
  description: string;
  /** The last position that the log still had. */
  endedAt: number;
  /** The furthest position that the log is known to have had. */
  reached: number;
  /** Every position up to `endedAt` that holds no message, those of earlier losses included. */
  missing: Span[];
  /** Likewise, those that hold a message which is no commit. */
  undecodable: Span[];
}

/** The restore steps run between the two. */
export type LossEvent = LossAccepted | { type: "LogReopened"; epoch: number };

export interface Losses {
  missing: Span[];
  /** Up to here an entity goes on past what it cannot read or apply, since a person has accepted that. */
  acceptedUpTo: number;
  /** Rises with each accepted loss. What was known of the log in an earlier epoch no longer binds it. */
  epoch: number;
  unfinished?: LossAccepted;
}

export const lossesAggregate: Aggregate<Losses, LossEvent> = {
  kind: "log",
  stateVersion: 1,
  eventTypes: { LogReopened: true, LossAccepted: true },
  initialState: () => ({ epoch: 0, missing: [], acceptedUpTo: 0 }),
  evolve(losses, event) {
    if (event.type === "LossAccepted") {
      losses.unfinished = event;
      return;
    }
    const { missing = losses.missing, endedAt = losses.acceptedUpTo } = losses.unfinished ?? {};
    Object.assign(losses, { epoch: event.epoch, missing, acceptedUpTo: endedAt, unfinished: undefined });
  },
};

/** Adds a span that begins after all those in the list. */
export function addSpan(spans: Span[], first: number, last = first): void {
  if (first > last) return;
  const before = spans.at(-1);
  if (before?.[1] === first - 1) before[1] = last;
  else spans.push([first, last]);
}

export function overlaps(spans: readonly Span[], first: number, last = first): boolean {
  return first <= last && spans.some(([from, to]) => from <= last && to >= first);
}

export function sizeOf(spans: readonly Span[]): number {
  return spans.reduce((sum, [first, last]) => sum + last - first + 1, 0);
}

/** "commit 7", or "commits 7 to 9, 12". It names five spans at most. */
export function nameCommits(spans: readonly Span[]): string {
  const names = spans.slice(0, 5).map(([first, last]) => (first === last ? `${first}` : `${first} to ${last}`));
  const more = sizeOf(spans.slice(5));
  return `${sizeOf(spans) === 1 ? "commit" : "commits"} ${names.join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}
