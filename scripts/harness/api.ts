import { randomUUID } from "node:crypto";
import http, { type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { createParser } from "eventsource-parser";
import type { JsonObject } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { until } from "./testing.js";

const PATIENCE_MS = 30_000;
const SLOW_READ = /answered 503: .*(read models are catching up|database is unreachable)/;

export interface Ask {
  /** Sent as JSON, unless it is a Buffer. */
  body?: unknown;
  /** The admin key by default; null sends none. */
  key?: string | null;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** Parsed, if it is JSON. */
  body: unknown;
}

export interface Frame {
  id?: string;
  event?: string;
  data: JsonObject;
}

export interface TestStream {
  response: IncomingMessage;
  frames: Frame[];
  /** Every byte so far. */
  raw: string;
  ended: boolean;
  /** The next frame with this event name that `next` has not returned yet. */
  next(event?: string): Promise<Frame>;
  close(): void;
}

export interface TestSession {
  agentId: string;
  sessionId: string;
  /** `/agent/{agent_id}/session/{session_id}` */
  path: string;
  /** Gives the new instruction's id. */
  send(fields?: object): Promise<string>;
  connect(headers?: Record<string, string>): Promise<TestStream>;
  ack(instructionId: string, status?: string, fields?: object): Promise<Answer>;
}

/** A plain HTTP client, which shares no code with the product's own. */
export class Api {
  url: string;
  key: string;
  #agent = new http.Agent({ keepAlive: true, timeout: 30_000 });

  constructor(url: string, key: string) {
    this.url = url;
    this.key = key;
  }

  open(method: string, path: string, { body, key = this.key, headers, signal }: Ask = {}): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const options = {
        method,
        path,
        signal,
        agent: this.#agent,
        headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
      };
      http
        .request(this.url, options, resolve)
        .on("error", reject)
        .end(body === undefined || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    });
  }

  async ask(method: string, path: string, ask?: Ask): Promise<Answer> {
    const response = await this.open(method, path, ask);
    const { statusCode: status = 0, headers } = response;
    const body = await text(response);
    return { status, headers, body: body && /json/.test(headers["content-type"] ?? "") ? JSON.parse(body) : body };
  }

  /** The body of an answer that must be a success. */
  async call<Body = JsonObject>(method: string, path: string, ask?: Ask): Promise<Body> {
    const { status, body } = await this.ask(method, path, ask);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${JSON.stringify(body)}`);
    return body as Body;
  }

  /** A read model refuses a read that it cannot answer in 2 s, which a busy machine can cause, so that is asked again. */
  async get<Body = JsonObject>(path: string): Promise<Body> {
    const giveUpAtMs = performance.now() + PATIENCE_MS;
    for (;;) {
      try {
        return await this.call("GET", path);
      } catch (error) {
        if (!SLOW_READ.test(messageOf(error)) || performance.now() > giveUpAtMs) throw error;
      }
    }
  }

  post<Body = JsonObject>(path: string, body?: unknown): Promise<Body> {
    return this.call("POST", path, { body });
  }

  /** The items of every page. */
  async all<Item = JsonObject>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let after: string | null = ""; after !== null; ) {
      const page: { items: Item[]; next: string | null } = await this.get(
        `${path}${path.includes("?") ? "&" : "?"}after=${after}`,
      );
      items.push(...page.items);
      after = page.next;
    }
    return items;
  }

  async makeKey(role: string, fields?: object): Promise<string> {
    return (await this.post<{ key: string }>("/keys", { role, ...fields })).key;
  }

  /** The sum of the series whose name and labels begin like this. */
  async metric(start: string): Promise<number> {
    const lines = (await this.get<string>("/metrics")).split("\n").filter((line) => line.startsWith(start));
    return lines.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
  }

  /** Repeats a POST, under one Idempotency-Key, until it is accepted: through a restart of the server or of its log. */
  async insist<Body = JsonObject>(path: string, body?: unknown): Promise<Body> {
    const ask = { body, headers: { "idempotency-key": randomUUID() } };
    return until(`POST ${path} is accepted`, () => this.call<Body>("POST", path, ask).catch(() => undefined), 120_000);
  }

  async stream(path: string, ask?: Ask): Promise<TestStream> {
    const response = await this.open("GET", path, ask);
    if (response.statusCode !== 200)
      throw new Error(`GET ${path} answered ${response.statusCode}: ${await text(response)}`);
    const taken = new Set<Frame>();
    const stream: TestStream = {
      response,
      frames: [],
      raw: "",
      ended: false,
      close: () => response.destroy(),
      async next(event) {
        const frame = await until(`${path} sends ${event ?? "a frame"}`, () =>
          stream.frames.find((one) => one.event === event && !taken.has(one)),
        );
        taken.add(frame);
        return frame;
      },
    };
    const parser = createParser({
      onEvent: ({ id, event, data }) => stream.frames.push({ id, event, data: JSON.parse(data) }),
    });
    response.setEncoding("utf8").on("error", () => {});
    response.on("data", (chunk: string) => {
      stream.raw += chunk;
      parser.feed(chunk);
    });
    response.on("close", () => {
      stream.ended = true;
    });
    return stream;
  }

  /** Opens a session, for a new agent unless one is named. */
  async session(fields: object = {}): Promise<TestSession> {
    const opened = await this.post<{ agent_id: string; session_id: string }>("/sessions", {
      agent_id: `agent-${randomUUID().slice(0, 8)}`,
      ...fields,
    });
    return this.sessionAt(opened.agent_id, opened.session_id);
  }

  sessionAt(agentId: string, sessionId: string): TestSession {
    const path = `/agent/${encodeURIComponent(agentId)}/session/${encodeURIComponent(sessionId)}`;
    return {
      agentId,
      sessionId,
      path,
      send: async (more) => {
        const body = { instruction_type: "test", payload: {}, ...more };
        return (
          await this.post<{ instruction_id: string }>(`/sessions/${encodeURIComponent(sessionId)}/instructions`, body)
        ).instruction_id;
      },
      connect: (headers) => this.stream(`${path}/instructions/stream`, { headers }),
      ack: (id, status = "processed", more = {}) =>
        this.ask("POST", `${path}/instructions/${id}/ack`, { body: { status, ...more } }),
    };
  }
}
