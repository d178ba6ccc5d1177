import { text } from "node:stream/consumers";
import { Refusal } from "#domain/decision.js";
import { type BlobBackend, checkedName } from "./blobs.js";
import { openObject } from "./s3-objects.js";
import { connectS3, S3Refusal, type S3Settings } from "./s3-requests.js";

export type { S3Settings };

const ATTEMPTS = 3;
/** The most that S3 takes in one PUT. */
const MAX_BLOB_BYTES = 5 * 2 ** 30;

/**
 * Rejects if the store refuses the bucket, so that a wrong setting stops the start. A store that is away does not:
 * what needs no blobs goes on without it.
 */
export async function openS3Backend(settings: S3Settings): Promise<BlobBackend> {
  const send = connectS3(settings);
  const keyOf = (sha256: string): string => `blobs/${sha256.slice(0, 2)}/${checkedName(sha256)}`;

  await send({ method: "HEAD" }, 1).then(
    (response) => response.resume(),
    (error: unknown) => error instanceof S3Refusal && error.isLasting && Promise.reject(error),
  );

  return {
    async take(path, { sha256, sizeBytes }) {
      if (sizeBytes > MAX_BLOB_BYTES)
        throw new Refusal("too_large", `This has ${sizeBytes} bytes; the blob store takes ${MAX_BLOB_BYTES}.`);
      const headers = { "content-type": "application/octet-stream" };
      (
        await send({ method: "PUT", target: keyOf(sha256), headers, body: { from: path, sha256, sizeBytes } }, ATTEMPTS)
      ).resume();
    },
    async sizeOf(sha256) {
      try {
        return Number(
          (await send({ method: "HEAD", target: keyOf(sha256) }, ATTEMPTS)).resume().headers["content-length"],
        );
      } catch (error) {
        if (error instanceof S3Refusal && error.status === 404) return undefined;
        throw error;
      }
    },
    async *list() {
      for (let marker = "blobs/", isCut = true; isCut; ) {
        const page = await text(await send({ method: "GET", query: { prefix: "blobs/", marker } }, ATTEMPTS));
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
      (await send({ method: "DELETE", target: keyOf(sha256) }, ATTEMPTS)).resume();
    },
    open: async (sha256, range) => openObject(send, keyOf(sha256), range),
  };
}
