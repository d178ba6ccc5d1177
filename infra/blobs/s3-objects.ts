import { createHash, randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { Readable } from "node:stream";
import { Refusal } from "#domain/decision.js";
import type { ByteRange } from "./blobs.js";
import {
  connectS3,
  PATIENT_ATTEMPTS,
  type S3Connection,
  S3Refusal,
  type S3Request,
  type S3Settings,
} from "./s3-requests.js";

/** The least that S3 takes. */
const MIN_PART_BYTES = 5 * 2 ** 20;
/** A tenth short of the 10,000 that S3 takes, since the size is only roughly known. */
const PLANNED_PARTS = 9000;
const PARTS_IN_MEMORY = 3;
const NOT_IMPLEMENTED = 501;
/** Some stores say nothing while they join the parts. */
const JOINING_MS = 600_000;
/** Tells an object that this upload wrote from one that it did not. */
const MARK = "x-amz-meta-fieldcast-upload";

/** Objects under keys of the caller's choice, which need no escaping. */
export interface S3Objects {
  has(key: string): Promise<boolean>;
  open(key: string, range?: ByteRange): Promise<Readable | undefined>;
  /** Streams the bytes in flat memory. The object appears whole or not at all, and never in the place of another. */
  create(key: string, bytes: AsyncIterable<Uint8Array>, aboutBytes: number): Promise<void>;
  delete(key: string): Promise<void>;
}

function bodyOf(bytes: Uint8Array): S3Request["body"] {
  return { from: bytes, sha256: createHash("sha256").update(bytes).digest("hex"), sizeBytes: bytes.length };
}

/** Fills a few buffers in turn, so a part must be done with before that many more are asked for. */
async function* partsOf(
  bytes: AsyncIterable<Uint8Array>,
  partBytes: number,
): AsyncGenerator<{ part: Buffer; isLast: boolean }> {
  const buffers = Array.from({ length: PARTS_IN_MEMORY }, () => Buffer.allocUnsafe(partBytes));
  let [part, filled, count] = [buffers[0] as Buffer, 0, 0];
  for await (let chunk of bytes) {
    while (chunk.length > 0) {
      if (filled === partBytes) {
        yield { part, isLast: false };
        [part, filled] = [buffers[++count % PARTS_IN_MEMORY] as Buffer, 0];
      }
      const taken = chunk.subarray(0, partBytes - filled);
      part.set(taken, filled);
      filled += taken.length;
      chunk = chunk.subarray(taken.length);
    }
  }
  yield { part: part.subarray(0, filled), isLast: true };
}

/** Gives nothing if there is no such object. */
export async function openObject(s3: S3Connection, key: string, range?: ByteRange): Promise<Readable | undefined> {
  const headers = range && { range: `bytes=${range.start}-${range.end}` };
  try {
    const response = await s3.open({ method: "GET", target: key, headers });
    if (!range || response.statusCode === 206) return response;
    response.destroy();
    throw new Refusal("unavailable", "The blob store at S3_ENDPOINT ignored a request for a range of bytes.");
  } catch (error) {
    if (error instanceof S3Refusal && error.code === "NoSuchKey") return undefined;
    if (error instanceof S3Refusal && error.status === 416) return Readable.from([]);
    throw error;
  }
}

/** Gives nothing if there is no such object. */
export async function headOf(s3: S3Connection, key: string): Promise<IncomingHttpHeaders | undefined> {
  try {
    return (await s3.ask({ method: "HEAD", target: key })).headers;
  } catch (error) {
    if (error instanceof S3Refusal && error.status === 404) return undefined;
    throw error;
  }
}

export function s3Objects(settings: S3Settings): S3Objects {
  const s3 = connectS3(settings);

  /** Sends the request that makes the object appear. */
  async function finish(key: string, mark: string, request: S3Request): Promise<void> {
    const taken = new Refusal("conflict", `The bucket already holds ${key}.`);
    // Not every store honours If-None-Match, hence a look before and after.
    if (await headOf(s3, key)) throw taken;
    const failure = await s3
      .ask({ ...request, headers: { ...request.headers, "if-none-match": "*" } })
      .catch((error: S3Refusal) => (error.status === NOT_IMPLEMENTED ? s3.ask(request) : Promise.reject(error)))
      .then(
        () => new S3Refusal(200, "but has no object"),
        (error: unknown) => error,
      );
    // The answer may have been lost, so what counts is what is there.
    const stored = await headOf(s3, key);
    if (stored?.[MARK] !== mark) throw stored ? taken : failure;
  }

  async function sendPart(target: string, uploadId: string, number: number, part: Buffer): Promise<string> {
    const request = { method: "PUT", target, query: { partNumber: String(number), uploadId }, body: bodyOf(part) };
    // Much is lost when one part of many fails.
    const { etag } = (await s3.ask({ ...request, attempts: PATIENT_ATTEMPTS })).headers;
    return `<Part><PartNumber>${number}</PartNumber><ETag>${etag}</ETag></Part>`;
  }

  return {
    has: async (key) => (await headOf(s3, key)) !== undefined,
    open: (key, range) => openObject(s3, key, range),
    delete: async (key) => void (await s3.ask({ method: "DELETE", target: key })),

    async create(key, bytes, aboutBytes) {
      const partBytes = Math.max(MIN_PART_BYTES, Math.ceil(aboutBytes / PLANNED_PARTS));
      const mark = randomUUID();
      const headers = { "content-type": "application/octet-stream", [MARK]: mark };
      const sent: Promise<string>[] = [];
      let uploadId = "";
      try {
        for await (const { part, isLast } of partsOf(bytes, partBytes)) {
          if (!uploadId && isLast)
            return await finish(key, mark, { method: "PUT", target: key, headers, body: bodyOf(part) });
          if (!uploadId) {
            const { text } = await s3.ask({ method: "POST", target: key, query: { uploads: "" }, headers });
            uploadId = /<UploadId>([^<]+)</.exec(text)?.[1] ?? "";
            if (!uploadId) throw new S3Refusal(200, "but began no upload");
          }
          const sending = sendPart(key, uploadId, sent.length + 1, part);
          // It is awaited in its turn.
          sending.catch(() => {});
          sent.push(sending);
          await sent[sent.length - PARTS_IN_MEMORY];
        }
        const list = `<CompleteMultipartUpload>${(await Promise.all(sent)).join("")}</CompleteMultipartUpload>`;
        const asXml = { "content-type": "application/xml" };
        await finish(key, mark, {
          method: "POST",
          target: key,
          query: { uploadId },
          headers: asXml,
          silenceMs: JOINING_MS,
          body: bodyOf(Buffer.from(list)),
        });
      } catch (error) {
        await Promise.allSettled(sent);
        // Parts that are left are stored, and charged for, until they are given up.
        if (uploadId) await s3.ask({ method: "DELETE", target: key, query: { uploadId }, attempts: 1 }).catch(() => {});
        throw error;
      }
    },
  };
}
