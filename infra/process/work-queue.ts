export interface Ticket {
  /** Lower goes first. It may be lowered while the work waits. */
  urgency: number;
  isRetry?: boolean;
}

/** Work that seems stuck may offer its place. `breakOff` is called if work that is no retry waits for one. */
export type OfferPlace = (breakOff: () => void) => void;

interface Place {
  isRetry?: boolean;
  breakOff?(): void;
  isLeaving?: boolean;
}

export interface WorkQueue {
  readonly waiting: number;
  /** Work of equal urgency begins in the order given. */
  run<Result>(work: (offerPlace: OfferPlace) => Promise<Result>, ticket?: Ticket): Promise<Result>;
  /** Lets none begin for that long. */
  holdFor(durationMs: number): void;
}

/** Lets a few run at once, a gap apart. Retries get half of the places at most, so that those which hang leave room. */
export function createWorkQueue(
  { atOnce, gapMs = 0 }: { atOnce: number; gapMs?: number },
  stopped?: AbortSignal,
): WorkQueue {
  const queue: { ticket: Ticket; begin(): void }[] = [];
  const running = new Set<Place>();
  let nextAtMs = 0;
  let timer: NodeJS.Timeout | undefined;

  function admit(): void {
    clearTimeout(timer);
    while (running.size < atOnce) {
      const mayRetry = [...running].filter(({ isRetry }) => isRetry).length < atOnce / 2;
      const eligible = queue.filter(({ ticket }) => mayRetry || !ticket.isRetry);
      if (eligible.length === 0) return;
      if (performance.now() < nextAtMs && !stopped?.aborted) {
        timer = setTimeout(admit, Math.ceil(nextAtMs - performance.now()));
        return;
      }
      const next = eligible.reduce((best, one) => (one.ticket.urgency < best.ticket.urgency ? one : best));
      queue.splice(queue.indexOf(next), 1);
      nextAtMs = performance.now() + gapMs;
      next.begin();
    }
    makeRoom();
  }

  /** One at a time, the oldest first, so that no more are broken off than need be. */
  function makeRoom(): void {
    const places = [...running];
    const offered = places.find(({ breakOff }) => breakOff);
    if (!offered || places.some(({ isLeaving }) => isLeaving) || queue.every(({ ticket }) => ticket.isRetry)) return;
    offered.isLeaving = true;
    offered.breakOff?.();
  }

  stopped?.addEventListener("abort", admit);

  return {
    get waiting() {
      return queue.length;
    },
    holdFor(durationMs) {
      nextAtMs = Math.max(nextAtMs, performance.now() + durationMs);
    },
    async run(work, ticket = { urgency: 0 }) {
      const place: Place = { isRetry: ticket.isRetry };
      await new Promise<void>((resolve) => {
        const begin = (): void => {
          running.add(place);
          resolve();
        };
        queue.push({ ticket, begin });
        admit();
      });
      try {
        return await work((breakOff) => {
          place.breakOff = breakOff;
          admit();
        });
      } finally {
        running.delete(place);
        admit();
      }
    },
  };
}
