import { createReadStream } from "node:fs";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { AwsV4Signer } from "aws4fetch";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "../process/errors.js";
import { pause } from "../process/waiting.js";
import { checkedName, type Shelf } from "./blobs.js";

const SILENCE_MS = 30_000;
const ATTEMPTS = 3;
const FIRST_RETRY_MS = 200;
const MAX_ERROR_BYTES = 16_384;
/** The most that S3 takes in one PUT. */
const MAX_BLOB_BYTES = 5 * 2 ** 30;
const SHA256_OF_NOTHING = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

export interface S3Settings {
  endpoint: string;
  bucket: string;
  region: string;
  accessKey: string;
  secretKey: string;
}

interface S3Request {
  method: string;
  /** Without one, the request is about the bucket. */
  sha256?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  /** The file to send. Its bytes are those that `sha256` names. */
  path?: string;
}

/** The store answered, and said no. */
class S3Refusal extends Refusal {
  readonly status: number;
  readonly code?: string;

  constructor(status: number, code?: string) {
    const advice =
      status < 500 && status !== 429 ? " Check S3_BUCKET, S3_REGION, S3_ACCESS_KEY and S3_SECRET_KEY." : "";
    super("unavailable", `The blob store at S3_ENDPOINT answered ${status}${code ? ` (${code})` : ""}.${advice}`);
    this.status = status;
    this.code = code;
  }
}

/**
 * Rejects if the store refuses the bucket, so that a wrong setting stops the start. A store that is away does not:
 * what needs no blobs goes on without it.
 */
export async function s3Shelf({ endpoint, bucket, region, accessKey, secretKey }: S3Settings): Promise<Shelf> {
  const transport = endpoint.toLowerCase().startsWith("https:") ? https : http;
  const agent = new transport.Agent({ keepAlive: true });
  const credentials = { accessKeyId: accessKey, secretAccessKey: secretKey, service: "s3", region, cache: new Map() };

  async function sendOnce({ method, sha256, query, headers, path }: S3Request): Promise<IncomingMessage> {
    const about = sha256 ? `/blobs/${sha256.slice(0, 2)}/${sha256}` : query ? `?${new URLSearchParams(query)}` : "";
    const url = `${endpoint.replace(/\/+$/, "")}/${bucket}${about}`;
    // The store checks the bytes against this hash, so a blob that is damaged on the way is not kept.
    const hashed = { ...headers, "x-amz-content-sha256": (path && sha256) || SHA256_OF_NOTHING };
    const signed = await new AwsV4Signer({ ...credentials, method, url, headers: hashed }).sign();
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const options = { method, agent, headers: Object.fromEntries(signed.headers), timeout: SILENCE_MS };
      let answer: IncomingMessage | undefined;
      const request = transport.request(url, options, (incoming) => {
        answer = incoming;
        resolve(incoming);
      });
      request.on("error", reject).on("timeout", () => {
        // With bytes in hand, it is the reader who is slow.
        if (answer?.readableLength) request.socket?.setTimeout(SILENCE_MS);
        else (answer ?? request).destroy(new Error(`silence for ${SILENCE_MS / 1000} s`));
      });
      if (path) pipeline(createReadStream(path), request, (error) => error && reject(error));
      else request.end();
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

  async function send(request: S3Request): Promise<IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await sendOnce(request);
      } catch (error) {
        const isRefusal = error instanceof S3Refusal;
        if (isRefusal && (isLasting(error) || attempt === ATTEMPTS)) throw error;
        if (attempt === ATTEMPTS)
          throw new Refusal("unavailable", `The blob store at S3_ENDPOINT is unreachable: ${messageOf(error)}.`);
        await pause(FIRST_RETRY_MS * 2 ** (attempt - 1));
      }
    }
  }

  await sendOnce({ method: "HEAD" }).then(
    (response) => response.resume(),
    (error: unknown) => error instanceof S3Refusal && isLasting(error) && Promise.reject(error),
  );

  return {
    async take(path, { sha256, sizeBytes }) {
      if (sizeBytes > MAX_BLOB_BYTES)
        throw new Refusal("too_large", `This has ${sizeBytes} bytes; the blob store takes ${MAX_BLOB_BYTES}.`);
      const headers = { "content-length": String(sizeBytes), "content-type": "application/octet-stream" };
      (await send({ method: "PUT", sha256: checkedName(sha256), headers, path })).resume();
    },
    async sizeOf(sha256) {
      try {
        return Number((await send({ method: "HEAD", sha256: checkedName(sha256) })).resume().headers["content-length"]);
      } catch (error) {
        if (error instanceof S3Refusal && error.status === 404) return undefined;
        throw error;
      }
    },
    async *list() {
      for (let marker = "blobs/", isCut = true; isCut; ) {
        const page = await text(await send({ method: "GET", query: { prefix: "blobs/", marker } }));
        const from = marker;
        for (const [object] of page.matchAll(/<Contents>.*?<\/Contents>/gs)) {
          marker = /<Key>(.*?)</s.exec(object)?.[1] ?? marker;
          const sha256 = /^blobs\/[0-9a-f]{2}\/([0-9a-f]{64})$/.exec(marker)?.[1];
          if (sha256) yield { sha256, sizeBytes: Number(/<Size>(\d+)</.exec(object)?.[1]) };
        }
        isCut = !page.includes("<IsTruncated>false<");
        if (isCut && marker === from)
          throw new Refusal("unavailable", "The blob store at S3_ENDPOINT did not list its bucket.");
      }
    },
    async delete(sha256) {
      (await send({ method: "DELETE", sha256: checkedName(sha256) })).resume();
    },
    async open(sha256, range) {
      const headers = range && { range: `bytes=${range.start}-${range.end}` };
      try {
        const response = await send({ method: "GET", sha256: checkedName(sha256), headers });
        if (!range || response.statusCode === 206) return response;
        response.destroy();
        throw new Refusal("unavailable", "The blob store at S3_ENDPOINT ignored a request for a range of bytes.");
      } catch (error) {
        if (error instanceof S3Refusal && error.code === "NoSuchKey") return undefined;
        if (error instanceof S3Refusal && error.status === 416) return Readable.from([]);
        throw error;
      }
    },
  };
}

function isLasting({ status, code }: S3Refusal): boolean {
  return status < 500 && status !== 429 && code !== "RequestTimeout";
}
