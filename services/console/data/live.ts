import { type Backoff, backoffMs } from "#infra/process/retry.js";
import { pause } from "#infra/process/waiting.js";
import { RequestError } from "../../client/errors.js";
import { framesIn } from "../../client/transport.js";
import { createCell } from "./cell.js";
import { transport } from "./http.js";

const BACKOFF: Backoff = { firstMs: 250, maxMs: 5000, jitter: true };

export const connection = createCell<"connecting" | "live" | "away">("connecting");

/** Streams (`session/grid-7`) or whole kinds (`session`) that have changed. */
export const changes = createCell<string[] | "everything">([]);

/**
 * Keeps the one stream open until the returned function is called. A hidden tab lets go of it, since a browser has only
 * six connections for all its tabs.
 */
export function goLive(): () => void {
  let current: AbortController | undefined;
  function follow(): void {
    current?.abort();
    current = new AbortController();
    if (!document.hidden) void keepListening(current.signal);
  }
  document.addEventListener("visibilitychange", follow);
  follow();
  return () => {
    document.removeEventListener("visibilitychange", follow);
    current?.abort();
    connection.set("connecting");
  };
}

async function keepListening(stopped: AbortSignal): Promise<void> {
  for (let failures = 0; !stopped.aborted; failures++) {
    let hasConnected = false;
    const failure = await listen(stopped, () => {
      hasConnected = true;
    }).catch((error: unknown) => error);
    if (stopped.aborted) return;
    // The server ends each stream after a while, and that is no outage.
    if (hasConnected) failures = 0;
    else connection.set("away");
    const askedMs = failure instanceof RequestError ? failure.retryAfterMs : 0;
    await pause(Math.max(askedMs, backoffMs(BACKOFF, failures)), stopped);
  }
}

async function listen(signal: AbortSignal, onConnected: () => void): Promise<void> {
  const { body } = await transport.open("GET", "/console/changes", { signal, silenceMs: 45_000 });
  for await (const { event, data } of framesIn(body)) {
    if (event === "changed") changes.set(JSON.parse(data));
    if (event !== "connected") continue;
    onConnected();
    connection.set("live");
    changes.set("everything");
  }
}
