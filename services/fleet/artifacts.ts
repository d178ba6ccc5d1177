import type { Readable } from "node:stream";
import type { Published } from "#domain/fleet/events.js";
import { objectKeyOf } from "#domain/fleet/state.js";
import type { Blobs, ByteRange } from "#infra/blobs/blobs.js";
import { s3Objects } from "#infra/blobs/s3-objects.js";
import { bucketUrlOf, presign, type S3Settings } from "#infra/blobs/s3-requests.js";

/** A download that has begun goes on past it, and one that resumes asks again. */
const SIGNED_URL_SECONDS = 3600;

/** The releases' objects that the server has: in its blob store, or in its own bucket, which so need not be public. */
export interface Artifacts {
  holds(release: Published): boolean;
  /** Gives nothing if the server does not hold the object, or it is gone. */
  open(release: Published, range?: ByteRange): Promise<Readable | undefined>;
  /** Only for an object in the bucket, and only if devices are known to reach the bucket. */
  signedUrlOf(release: Published): Promise<string | undefined>;
}

export function createArtifacts(blobs: Blobs, s3?: S3Settings, publicEndpoint?: string): Artifacts {
  const outside = s3 && publicEndpoint ? { ...s3, endpoint: publicEndpoint } : undefined;
  const bucket = s3 && s3Objects(s3);
  // The key is the release's own, so no `cdn_url` can open the bucket's other objects to devices.
  const isInBucket = (release: Published): boolean =>
    [s3, outside].some((one) => one && release.artifact.cdnUrl === `${bucketUrlOf(one)}/${objectKeyOf(release)}`);

  return {
    holds: (release) => !release.artifact.cdnUrl || isInBucket(release),

    async open(release, range) {
      const { cdnUrl, sha256, sizeBytes } = release.artifact;
      if (!cdnUrl) return blobs.open({ sha256, sizeBytes }, range);
      if (!isInBucket(release)) return undefined;
      // Others write to the bucket too, so the object may be longer than was published.
      return bucket?.open(objectKeyOf(release), range ?? { start: 0, end: sizeBytes - 1 });
    },

    signedUrlOf: async (release) =>
      outside && isInBucket(release) ? presign(outside, objectKeyOf(release), SIGNED_URL_SECONDS) : undefined,
  };
}
