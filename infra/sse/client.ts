import type { ServerResponse } from "node:http";
import type { Writable } from "node:stream";
import { type Encoded, encodeOnce, typedFrame } from "./frames.js";

/** A reader with more than this unsent is no longer written to. */
export const MAX_BEHIND_BYTES = 2 ** 20;
/** How every stream begins: it tells an EventSource to reconnect after a second. */
export const OPENING = "retry: 1000\n\n";
const STALL_MS = 60_000;
const LAST_WORDS_MS = 2000;

/** One open SSE response. */
export class SseClient {
  /** The key that opened it, so that revoking the key can end it. */
  readonly keyId?: string;
  #response: ServerResponse;
  #out: Writable;
  #framesChunks: boolean;
  #closing = new AbortController();

  constructor(response: ServerResponse, keyId?: string) {
    this.keyId = keyId;
    this.#response = response;
    response.writeHead(200, STREAM_HEADERS);
    response.flushHeaders();
    // Writing to the socket itself lets many clients share one buffer, chunk framing included.
    this.#out = response.socket ?? response;
    this.#framesChunks = response.socket !== null && response.chunkedEncoding;
    response.once("close", () => this.#closing.abort());
    if (isGone(response)) this.#closing.abort();
    this.send(OPENING);
  }

  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  get unsentBytes(): number {
    return this.#out.writableLength;
  }

  onClose(listener: () => void): void {
    if (this.closed.aborted) listener();
    else this.closed.addEventListener("abort", listener, { once: true });
  }

  send(text: string): void {
    if (text) this.sendEncoded(encodeOnce(text));
  }

  sendEncoded({ chunk, plain }: Encoded): void {
    if (!this.closed.aborted && this.#out.writable) this.#out.write(this.#framesChunks ? chunk : plain);
  }

  /** Waits until the reader has taken what was sent. One that takes nothing for a minute is dropped. */
  async drained(): Promise<void> {
    if (!this.#out.writableNeedDrain || this.closed.aborted) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.drop(), STALL_MS);
      const done = (): void => {
        clearTimeout(timer);
        this.#out.off("drain", done);
        this.closed.removeEventListener("abort", done);
        resolve();
      };
      this.#out.once("drain", done);
      this.closed.addEventListener("abort", done);
    });
  }

  fail(error: string, message: string): void {
    this.send(typedFrame("error", { error, message }));
    this.end();
  }

  end(): void {
    if (this.closed.aborted) return;
    this.#closing.abort();
    const timer = setTimeout(() => this.#response.destroy(), LAST_WORDS_MS);
    this.#response.once("close", () => clearTimeout(timer));
    this.#response.end();
  }

  drop(): void {
    this.#closing.abort();
    this.#response.destroy();
  }
}

export const STREAM_HEADERS: Readonly<Record<string, string>> = {
  "content-type": "text/event-stream; charset=utf-8",
  "cache-control": "no-cache, no-transform",
  "x-accel-buffering": "no",
};

export function isGone(response: ServerResponse): boolean {
  return response.destroyed || response.req.socket.destroyed;
}
