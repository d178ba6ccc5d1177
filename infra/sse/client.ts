import type { ServerResponse } from "node:http";
import type { Writable } from "node:stream";
import { CHUNK_END, chunkHead, type Encoded, encodeOnce, typedFrame } from "./frames.js";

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
  /** Undefined once it is closed. */
  #closeListeners?: (() => void)[] = [];

  constructor(response: ServerResponse, keyId?: string) {
    this.keyId = keyId;
    this.#response = response;
    response.writeHead(200, STREAM_HEADERS);
    response.flushHeaders();
    // Writing to the socket itself lets many clients share one buffer, chunk framing included.
    this.#out = response.socket ?? response;
    this.#framesChunks = response.socket !== null && response.chunkedEncoding;
    response.on("close", () => this.#close());
    if (isGone(response)) this.#close();
    this.send(OPENING);
  }

  get isClosed(): boolean {
    return this.#closeListeners === undefined;
  }

  get unsentBytes(): number {
    return this.#out.writableLength;
  }

  onClose(listener: () => void): void {
    if (this.#closeListeners) this.#closeListeners.push(listener);
    else listener();
  }

  offClose(listener: () => void): void {
    this.#closeListeners &&= this.#closeListeners.filter((other) => other !== listener);
  }

  send(text: string): void {
    if (text) this.sendEncoded(encodeOnce(text));
  }

  sendEncoded({ chunk, plain }: Encoded): void {
    if (!this.isClosed && this.#out.writable) this.#out.write(this.#framesChunks ? chunk : plain);
  }

  /** Sends some of the bytes that many clients share, without copying them. */
  sendShared(frames: Buffer): void {
    if (this.isClosed || !this.#out.writable) return;
    this.#out.cork();
    for (const piece of this.#framesChunks ? [chunkHead(frames.length), frames, CHUNK_END] : [frames])
      this.#out.write(piece);
    this.#out.uncork();
  }

  /** Waits until the reader has taken what was sent. One that takes nothing for a minute is dropped. */
  async drained(): Promise<void> {
    if (!this.#out.writableNeedDrain || this.isClosed) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.drop(), STALL_MS);
      const done = (): void => {
        clearTimeout(timer);
        this.#out.off("drain", done);
        this.offClose(done);
        resolve();
      };
      this.#out.once("drain", done);
      this.onClose(done);
    });
  }

  fail(error: string, message: string): void {
    this.send(typedFrame("error", { error, message }));
    this.end();
  }

  end(): void {
    if (this.isClosed) return;
    this.#close();
    const timer = setTimeout(() => this.#response.destroy(), LAST_WORDS_MS);
    this.#response.once("close", () => clearTimeout(timer));
    this.#response.end();
  }

  drop(): void {
    this.#close();
    this.#response.destroy();
  }

  #close(): void {
    const listeners = this.#closeListeners ?? [];
    this.#closeListeners = undefined;
    for (const listener of listeners) listener();
  }
}

export const STREAM_HEADERS: Readonly<Record<string, string>> = {
  "content-type": "text/event-stream; charset=utf-8",
  "cache-control": "no-cache, no-transform",
  "x-accel-buffering": "no",
};

function isGone(response: ServerResponse): boolean {
  return response.destroyed || response.req.socket.destroyed;
}
