import { createReadStream } from "node:fs";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline } from "node:stream";
import { AwsV4Signer } from "aws4fetch";
import { Refusal } from "#domain/decision.js";
import { createAgent } from "../http/agent.js";
import { messageOf } from "../process/errors.js";
import { type Backoff, retry } from "../process/retry.js";

const SILENCE_MS = 30_000;
const BACKOFF: Backoff = { firstMs: 200 };
const MAX_ERROR_BYTES = 16_384;
const SHA256_OF_NOTHING = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

export interface S3Settings {
  endpoint: string;
  bucket: string;
  region: string;
  accessKey: string;
  secretKey: string;
}

export interface S3Request {
  method: string;
  /** An object's key, which needs no escaping. Without one, the request is about the bucket. */
  target?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  silenceMs?: number;
  /** Bytes, or the path of a file. The store checks them against the hash, so what is damaged on the way is not kept. */
  body?: { from: Uint8Array | string; sha256: string; sizeBytes: number };
}

/** Rejects with a `Refusal`. What may pass is tried again, after pauses that double. */
export type SendToS3 = (request: S3Request, attempts: number) => Promise<IncomingMessage>;

/** The store answered, and said no. */
export class S3Refusal extends Refusal {
  readonly status: number;
  readonly code?: string;

  constructor(status: number, code?: string) {
    const advice =
      status < 500 && status !== 429 ? " Check S3_BUCKET, S3_REGION, S3_ACCESS_KEY and S3_SECRET_KEY." : "";
    super("unavailable", `The blob store at S3_ENDPOINT answered ${status}${code ? ` (${code})` : ""}.${advice}`);
    this.status = status;
    this.code = code;
  }

  get isLasting(): boolean {
    return this.status < 500 && this.status !== 429 && this.code !== "RequestTimeout";
  }
}

export function bucketUrlOf({ endpoint, bucket }: S3Settings): string {
  return `${endpoint.replace(/\/+$/, "")}/${bucket}`;
}

function credentialsOf({ region, accessKey, secretKey }: S3Settings) {
  return { accessKeyId: accessKey, secretAccessKey: secretKey, service: "s3", region };
}

/** A URL from which anyone can GET this one object, for so long. */
export async function presign(settings: S3Settings, key: string, seconds: number): Promise<string> {
  const url = `${bucketUrlOf(settings)}/${key}?X-Amz-Expires=${seconds}`;
  return (await new AwsV4Signer({ ...credentialsOf(settings), url, signQuery: true }).sign()).url.href;
}

export function connectS3(settings: S3Settings): SendToS3 {
  const transport = settings.endpoint.toLowerCase().startsWith("https:") ? https : http;
  const agent = createAgent(new URL(settings.endpoint), { keepAlive: true });
  const credentials = { ...credentialsOf(settings), cache: new Map() };

  async function sendOnce({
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
    let problem = "";
    for await (const chunk of response) {
      problem += chunk;
      if (problem.length > MAX_ERROR_BYTES) break;
    }
    throw new S3Refusal(statusCode, /<Code>(\w+)</.exec(problem)?.[1]);
  }

  return (request, attempts) =>
    retry(() => sendOnce(request), {
      backoff: BACKOFF,
      shouldRetry: (error, failures) => !(error instanceof S3Refusal && error.isLasting) && failures + 1 < attempts,
    }).catch((error: unknown) => {
      if (error instanceof S3Refusal) throw error;
      throw new Refusal("unavailable", `The blob store at S3_ENDPOINT is unreachable: ${messageOf(error)}.`);
    });
}
