import { createReadStream } from "node:fs";
import http, { type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline } from "node:stream";
import { AwsV4Signer } from "aws4fetch";
import { Refusal } from "#domain/decision.js";
import { createAgent } from "../http/agent.js";
import { messageOf } from "../process/errors.js";
import { type Backoff, retry } from "../process/retry.js";

const SILENCE_MS = 30_000;
const BACKOFF: Backoff = { firstMs: 200, jitter: true };
const ATTEMPTS = 3;
/** Up to 25 s of pauses in all. */
export const PATIENT_ATTEMPTS = 8;
/** Several times a listing of a thousand objects. */
const MAX_ANSWER_CHARACTERS = 4 * 2 ** 20;
/** Refusals with a status of 4xx that S3 asks to be tried again. */
const TRANSIENT_CODES = ["RequestTimeout", "OperationAborted", "ConditionalRequestConflict"];
const ADVICE = "Check S3_BUCKET, S3_REGION, S3_ACCESS_KEY, S3_SECRET_KEY and S3_SESSION_TOKEN.";
const RENEW = "Start again with new S3_ACCESS_KEY, S3_SECRET_KEY and S3_SESSION_TOKEN.";
const SHA256_OF_NOTHING = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

export interface S3Settings {
  endpoint: string;
  bucket: string;
  region: string;
  accessKey: string;
  secretKey: string;
  /** Of temporary credentials. */
  sessionToken?: string;
}

export interface S3Request {
  method: string;
  /** An object's key, which needs no escaping. Without one, the request is about the bucket. */
  target?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  silenceMs?: number;
  /** By default a few, and more while the store asks to slow down. */
  attempts?: number;
  /** Bytes, or the path of a file. The store checks them against the hash, so what is damaged on the way is not kept. */
  body?: { from: Uint8Array | string; sha256: string; sizeBytes: number };
}

export interface S3Answer {
  headers: IncomingHttpHeaders;
  text: string;
}

/** Both reject with a `Refusal`. What may pass is tried again, after pauses that double. */
export interface S3Connection {
  /** Reads the whole answer, since S3 may report a failure in the body of a 200. */
  ask(request: S3Request): Promise<S3Answer>;
  /** For an object's bytes. */
  open(request: S3Request): Promise<IncomingMessage>;
}

/** The store answered, and said no. */
export class S3Refusal extends Refusal {
  readonly status: number;
  readonly code?: string;
  readonly isLasting: boolean;

  constructor(status: number, code?: string) {
    const isLasting = status >= 300 && status < 500 && status !== 429 && !TRANSIENT_CODES.includes(code ?? "");
    const advice = isLasting ? ` ${code === "ExpiredToken" ? RENEW : ADVICE}` : "";
    super("unavailable", `The blob store at S3_ENDPOINT answered ${status}${code ? ` (${code})` : ""}.${advice}`);
    this.status = status;
    this.code = code;
    this.isLasting = isLasting;
  }
}

/** The answer to a HEAD has no body, and so no code. */
function asksToSlowDown({ status, code }: S3Refusal, method: string): boolean {
  return status === 429 || code === "SlowDown" || (status === 503 && method === "HEAD");
}

async function textOf(response: IncomingMessage): Promise<string> {
  let text = "";
  for await (const chunk of response.setEncoding("utf8")) {
    text += chunk;
    if (text.length > MAX_ANSWER_CHARACTERS) throw new S3Refusal(response.statusCode ?? 0, "with too long a body");
  }
  return text.trim();
}

const codeIn = (text: string): string | undefined => /<Code>(\w+)</.exec(text)?.[1];

export function bucketUrlOf({ endpoint, bucket }: S3Settings): string {
  return `${endpoint.replace(/\/+$/, "")}/${bucket}`;
}

function credentialsOf({ region, accessKey, secretKey, sessionToken }: S3Settings) {
  return { accessKeyId: accessKey, secretAccessKey: secretKey, sessionToken, service: "s3", region };
}

/** A URL from which anyone can GET this one object, for so long. */
export async function presign(settings: S3Settings, key: string, seconds: number): Promise<string> {
  const url = `${bucketUrlOf(settings)}/${key}?X-Amz-Expires=${seconds}`;
  return (await new AwsV4Signer({ ...credentialsOf(settings), url, signQuery: true }).sign()).url.href;
}

export function connectS3(settings: S3Settings): S3Connection {
  const transport = settings.endpoint.toLowerCase().startsWith("https:") ? https : http;
  const agent = createAgent(new URL(settings.endpoint), { keepAlive: true });
  const credentials = { ...credentialsOf(settings), cache: new Map() };

  async function openOnce({
    method,
    target,
    query,
    headers,
    body,
    silenceMs = SILENCE_MS,
  }: S3Request): Promise<IncomingMessage> {
    const about = (target ? `/${target}` : "") + (query ? `?${new URLSearchParams(query)}` : "");
    const url = bucketUrlOf(settings) + about;
    const hashed = {
      ...headers,
      ...(body && { "content-length": String(body.sizeBytes) }),
      "x-amz-content-sha256": body?.sha256 ?? SHA256_OF_NOTHING,
    };
    const signed = await new AwsV4Signer({ ...credentials, method, url, headers: hashed }).sign();
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const options = { method, agent, headers: Object.fromEntries(signed.headers), timeout: silenceMs };
      let answer: IncomingMessage | undefined;
      const request = transport.request(url, options, (incoming) => {
        answer = incoming;
        resolve(incoming);
      });
      request.on("error", reject).on("timeout", () => {
        // With bytes in hand, it is the reader who is slow.
        if (answer?.readableLength) request.socket?.setTimeout(silenceMs);
        else (answer ?? request).destroy(new Error(`silence for ${silenceMs / 1000} s`));
      });
      if (typeof body?.from === "string")
        pipeline(createReadStream(body.from), request, (error) => error && reject(error));
      else request.end(body?.from);
    });
    const { statusCode = 0 } = response;
    if (statusCode < 300) return response;
    throw new S3Refusal(statusCode, codeIn(await textOf(response)));
  }

  async function askOnce(request: S3Request): Promise<S3Answer> {
    const response = await openOnce(request);
    const text = await textOf(response);
    // A PUT that has worked is answered with no body, unlike one that a proxy has caught.
    if (text.includes("<Error") || (text && request.method === "PUT"))
      throw new S3Refusal(response.statusCode ?? 0, codeIn(text) ?? "with a page that is not S3's");
    return { headers: response.headers, text };
  }

  function withRetries<Result>(request: S3Request, attempt: (request: S3Request) => Promise<Result>): Promise<Result> {
    function shouldRetry(error: unknown, failures: number): boolean {
      if (error instanceof S3Refusal && error.isLasting) return false;
      const isBusy = error instanceof S3Refusal && asksToSlowDown(error, request.method);
      return failures + 1 < (request.attempts ?? (isBusy ? PATIENT_ATTEMPTS : ATTEMPTS));
    }
    return retry(() => attempt(request), { backoff: BACKOFF, shouldRetry }).catch((error: unknown) => {
      if (error instanceof S3Refusal) throw error;
      throw new Refusal("unavailable", `The blob store at S3_ENDPOINT is unreachable: ${messageOf(error)}.`);
    });
  }

  return { ask: (request) => withRetries(request, askOnce), open: (request) => withRetries(request, openOnce) };
}
