import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { EventSourceMessage } from "eventsource-parser";
import { createAgent } from "#infra/http/agent.js";
import { describeProxy, proxyFor } from "#infra/http/proxy.js";
import { messageOf } from "#infra/process/errors.js";
import { RequestError, refusalOf } from "./errors.js";
import { framesIn, isByteStream, type RequestOptions, SILENCE_MS, type Transport } from "./transport.js";

const REQUEST_TIMEOUT_MS = 30_000;
const A_PAGE = "a web page came instead, as from a proxy or a network's login";

export interface TransportOptions {
  /** May hold the key as its password, and may end in the path under which a proxy serves Fieldcast. */
  url: string;
  key?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** A longer answer, or frame of a stream, counts as a broken link. */
  maxAnswerBytes?: number;
}

export interface StreamOptions extends Omit<RequestOptions, "body"> {
  /** The stream is not read further until a returned promise settles. */
  onFrame(frame: EventSourceMessage): void | Promise<void>;
  onOpen?(): void;
}

export interface NodeTransport extends Transport {
  /** Without any key that the given URL held. */
  url: string;
  /** Resolves when the server ends the stream, and rejects if it breaks or falls silent. */
  stream(path: string, options: StreamOptions): Promise<void>;
  close(): void;
}

/** Not `instanceof`: the first mention of `FormData` loads all of `fetch`, which an agent has no use for. */
function isForm(body: unknown): body is FormData {
  return Object.prototype.toString.call(body) === "[object FormData]";
}

/** Builds a path, and encodes each id in it. */
export function route(parts: TemplateStringsArray, ...ids: string[]): string {
  return String.raw({ raw: parts }, ...ids.map(encodeURIComponent));
}

export function createTransport(options: TransportOptions): NodeTransport {
  const base = URL.canParse(options.url) ? new URL(options.url) : undefined;
  if (base?.protocol !== "http:" && base?.protocol !== "https:")
    throw new Error("The server's URL must begin with http:// or https://.");
  const key = options.key?.trim() || decodeURIComponent(base.password);
  if (/[^!-~]/.test(key)) throw new Error("The key holds a space or a character that no key has.");
  const url = base.origin + base.pathname.replace(/\/+$/, "");
  const transport = base.protocol === "https:" ? https : http;
  const agent = createAgent(base, { keepAlive: true, timeout: REQUEST_TIMEOUT_MS });
  const proxy = proxyFor(base);
  const from = proxy ? `${url}, asked through ${describeProxy(proxy)},` : url;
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
    const upload = isByteStream(body) ? body : undefined;
    const failed = (error: unknown): RequestError => {
      if (!upload && !form) return broken(error);
      // A proxy may close the connection behind its 413, which is then never read.
      const isCut = ["EPIPE", "ECONNRESET"].includes((error as NodeJS.ErrnoException).code ?? "");
      const hint = isCut ? " If that happens each time, a proxy on the way may limit the size of a request." : "";
      return upload || isCut
        ? new RequestError(`The upload to ${url} broke off: ${messageOf(error)}.${hint}`)
        : broken(error);
    };
    const all = {
      ...(key && { authorization: `Bearer ${key}` }),
      "content-type": form?.headers.get("content-type") ?? (upload ? "application/octet-stream" : "application/json"),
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
          // A refusal may come before all is sent.
          if (upload) incoming.once("end", () => request.destroy());
          resolve(incoming);
        },
      );
      request.on("timeout", () => (answer ?? request).destroy(new Error(`silence for ${timeoutMs / 1000} s`)));
      request.on("error", (error) => reject(failed(error)));
      // A fault in the source is passed on as it is, since sending again would not mend it.
      const passOn = (error: unknown): Error => {
        reject(error);
        return failed(error);
      };
      const source = upload ? failingAs(passOn, upload) : form?.body;
      if (source) pipeline(source, request).catch((error: unknown) => reject(failed(error)));
      else request.end(body === undefined ? undefined : JSON.stringify(body));
    });
    const { statusCode = 0, statusMessage } = response;
    if (statusCode < 300) return response;
    const page = await text(bodyOf(response)).catch(() => "{}");
    const retryAfter = response.headers["retry-after"];
    throw refusalOf({ from, status: statusCode, statusText: statusMessage, body: page, retryAfter });
  }

  return {
    url,
    close: () => agent.destroy(),

    async request(method, path, request = {}) {
      const response = await send(method, path, request, request.silenceMs ?? REQUEST_TIMEOUT_MS);
      const isPage = response.headers["content-type"]?.startsWith("text/html");
      return text(bodyOf(response))
        .then((answer) => (answer ? JSON.parse(answer) : undefined))
        .catch((error: unknown) => Promise.reject(broken(isPage ? A_PAGE : error)));
    },

    async open(method, path, request) {
      const response = await send(method, path, request, request.silenceMs ?? REQUEST_TIMEOUT_MS);
      const brokenOff = (error: unknown): RequestError =>
        new RequestError(`Fieldcast at ${url} broke off its answer, and its log may say why: ${messageOf(error)}.`);
      return { status: response.statusCode ?? 0, body: failingAs(brokenOff, response) };
    },

    async stream(path, { onFrame, onOpen, silenceMs = SILENCE_MS, headers, signal }) {
      const response = await send(
        "GET",
        path,
        { headers: { accept: "text/event-stream", ...headers }, signal },
        silenceMs,
      );
      try {
        onOpen?.();
        for await (const frame of failingAs(broken, framesIn(response, options.maxAnswerBytes))) await onFrame(frame);
      } finally {
        response.destroy();
      }
    },
  };
}

async function* failingAs<Item>(explain: (error: unknown) => Error, items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw explain(error);
  }
}
