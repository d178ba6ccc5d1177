import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { messageOf } from "#infra/process/errors.js";
import { pause } from "#infra/process/waiting.js";
import { createTransport } from "../../client/node-transport.js";
import { resolveRoot } from "./layout.js";
import type { Reported } from "./reporter.js";

/** V8 collects garbage sooner in a heap that it knows to be small. With no limit, it lets the heap grow fourfold. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12, maxOldGenerationSizeMb: 512 };
const RESTART_PAUSE_MS = 10_000;

export type WatchEvent =
  | { type: "warning"; message: string }
  /** The server has everything that the folder held at the start. The counts are since the start. */
  | ({ type: "caught_up"; acquisitionUuid: string } & Reported);

export interface WatchOptions {
  url: string;
  key?: string;
  agentId: string;
  /** A visit's folder, or one session's. */
  folder: string;
  /** Rescans this often and asks for no change events. If left out, it takes events and rescans every 2 s. */
  pollMs?: number;
  /** How long a file may stay broken before it is named in a warning. 10 s by default. */
  settleMs?: number;
  /** The longest pause between tries. 10 s by default. */
  maxPauseMs?: number;
  onEvent?(event: WatchEvent): void;
}

export interface Watcher {
  stop(): Promise<void>;
}

/**
 * Reports an EPU folder to the server, and follows it until it is stopped. It keeps nothing on disk: the folder is the
 * record, and the server stores nothing for what it is told twice.
 */
export async function watchEpuFolder(options: WatchOptions): Promise<Watcher> {
  // Throws here, rather than in the thread, if the URL or the key is malformed.
  createTransport(options).close();
  return startWatcher({ ...options, folder: await resolveRoot(options.folder) });
}

/** The work has a thread of its own, so that no instruction waits for it. `folder` is what `resolveRoot` gave. */
export function startWatcher({
  url,
  key,
  agentId,
  folder,
  pollMs,
  settleMs,
  maxPauseMs,
  onEvent,
}: WatchOptions): Watcher {
  const workerData = { url, key, agentId, folder, pollMs, settleMs, maxPauseMs };
  const stopping = new AbortController();
  let thread: Worker | undefined;

  async function run(): Promise<void> {
    while (!stopping.signal.aborted) {
      thread = new Worker(new URL("./thread.js", import.meta.url), {
        workerData,
        resourceLimits: HEAP_LIMITS,
        execArgv: [],
      });
      thread.on("message", (event: WatchEvent) => onEvent?.(event));
      await once(thread, "exit").catch((error: unknown) =>
        onEvent?.({ type: "warning", message: `The watcher of ${folder} will start again: ${messageOf(error)}` }),
      );
      await pause(RESTART_PAUSE_MS, stopping.signal);
    }
  }

  const done = run();
  return {
    stop() {
      stopping.abort();
      thread?.postMessage("stop");
      return done;
    },
  };
}
