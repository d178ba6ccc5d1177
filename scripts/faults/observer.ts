import { createParser } from "eventsource-parser";
import type { Api } from "#harness/api.js";
import { pause } from "#infra/process/waiting.js";
import type { ObserverHistory } from "./checker.js";

const SILENCE_MS = 4000;
const RETRY_MS = 100;
/**
 * It hangs up by itself after so many frames, in turn, so that resuming is tried all the time and on both gateways.
 * The single ones make it resume in the middle of commits too.
 */
const FRAMES_A_CONNECTION = [1, 1, 1, 1, 1, 1, 1, 1, 150];

export interface Observer extends ObserverHistory {
  /** It hangs up no more, which on a long log would take it longer than the work did. */
  hurry(): void;
  stop(): void;
}

/** Follows a stream from its start, and comes back with `Last-Event-ID` as an EventSource does. */
export function observe(api: Api, name: string, path: string, isFor: ObserverHistory["isFor"]): Observer {
  const seen: string[] = [];
  const stopping = new AbortController();
  let cursor: string | undefined;
  let [turn, isHurried] = [0, false];

  async function connect(): Promise<void> {
    const hangUp = new AbortController();
    const silence = setTimeout(() => hangUp.abort(), SILENCE_MS);
    const signal = AbortSignal.any([hangUp.signal, stopping.signal]);
    const enough = seen.length + (FRAMES_A_CONNECTION[turn % FRAMES_A_CONNECTION.length] ?? 1);
    let hasEnough = false;
    const parser = createParser({
      onEvent({ id, event }) {
        if (signal.aborted || hasEnough) return;
        if (event === "reset") seen.push("reset");
        if (!id) return;
        cursor = id;
        if (seen.push(id) < enough || isHurried) return;
        turn += 1;
        hasEnough = true;
      },
    });
    try {
      const response = await api.open("GET", path, { headers: cursor ? { "last-event-id": cursor } : {}, signal });
      for await (const text of response.setEncoding("utf8")) {
        silence.refresh();
        parser.feed(text);
        if (hasEnough) break;
      }
    } finally {
      clearTimeout(silence);
    }
  }

  void (async () => {
    while (!stopping.signal.aborted) {
      await connect().catch(() => {});
      await pause(RETRY_MS, stopping.signal);
    }
  })();
  return {
    name,
    seen,
    isFor,
    hurry() {
      isHurried = true;
    },
    stop: () => stopping.abort(),
  };
}
