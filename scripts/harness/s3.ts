import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { AwsClient } from "aws4fetch";
import type { S3Settings } from "#infra/blobs/s3-shelf.js";
import { freePort } from "#infra/process/ports.js";
import { run } from "./processes.js";
import { program, temporaryFolder, until } from "./testing.js";

const [BUCKET, REGION] = ["fieldcast", "us-east-1"];

interface Started {
  endpoint: string;
  accessKey: string;
  secretKey: string;
  stop(): unknown;
}

/** An S3 store on loopback, for the whole of a test file: MinIO if it is on PATH, as in CI, and s3rver otherwise. */
export async function startS3(test: {
  after(hook: () => void): void;
}): Promise<S3Settings & { env: NodeJS.ProcessEnv }> {
  const { endpoint, accessKey, secretKey, stop } = await (program("minio").missing ? startS3rver() : startMinio());
  test.after(() => void stop());
  return {
    ...{ endpoint, bucket: BUCKET, region: REGION, accessKey, secretKey },
    env: { S3_ENDPOINT: endpoint, S3_BUCKET: BUCKET, S3_ACCESS_KEY: accessKey, S3_SECRET_KEY: secretKey },
  };
}

async function startMinio(): Promise<Started> {
  const [address, accessKey, secretKey] = [`127.0.0.1:${await freePort()}`, "tester", randomBytes(16).toString("hex")];
  const env = { MINIO_ROOT_USER: accessKey, MINIO_ROOT_PASSWORD: secretKey, MINIO_BROWSER: "off", MINIO_UPDATE: "off" };
  const minio = run("minio", ["server", "--quiet", "--address", address, temporaryFolder()], {
    env: { ...env, HOME: temporaryFolder() },
  });
  const client = new AwsClient({ accessKeyId: accessKey, secretAccessKey: secretKey, service: "s3", retries: 0 });
  const makeBucket = (): Promise<boolean> =>
    client.fetch(`http://${address}/${BUCKET}`, { method: "PUT" }).then(
      ({ ok }) => ok,
      () => false,
    );
  await until("MinIO has made the bucket", makeBucket, 60_000);
  return { endpoint: `http://${address}`, accessKey, secretKey, stop: () => minio.end("SIGKILL") };
}

/** It checks the access key, but not the signature. */
async function startS3rver(): Promise<Started> {
  const S3rver = createRequire(import.meta.url)("s3rver");
  const server = new S3rver({
    address: "127.0.0.1",
    port: 0,
    silent: true,
    directory: temporaryFolder(),
    configureBuckets: [{ name: BUCKET }],
  });
  const endpoint = `http://127.0.0.1:${(await server.run()).port}`;
  const stop = (): void => server.httpServer.close().closeAllConnections();
  return { endpoint, accessKey: "S3RVER", secretKey: "S3RVER", stop };
}
