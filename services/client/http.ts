import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { messageOf } from "#infra/process/errors.js";
import { type Backoff, retry } from "#infra/process/retry.js";

const REQUEST_TIMEOUT_MS = 30_000;
/** Three of the server's heartbeats. */
const SILENCE_MS = 45_000;
export const REQUEST_BACKOFF: Backoff = { firstMs: 100, maxMs: 10_000, jitter: true };

export interface TransportOptions {
  /** May hold the key as its password, and may end in the path under which a proxy serves Fieldcast. */
  url: string;
  key?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** A longer answer, or frame of a stream, counts as a broken link. */
  maxAnswerBytes?: number;
}

export interface RequestOptions {
  /** Sent as JSON, unless it is a `FormData`. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

export interface StreamOptions extends Omit<RequestOptions, "body"> {
  /** The stream is not read further until a returned promise settles. */
  onFrame(frame: EventSourceMessage): void | Promise<void>;
  onOpen?(): void;
  silenceMs?: number;
}

export interface Transport {
  /** Without any key that the given URL held. */
  url: string;
  request<Answer>(method: string, path: string, options?: RequestOptions): Promise<Answer>;
  /** The answer to a GET, as it was sent. */
  download(path: string): Promise<Buffer>;
  /** A long answer, as it comes and at the caller's pace. */
  chunks(method: string, path: string, options: RequestOptions & { silenceMs: number }): AsyncGenerator<Buffer>;
  /** Resolves when the server ends the stream, and rejects if it breaks or falls silent. */
  stream(path: string, options: StreamOptions): Promise<void>;
  close(): void;
}

/** The server refused a request, or, with no `status`, could not be reached. */
export class RequestError extends Error {
  readonly status?: number;

  constructor(message: string, status?: number) {
    super(message);
    this.name = "RequestError";
    this.status = status;
  }

  /** Whether the same request may succeed later. */
  get isTransient(): boolean {
    return this.status === undefined || this.status >= 500 || this.status === 408 || this.status === 429;
  }

  /** @deprecated The same as `isTransient`. */
  get isPassing(): boolean {
    return this.isTransient;
  }
}

/** Not `instanceof`: the first mention of `FormData` loads all of `fetch`, which an agent has no use for. */
function isForm(body: unknown): body is FormData {
  return Object.prototype.toString.call(body) === "[object FormData]";
}

/** Builds a path, and encodes each id in it. */
export function route(parts: TemplateStringsArray, ...ids: string[]): string {
  return String.raw({ raw: parts }, ...ids.map(encodeURIComponent));
}

export interface RetryOptions {
  signal: AbortSignal;
  maxPauseMs?: number;
  backoff?: Backoff;
  onRetry?(error: RequestError, failures: number): void;
}

/** Repeats a request that is safe to repeat, until it succeeds, is refused for good, or the signal aborts. */
export function withRetries<Answer>(
  send: () => Promise<Answer>,
  { signal, backoff = REQUEST_BACKOFF, maxPauseMs = backoff.maxMs, onRetry }: RetryOptions,
): Promise<Answer> {
  return retry(send, {
    backoff: { ...backoff, maxMs: maxPauseMs },
    signal,
    shouldRetry: (error) => error instanceof RequestError && error.isTransient,
    onRetry,
  });
}

export function createTransport(options: TransportOptions): Transport {
  const base = URL.canParse(options.url) ? new URL(options.url) : undefined;
  if (base?.protocol !== "http:" && base?.protocol !== "https:")
    throw new Error("The server's URL must begin with http:// or https://.");
  const key = options.key?.trim() || decodeURIComponent(base.password);
  if (/[^!-~]/.test(key)) throw new Error("The key holds a space or a character that no key has.");
  const url = base.origin + base.pathname.replace(/\/+$/, "");
  const transport = base.protocol === "https:" ? https : http;
  const agent = new transport.Agent({ keepAlive: true, timeout: REQUEST_TIMEOUT_MS });
  const broken = (error: unknown): RequestError =>
    new RequestError(`No answer from Fieldcast at ${url}: ${messageOf(error)}.`);

  async function* bodyOf(response: IncomingMessage): AsyncGenerator<Buffer> {
    let bytes = 0;
    for await (const chunk of response) {
      bytes += chunk.length;
      if (bytes > (options.maxAnswerBytes ?? bytes)) throw new Error(`more than ${options.maxAnswerBytes} bytes came`);
      yield chunk;
    }
  }

  async function send(
    method: string,
    path: string,
    { body, headers, signal }: RequestOptions,
    timeoutMs: number,
  ): Promise<IncomingMessage> {
    const form = isForm(body) ? new Response(body) : undefined;
    const all = {
      ...(key && { authorization: `Bearer ${key}` }),
      "content-type": form?.headers.get("content-type") ?? "application/json",
      ...options.headers,
      ...headers,
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      const request = transport.request(
        url + path,
        { method, headers: all, agent, signal, timeout: timeoutMs },
        (incoming) => {
          answer = incoming;
          resolve(incoming);
        },
      );
      request.on("timeout", () => (answer ?? request).destroy(new Error(`silence for ${timeoutMs / 1000} s`)));
      request.on("error", (error) => reject(broken(error)));
      if (form?.body) pipeline(form.body, request).catch((error: unknown) => reject(broken(error)));
      else request.end(body === undefined ? undefined : JSON.stringify(body));
    });
    const { statusCode = 0, statusMessage } = response;
    if (statusCode < 300) return response;
    const detail = await text(bodyOf(response))
      .then((problem) => JSON.parse(problem).detail)
      .catch(() => undefined);
    throw new RequestError(
      typeof detail === "string" ? detail : `${url} answered ${statusCode} ${statusMessage}.`,
      statusCode,
    );
  }

  return {
    url,
    close: () => agent.destroy(),

    async request(method, path, request = {}) {
      const response = await send(method, path, request, REQUEST_TIMEOUT_MS);
      return text(bodyOf(response))
        .then((answer) => (answer ? JSON.parse(answer) : undefined))
        .catch((error: unknown) => Promise.reject(broken(error)));
    },

    async download(path) {
      return buffer(await send("GET", path, {}, REQUEST_TIMEOUT_MS)).catch((error: unknown) =>
        Promise.reject(broken(error)),
      );
    },

    async *chunks(method, path, request) {
      const response = await send(method, path, request, request.silenceMs);
      try {
        yield* response;
      } catch (error) {
        throw new RequestError(
          `Fieldcast at ${url} broke off its answer, and its log may say why: ${messageOf(error)}.`,
        );
      }
    },

    async stream(path, { onFrame, onOpen, silenceMs = SILENCE_MS, headers, signal }) {
      const response = await send(
        "GET",
        path,
        { headers: { accept: "text/event-stream", ...headers }, signal },
        silenceMs,
      );
      const frames: EventSourceMessage[] = [];
      const parser = createParser({
        onEvent: (frame) => frames.push(frame),
        maxBufferSize: options.maxAnswerBytes,
        onError(error) {
          if (error.type === "max-buffer-size-exceeded") throw broken(error);
        },
      });
      const chunks = response.setEncoding("utf8")[Symbol.asyncIterator]();
      try {
        onOpen?.();
        for (;;) {
          const chunk = await chunks.next().catch((error: unknown) => Promise.reject(broken(error)));
          if (chunk.done) return;
          parser.feed(chunk.value);
          for (const frame of frames.splice(0)) await onFrame(frame);
        }
      } finally {
        response.destroy();
      }
    },
  };
}
