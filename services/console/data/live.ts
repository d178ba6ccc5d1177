import { pause } from "#infra/process/waiting.js";
import { createCell } from "./cell.js";
import { api, Silence } from "./http.js";

const AFTER_REFUSAL_MS = 5000;
/** The server sends something at least every 15 s. */
const SILENCE_MS = 20_000;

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

/** A refusal may come from a proxy while the server is replaced, so even that is not final. */
async function keepListening(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await listen(signal).catch(() => connection.set("away"));
    await pause(AFTER_REFUSAL_MS, signal);
  }
}

async function listen(signal: AbortSignal): Promise<void> {
  let hasConnected = false;
  // The server ends each stream after a while, and that is no outage.
  const onRetry = (error: Error): void => {
    if (!hasConnected || error instanceof Silence) connection.set("away");
    hasConnected = false;
  };
  for await (const frame of api.follow("GET /console/changes", { signal, onRetry, silenceMs: SILENCE_MS })) {
    if (frame.event === "changed") changes.set(frame.data);
    if (frame.event !== "connected") continue;
    hasConnected = true;
    connection.set("live");
    changes.set("everything");
  }
}
