import { join } from "node:path";
import * as v from "valibot";
import { type ReadSettings, setting } from "../settings/setting.js";
import { UsageError } from "../settings/usage-error.js";
import { Text, urlsWith } from "../settings/values.js";
import type { Blobs } from "./blobs.js";
import { openFolderBackend } from "./folder-backend.js";
import type { S3Settings } from "./s3-backend.js";
import { type StagingOptions, stagingFor } from "./staging.js";

export interface BlobSettings {
  /** Without it, blobs lie in the data folder. */
  s3?: S3Settings;
}

export const Endpoint = v.pipe(
  urlsWith(["https:", "http:"], "https://s3.eu-west-2.amazonaws.com"),
  v.check((text) => !/^[^/]*\/\/[^/]*@|[?#]/.test(text), "must have no user, query or fragment"),
);
const Bucket = v.pipe(
  v.string(),
  v.regex(/^[a-z0-9][\w.-]{1,253}[a-z0-9]$/i, "must be a bucket's name, such as fieldcast"),
);
const Region = v.pipe(v.string(), v.regex(/^[\w-]{1,64}$/, "must be a region such as eu-west-2"));
const AccessKey = v.pipe(v.string(), v.regex(/^[!-~]+$/, "must be of ASCII characters, with no spaces"));

const S3 = {
  endpoint: setting("S3_ENDPOINT", Endpoint, "an S3 store for blobs, in place of the data folder"),
  bucket: setting("S3_BUCKET", Bucket, "the bucket in that store"),
  accessKey: setting("S3_ACCESS_KEY", AccessKey, "the access key for that bucket"),
  secretKey: setting("S3_SECRET_KEY", Text, "the secret of that access key"),
};
const S3_OPTIONS = {
  region: setting("S3_REGION", Region, "the bucket's region", "us-east-1"),
  sessionToken: setting("S3_SESSION_TOKEN", AccessKey, "the token of a temporary access key"),
};
export const BLOB_SETTINGS = { S3, S3_OPTIONS };

export function readBlobSettings(read: ReadSettings): BlobSettings {
  const { endpoint, bucket, accessKey, secretKey } = read(S3);
  if (endpoint && bucket && accessKey && secretKey) {
    return { s3: { endpoint, bucket, accessKey, secretKey, ...read(S3_OPTIONS) } };
  }
  const names = (isSet: boolean): string[] =>
    Object.values(S3).flatMap((one) => (Boolean(read(one)) === isSet ? one.variable : []));
  if (names(true).length > 0) throw new UsageError(`${names(true)[0]} needs ${names(false).join(" and ")}.`);
  return {};
}

export async function openBlobs({ s3 }: BlobSettings, dataFolder: string, options?: StagingOptions): Promise<Blobs> {
  const backend = s3
    ? await (await import("./s3-backend.js")).openS3Backend(s3)
    : openFolderBackend(join(dataFolder, "blobs"));
  return stagingFor(backend, join(dataFolder, "staging"), options);
}
