import { randomBytes } from "node:crypto";
import { AwsClient } from "aws4fetch";
import type { S3Settings } from "#infra/blobs/s3-backend.js";
import { freePort } from "#infra/process/ports.js";
import { run } from "./processes.js";
import { type Need, program, temporaryFolder, until } from "./testing.js";

const [BUCKET, REGION] = ["fieldcast", "us-east-1"];

export const MINIO: Need = {
  missing: program("minio").missing && "minio is not on PATH (conda-forge has it as minio-server)",
};

/** MinIO on loopback, for the whole of a test file. Without MinIO nothing listens, so its tests must need `MINIO`. */
export async function startS3(test: {
  after(hook: () => void): void;
}): Promise<S3Settings & { env: NodeJS.ProcessEnv }> {
  const [address, accessKey, secretKey] = [`127.0.0.1:${await freePort()}`, "tester", randomBytes(16).toString("hex")];
  const endpoint = `http://${address}`;
  if (!MINIO.missing) {
    const env = {
      MINIO_ROOT_USER: accessKey,
      MINIO_ROOT_PASSWORD: secretKey,
      MINIO_BROWSER: "off",
      MINIO_UPDATE: "off",
    };
    const minio = run("minio", ["server", "--quiet", "--address", address, temporaryFolder()], {
      env: { ...env, HOME: temporaryFolder() },
    });
    test.after(() => void minio.end("SIGKILL"));
    const client = new AwsClient({ accessKeyId: accessKey, secretAccessKey: secretKey, service: "s3", retries: 0 });
    const makeBucket = async (): Promise<boolean> =>
      (await client.fetch(`${endpoint}/${BUCKET}`, { method: "PUT" })).ok;
    await until("MinIO has made the bucket", () => makeBucket().catch(() => false), 60_000);
  }
  return {
    ...{ endpoint, bucket: BUCKET, region: REGION, accessKey, secretKey },
    env: { S3_ENDPOINT: endpoint, S3_BUCKET: BUCKET, S3_ACCESS_KEY: accessKey, S3_SECRET_KEY: secretKey },
  };
}
