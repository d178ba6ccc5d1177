import { plain } from "#infra/process/output.js";
import type { Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";

const PERIOD_MS = 60_000;
/** Lines in one period. The first keeps one noisy address from hiding the others. */
const MOST = { fromAddress: 10, inAll: 60 } as const;
const MAX_TEXT = 400;

/** None of it may be a secret. It may be users' text. */
export interface RefusedCaller {
  reason: string;
  address?: string;
  /** A route's pattern, or a bridge's name. Never a path, which may hold a token. */
  route?: string;
  /** Whose key it is, or is meant to be. */
  actor?: string;
}

/** Tells the server's log who was turned away and why, in a bounded number of lines. */
export interface RefusalLog extends Worker {
  note(what: "login" | "key", caller: RefusedCaller): void;
}

export function createRefusalLog(logger: Logger, periodMs = PERIOD_MS): RefusalLog {
  const written = new Set<string>();
  const byAddress = new Map<string | undefined, { lines: number; leftOut: number }>();
  let leftOut = 0;
  let timer: NodeJS.Timeout | undefined;

  function endPeriod(): void {
    const counts = [...byAddress].flatMap(([address, { leftOut: count }]) => (count > 0 ? [{ address, count }] : []));
    const mostFrom = counts.sort((one, other) => other.count - one.count).slice(0, 3);
    if (leftOut > 0) logger.warn({ count: leftOut, mostFrom }, "Refused more logins and keys than were logged");
    clearTimeout(timer);
    [timer, leftOut] = [undefined, 0];
    written.clear();
    byAddress.clear();
  }

  return {
    stop: async () => endPeriod(),
    note(what, caller) {
      timer ??= setTimeout(endPeriod, periodMs).unref();
      const [reason, address, route, actor] = [caller.reason, caller.address, caller.route, caller.actor].map(
        (text) => text && plain(text.slice(0, MAX_TEXT)),
      );
      const line = JSON.stringify([what, reason, address, route, actor]);
      const counts = byAddress.get(address) ?? { lines: 0, leftOut: 0 };
      if (written.has(line) || written.size >= MOST.inAll || counts.lines >= MOST.fromAddress) {
        leftOut += 1;
        counts.leftOut += 1;
        return;
      }
      written.add(line);
      counts.lines += 1;
      byAddress.set(address, counts);
      logger.warn({ actor, address, route, reason }, `Refused a ${what}`);
    },
  };
}
