import { join } from "node:path";
import * as v from "valibot";
import { UsageError } from "../settings/usage-error.js";
import { type ReadSetting, urlsWith } from "../settings/values.js";
import type { Blobs } from "./blobs.js";
import { openFolderBackend } from "./folder-backend.js";
import type { S3Settings } from "./s3-backend.js";
import { stagingFor } from "./staging.js";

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

export function readBlobSettings(read: ReadSetting): BlobSettings {
  const given = {
    S3_ENDPOINT: read("S3_ENDPOINT", Endpoint),
    S3_BUCKET: read("S3_BUCKET", Bucket),
    S3_ACCESS_KEY: read("S3_ACCESS_KEY", AccessKey),
    S3_SECRET_KEY: read("S3_SECRET_KEY", v.string()),
  };
  const { S3_ENDPOINT: endpoint, S3_BUCKET: bucket, S3_ACCESS_KEY: accessKey, S3_SECRET_KEY: secretKey } = given;
  if (endpoint && bucket && accessKey && secretKey) {
    return { s3: { endpoint, bucket, accessKey, secretKey, region: read("S3_REGION", Region) ?? "us-east-1" } };
  }
  const names = (isSet: boolean): string[] =>
    Object.entries(given).flatMap(([name, value]) => (Boolean(value) === isSet ? name : []));
  if (names(true).length > 0) throw new UsageError(`${names(true)[0]} needs ${names(false).join(" and ")}.`);
  return {};
}

export async function openBlobs({ s3 }: BlobSettings, dataFolder: string): Promise<Blobs> {
  const backend = s3
    ? await (await import("./s3-backend.js")).openS3Backend(s3)
    : openFolderBackend(join(dataFolder, "blobs"));
  return stagingFor(backend, join(dataFolder, "staging"));
}
