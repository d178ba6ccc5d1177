import { Refusal } from "#domain/decision.js";
import { type BlobBackend, checkedName } from "./blobs.js";
import { headOf, openObject } from "./s3-objects.js";
import { connectS3, S3Refusal, type S3Settings } from "./s3-requests.js";

export type { S3Settings };

/** The most that S3 takes in one PUT. */
const MAX_BLOB_BYTES = 5 * 2 ** 30;

/**
 * Rejects if the store refuses the bucket, so that a wrong setting stops the start. A store that is away does not:
 * what needs no blobs goes on without it.
 */
export async function openS3Backend(settings: S3Settings): Promise<BlobBackend> {
  const s3 = connectS3(settings);
  const keyOf = (sha256: string): string => `blobs/${sha256.slice(0, 2)}/${checkedName(sha256)}`;

  await s3.ask({ method: "HEAD", attempts: 1 }).catch((error: unknown) => {
    if (error instanceof S3Refusal && error.isLasting) throw error;
  });

  return {
    async take(path, { sha256, sizeBytes }) {
      if (sizeBytes > MAX_BLOB_BYTES)
        throw new Refusal("too_large", `This has ${sizeBytes} bytes; the blob store takes ${MAX_BLOB_BYTES}.`);
      const headers = { "content-type": "application/octet-stream" };
      await s3.ask({ method: "PUT", target: keyOf(sha256), headers, body: { from: path, sha256, sizeBytes } });
    },
    async sizeOf(sha256) {
      const headers = await headOf(s3, keyOf(sha256));
      return headers && Number(headers["content-length"]);
    },
    async *list() {
      for (let marker = "blobs/", isCut = true; isCut; ) {
        const { text: page } = await s3.ask({ method: "GET", query: { prefix: "blobs/", marker } });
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
      await s3.ask({ method: "DELETE", target: keyOf(sha256) });
    },
    open: async (sha256, range) => openObject(s3, keyOf(sha256), range),
  };
}
