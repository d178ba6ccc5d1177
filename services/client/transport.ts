import { createParser, type EventSourceMessage } from "eventsource-parser";

/** Three of the server's heartbeats. */
export const SILENCE_MS = 45_000;

export interface RequestOptions {
  /** Sent as JSON, unless it is a `FormData` or, in Node, a stream of bytes. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  /** The link counts as broken once the server has sent nothing for this long. */
  silenceMs?: number;
}

/** Untyped HTTP, over Node's own or a browser's. Both calls reject with a `RequestError`. */
export interface Transport {
  /** The answer's JSON, or undefined if it is empty. */
  request<Answer>(method: string, path: string, options?: RequestOptions): Promise<Answer>;
  /** An answer of any length, which is read at the caller's pace. */
  open(
    method: string,
    path: string,
    options: RequestOptions,
  ): Promise<{ status: number; body: AsyncIterable<Uint8Array> }>;
}

export function isByteStream(body: unknown): body is AsyncIterable<Uint8Array> {
  return Symbol.asyncIterator in Object(body);
}

/** Parses an SSE stream. It fails on a frame that is longer than `maxBytes`. */
export async function* framesIn(
  body: AsyncIterable<Uint8Array>,
  maxBytes?: number,
): AsyncGenerator<EventSourceMessage> {
  const [decoder, frames] = [new TextDecoder(), [] as EventSourceMessage[]];
  const parser = createParser({
    onEvent: (frame) => frames.push(frame),
    maxBufferSize: maxBytes,
    onError(error) {
      if (error.type === "max-buffer-size-exceeded") throw error;
    },
  });
  for await (const chunk of body) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    yield* frames.splice(0);
  }
}
