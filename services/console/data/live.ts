import { createParser } from "eventsource-parser";
import { createCell } from "./cell.js";
import { RequestError, send } from "./http.js";

/** Three of the server's heartbeats. */
const SILENCE_MS = 45_000;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [250, 5000];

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
  for (let waitMs = FIRST_RETRY_MS; !stopped.aborted; waitMs = Math.min(2 * waitMs, LAST_RETRY_MS)) {
    let hasConnected = false;
    const failure = await listen(stopped, () => {
      hasConnected = true;
    }).catch((error: unknown) => error);
    if (stopped.aborted) return;
    // The server ends each stream after a while, and that is no outage.
    if (hasConnected) waitMs = FIRST_RETRY_MS;
    else connection.set("away");
    const askedMs = failure instanceof RequestError ? failure.retryAfterMs : 0;
    await new Promise((resolve) => setTimeout(resolve, Math.max(askedMs, waitMs * (0.5 + Math.random() / 2))));
  }
}

async function listen(stopped: AbortSignal, onConnected: () => void): Promise<void> {
  const silent = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => silent.abort(), SILENCE_MS);
  const parser = createParser({
    onEvent({ event, data }) {
      if (event === "changed") changes.set(JSON.parse(data));
      if (event !== "connected") return;
      onConnected();
      connection.set("live");
      changes.set("everything");
    },
  });
  let watchdog = watch();
  try {
    const { body } = await send("GET", "/console/changes", { signal: AbortSignal.any([stopped, silent.signal]) });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
      clearTimeout(watchdog);
      watchdog = watch();
      parser.feed(chunk.value);
    }
  } finally {
    clearTimeout(watchdog);
  }
}
