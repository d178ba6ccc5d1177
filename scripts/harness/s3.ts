import { createRequire } from "node:module";
import type { S3Settings } from "#infra/blobs/s3-shelf.js";
import { temporaryFolder } from "./testing.js";

/** s3rver on loopback, for the whole of a test file. It checks the access key, but not the signature. */
export async function startS3(test: {
  after(hook: () => void): void;
}): Promise<S3Settings & { env: NodeJS.ProcessEnv }> {
  const S3rver = createRequire(import.meta.url)("s3rver");
  const [bucket, key] = ["fieldcast", "S3RVER"];
  const server = new S3rver({
    address: "127.0.0.1",
    port: 0,
    silent: true,
    directory: temporaryFolder(),
    configureBuckets: [{ name: bucket }],
  });
  const endpoint = `http://127.0.0.1:${(await server.run()).port}`;
  test.after(() => void server.httpServer.close().closeAllConnections());
  return {
    ...{ endpoint, bucket, region: "us-east-1", accessKey: key, secretKey: key },
    env: { S3_ENDPOINT: endpoint, S3_BUCKET: bucket, S3_ACCESS_KEY: key, S3_SECRET_KEY: key },
  };
}
