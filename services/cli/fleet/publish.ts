import { randomUUID } from "node:crypto";
import { type FileHandle, open, stat } from "node:fs/promises";
import type { Version } from "#domain/fleet/events.js";
import { objectKeyOf } from "#domain/fleet/state.js";
import { s3Objects } from "#infra/blobs/s3-objects.js";
import { bucketUrlOf, type S3Settings } from "#infra/blobs/s3-requests.js";
import { messageOf } from "#infra/process/errors.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import type { ReleaseSummary } from "#projections/fleet/schemas.js";
import { RequestError, withRetries } from "../../client/errors.js";
import { createTransport, type NodeTransport } from "../../client/node-transport.js";
import { type Packed, type Packing, pack } from "../../fleet/packing/packing.js";
import { withQuery } from "../remote.js";
import { uploadToServer } from "./server-upload.js";

const CHECK_PATIENCE_MS = 3000;
/** The upload is wasted if the release is not registered. */
const REGISTER_PATIENCE_MS = 60_000;
const UPLOAD_ATTEMPTS = 3;

export interface Publishing extends Version {
  file: string;
  /** As the route takes it. */
  rollout?: object;
  server: { url: string; key?: string; publishPath?: string };
  /** Without it, the server stores the object. */
  s3?: S3Settings & { publicBaseUrl?: string };
  /** Deletes an object in the way, if the server says that no release has it. */
  replacesUnregistered?: boolean;
  signal: AbortSignal;
  onProgress?(readBytes: number, totalBytes: number): void;
}

export async function publish(publishing: Publishing): Promise<Partial<ReleaseSummary>> {
  const { server, signal, onProgress } = publishing;
  const client = asUsage(() => createTransport(server));
  const { file, sizeBytes } = await openArtifact(publishing.file);
  const startPacking = (): Packing => pack(file, sizeBytes, signal, (readBytes) => onProgress?.(readBytes, sizeBytes));
  try {
    const { s3 } = publishing;
    return await (s3
      ? throughS3(publishing, s3, client, startPacking)
      : throughServer(publishing, client, startPacking));
  } finally {
    client.close();
    await file.close();
  }
}

async function openArtifact(path: string): Promise<{ file: FileHandle; sizeBytes: number }> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    throw new Error(error.code === "ENOENT" ? `${path} does not exist.` : `${path} cannot be read: ${error.message}.`);
  };
  const stats = await stat(path).catch(unreadable);
  // A pipe does not say whether its writer failed, and half an image must not be published.
  if (!stats.isFile()) throw new UsageError(`${path} is ${stats.isDirectory() ? "a folder" : "not a regular file"}.`);
  if (stats.size === 0) throw new Error(`${path} is empty.`);
  return { file: await open(path).catch(unreadable), sizeBytes: stats.size };
}

function namesOf({ resourceName, devStage, architecture, version }: Version): Record<string, string> {
  return { resource_name: resourceName, dev_stage: devStage, architecture, version };
}

/** Rejects if the version cannot be published. False if the server cannot say, as one that has only the publish route. */
function isKnownToBeFree(publishing: Publishing, client: NodeTransport, cdn_url?: string): Promise<boolean> {
  const path = withQuery("/internal/resources/check", { ...namesOf(publishing), cdn_url });
  return withRetries(() => client.request("GET", path), { signal: AbortSignal.timeout(CHECK_PATIENCE_MS) }).then(
    () => true,
    (error: RequestError) => (error.status === 404 || error.status === 405 ? false : Promise.reject(error)),
  );
}

async function register(
  publishing: Publishing,
  client: NodeTransport,
  packed: Packed,
  cdn_url?: string,
): Promise<Partial<ReleaseSummary>> {
  const { server, rollout, signal } = publishing;
  const { encryption_key: _, ...known } = packed;
  const request = {
    body: { ...namesOf(publishing), cdn_url, ...packed, rollout },
    headers: { "idempotency-key": randomUUID() },
  };
  const path = server.publishPath ?? "/internal/resources/publish";
  const answer = await withRetries(() => client.request<ReleaseSummary | undefined>("POST", path, request), {
    signal: AbortSignal.any([signal, AbortSignal.timeout(REGISTER_PATIENCE_MS)]),
  });
  return { ...namesOf(publishing), cdn_url, ...known, ...answer };
}

async function throughServer(
  publishing: Publishing,
  client: NodeTransport,
  startPacking: () => Packing,
): Promise<Partial<ReleaseSummary>> {
  const { server, signal } = publishing;
  const key = server.key?.trim() || decodeURIComponent(new URL(server.url).password);
  await isKnownToBeFree(publishing, client);
  async function upload(): Promise<Packed> {
    const packing = startPacking();
    const arrived = await uploadToServer(client.url, key, packing.bytes);
    const packed = packing.result();
    if (arrived !== packed.sha256) throw new RequestError("The object was damaged on its way to the server.");
    return packed;
  }
  const onRetry = (error: RequestError, failures: number): void => {
    if (failures + 1 === UPLOAD_ATTEMPTS) throw error;
  };
  return register(publishing, client, await withRetries(upload, { signal, onRetry }));
}

async function throughS3(
  publishing: Publishing,
  s3: NonNullable<Publishing["s3"]>,
  client: NodeTransport,
  startPacking: () => Packing,
): Promise<Partial<ReleaseSummary>> {
  const [objects, key] = [s3Objects(s3), objectKeyOf(publishing)];
  const base = s3.publicBaseUrl ?? bucketUrlOf(s3);
  const cdnUrl = `${base.replace(/\/+$/, "")}/${key}`;
  const isFree = await isKnownToBeFree(publishing, client, cdnUrl);
  if (await objects.has(key)) {
    if (!isFree) throw new Error(`The bucket already holds ${key}, and a version cannot be changed.`);
    if (!publishing.replacesUnregistered) {
      throw new Error(
        `The bucket already holds ${key}, though no release of this server has it. If an interrupted publish left ` +
          "it, and no other server uses it, add --replace-unregistered.",
      );
    }
    await objects.delete(key);
  }
  const packing = startPacking();
  await objects.create(key, packing.bytes, packing.aboutBytes);
  return register(publishing, client, packing.result(), cdnUrl).catch(async (error: RequestError) => {
    if (error.isTransient) {
      throw new Error(
        `${messageOf(error)} ${key} is uploaded, but may not be registered. Run this again with --replace-unregistered.`,
      );
    }
    // Its key ends with this process, so nobody could open it. After a conflict it may be the other publisher's.
    if (error.status !== 409) await objects.delete(key).catch(() => {});
    throw error;
  });
}
