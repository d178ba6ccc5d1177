import { messageOf } from "#infra/process/errors.js";
import { backoffMs } from "#infra/process/retry.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { REQUEST_BACKOFF } from "../../client/errors.js";
import { createTransport } from "../../client/node-transport.js";
import { watchChanges } from "./changes.js";
import { BATCH_ITEMS, createReporter, type Reported } from "./reporter.js";
import { createScanner } from "./scanner.js";
import { Visit } from "./visit.js";
import type { WatchOptions } from "./watcher.js";

const RESCAN_MS = 2000;
const SETTLE_MS = 10_000;
/** Every so many scans, one is thorough. */
const THOROUGH_EVERY = 30;
/** A file's writes come as a burst of events. */
const DEBOUNCE_MS = 100;
/** The pause after a scan, as a multiple of its duration. It bounds the load in a large folder or on a slow share. */
const REST_PER_SCAN = 4;
const MAX_REST_MS = 60_000;
const REPEAT_WARNING_MS = 3_600_000;
const MAX_KEPT_WARNINGS = 10_000;
const MAX_RESTART_PAUSE_MS = 60_000;

/** Scans, reads and reports until the signal aborts. `folder` is what `resolveRoot` gave, and may be missing for a time. */
export async function followFolder(options: WatchOptions, signal: AbortSignal): Promise<void> {
  const { url, key, agentId, folder: root, pollMs, settleMs = SETTLE_MS, maxPauseMs, onEvent } = options;
  const client = createTransport({ url, key });
  const totals: Reported = { recorded: 0, unchanged: 0 };
  const quietUntilMs = new Map<string, number>();
  const warn = (message: string): void => {
    if (performance.now() < (quietUntilMs.get(message) ?? 0)) return;
    if (quietUntilMs.size === MAX_KEPT_WARNINGS) quietUntilMs.delete(quietUntilMs.keys().next().value ?? "");
    quietUntilMs.set(message, performance.now() + REPEAT_WARNING_MS);
    onEvent?.({ type: "warning", message });
  };

  async function follow(): Promise<void> {
    const visit = new Visit(root, agentId);
    const wakeup = new Wakeup();
    const changes = pollMs === undefined ? watchChanges({ root, warn, onChange: () => wakeup.notify() }) : undefined;
    const report = createReporter({ client, agentId, visit, signal, maxPauseMs, totals, warn });
    const onRead = async (): Promise<void> => (visit.waiting >= BATCH_ITEMS ? report() : undefined);
    const scanner = createScanner({ visit, changes, settleMs, signal, onRead, warn });
    try {
      for (let scans = 0; !signal.aborted; scans++) {
        const startMs = performance.now() - scanner.busyMs;
        await scanner.scan(scans % THOROUGH_EVERY === 0);
        const lookedMs = performance.now() - scanner.busyMs - startMs;
        await report();
        if (scans === 0 && !signal.aborted) onEvent?.({ type: "caught_up", acquisitionUuid: visit.uuid, ...totals });
        const nextScanMs =
          performance.now() + Math.max(pollMs ?? RESCAN_MS, Math.min(lookedMs * REST_PER_SCAN, MAX_REST_MS));
        while (performance.now() < nextScanMs && !signal.aborted) {
          await wakeup.wait(signal, nextScanMs - performance.now());
          if (!changes?.paths.size) continue;
          await pause(DEBOUNCE_MS, signal);
          await scanner.readChanges();
          await report();
        }
      }
    } finally {
      changes?.close();
    }
  }

  // A server that has lost the acquisition, or that refuses the key for a time, is told everything again.
  for (let failures = 0; !signal.aborted; failures++) {
    await follow().catch((error: unknown) => {
      if (!signal.aborted) warn(`${root} will be read again, because reporting it failed: ${messageOf(error)}`);
    });
    await pause(backoffMs({ ...REQUEST_BACKOFF, maxMs: maxPauseMs ?? MAX_RESTART_PAUSE_MS }, failures), signal);
  }
  client.close();
}
