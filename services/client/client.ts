import { backoffMs } from "#infra/process/retry.js";
import { pause } from "#infra/process/waiting.js";
import type { Answer, FileName, Frame, Input, Item, ListName, RouteName, StreamName } from "./api.js";
import { REQUEST_BACKOFF, RequestError, withRetries } from "./errors.js";
import { framesIn, isByteStream, type RequestOptions, SILENCE_MS, type Transport } from "./transport.js";

/** Longer than an analyst's query may take to give its first row. */
const DOWNLOAD_SILENCE_MS = 300_000;
const PAGE_SIZE = 1000;
const RECONNECT_BACKOFF = { ...REQUEST_BACKOFF, maxMs: 2000 };

export interface CallOptions extends Omit<RequestOptions, "body"> {
  /** For how long a request is repeated while the server is away or busy. 0 sends it once; `Infinity`, until `signal` aborts. */
  patienceMs?: number;
  /** The longest pause between two tries. */
  maxPauseMs?: number;
  /** Makes a POST safe to repeat, also by a later run of the program. One that may be repeated gets a random one by default; "" sends none. */
  idempotencyKey?: string;
  /** Called before each new try. If it throws, the call fails with that. */
  onRetry?(error: RequestError, failures: number): void;
}

export interface StreamOptions extends Pick<CallOptions, "headers" | "signal" | "silenceMs" | "onRetry"> {
  /** The `id` of the last frame that was handled. */
  lastEventId?: string;
}

/** The argument may be left out where the route needs nothing. */
export type Arguments<Name extends RouteName, Options = unknown> =
  Record<never, never> extends Input<Name> ? [input?: Input<Name> & Options] : [input: Input<Name> & Options];

/** Each call names a route as the API reference does, and rejects with a `RequestError` if the server refuses. */
export interface Client {
  request<Name extends RouteName>(name: Name, ...input: Arguments<Name, CallOptions>): Promise<Answer<Name>>;
  /** The items of a list, page after page. `query.limit` is the size of a page. */
  items<Name extends ListName>(name: Name, ...input: Arguments<Name, CallOptions>): AsyncGenerator<Item<Name>>;
  /** All the items of a list. */
  list<Name extends ListName>(name: Name, ...input: Arguments<Name, CallOptions>): Promise<Item<Name>[]>;
  /** A file of any length, as it comes. It is not repeated. */
  download<Name extends FileName>(
    name: Name,
    ...input: Arguments<Name, Omit<RequestOptions, "body">>
  ): AsyncGenerator<Uint8Array>;
  /**
   * The frames of a stream. After a break it connects again, and goes on after the last frame that it gave. It ends when
   * `signal` aborts, or the server says that the stream is over.
   */
  follow<Name extends StreamName>(name: Name, ...input: Arguments<Name, StreamOptions>): AsyncGenerator<Frame<Name>>;
}

interface Call extends CallOptions, StreamOptions {
  params?: Record<string, string | number>;
  query?: Record<string, unknown>;
  body?: unknown;
}

/** A query's lists are joined with commas, and its empty values left out. */
export function addressOf(name: string, { params = {}, query = {} }: Call = {}): [method: string, path: string] {
  const [method = "", pattern = ""] = name.split(" ");
  const path = pattern.replace(/:(\w+)/g, (_, param: string) => encodeURIComponent(params[param] ?? ""));
  const given = Object.entries(query).map(([key, value]): [string, string] => [key, String(value ?? "")]);
  const search = String(new URLSearchParams(given.filter(([, value]) => value)));
  return [method, search ? `${path}?${search}` : path];
}

export function clientOver(transport: Transport, defaultPatienceMs: number): Client {
  function request<Reply>(name: string, call: Call = {}): Promise<Reply> {
    const [method, path] = addressOf(name, call);
    const { patienceMs = defaultPatienceMs, signal } = call;
    const key = call.idempotencyKey ?? (method === "POST" && patienceMs > 0 && crypto.randomUUID());
    const headers = { ...(key && { "idempotency-key": key }), ...call.headers };
    const send = (): Promise<Reply> => transport.request(method, path, { ...call, headers });
    // A stream can be read only once.
    if (patienceMs === 0 || isByteStream(call.body)) return send();
    const giveUpAtMs = performance.now() + patienceMs;
    return withRetries(send, {
      signal,
      maxPauseMs: Math.min(call.maxPauseMs ?? REQUEST_BACKOFF.maxMs, patienceMs / 3),
      onRetry(error, failures) {
        if (performance.now() >= giveUpAtMs) throw error;
        call.onRetry?.(error, failures);
      },
    });
  }

  async function* items(name: string, call: Call = {}): AsyncGenerator<unknown> {
    let after = call.query?.after;
    do {
      const query = { ...call.query, limit: call.query?.limit ?? PAGE_SIZE, after };
      const page = await request<{ items: unknown[]; next: string | null }>(name, { ...call, query });
      yield* page.items;
      after = page.next;
    } while (after);
  }

  async function list(name: string, call?: Call): Promise<unknown[]> {
    const all: unknown[] = [];
    for await (const item of items(name, call)) all.push(item);
    return all;
  }

  async function* download(name: string, call?: Call): AsyncGenerator<Uint8Array> {
    yield* (await transport.open(...addressOf(name, call), { silenceMs: DOWNLOAD_SILENCE_MS, ...call })).body;
  }

  async function* follow(name: string, call: Call = {}): AsyncGenerator<unknown> {
    const { signal, silenceMs = SILENCE_MS } = call;
    let { lastEventId, query } = call;
    for (let failures = 0; !signal?.aborted; failures++) {
      try {
        const headers = {
          accept: "text/event-stream",
          ...call.headers,
          ...(lastEventId && { "last-event-id": lastEventId }),
        };
        const askedAt = new Date().toISOString();
        const { status, body } = await transport.open(...addressOf(name, { ...call, query }), {
          headers,
          signal,
          silenceMs,
        });
        if (status === 204) return;
        // Until a frame brings a cursor, only the time can say where to go on after a break.
        if (query?.from === "now") query = { ...query, from: askedAt };
        for await (const { id, event = "message", data } of framesIn(body)) {
          if (signal?.aborted) return;
          if (id) [lastEventId, query] = [id, call.query];
          if (event !== "error") failures = 0;
          yield { id, event, data: JSON.parse(data) };
        }
        throw new RequestError("The server ended the stream.");
      } catch (error) {
        if (signal?.aborted) return;
        if (!(error instanceof RequestError && error.isTransient)) throw error;
        call.onRetry?.(error, failures);
        await pause(Math.max(error.retryAfterMs, backoffMs(RECONNECT_BACKOFF, failures)), signal);
      }
    }
  }

  // The one place where JSON is taken for what the contract says. The server's tests check each answer against that.
  return { request, items, list, download, follow } as Client;
}
