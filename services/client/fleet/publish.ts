import { randomUUID } from "node:crypto";
import { type FileHandle, open, stat } from "node:fs/promises";
import type { Version } from "#domain/fleet/events.js";
import { objectKeyOf } from "#domain/fleet/state.js";
import { s3Objects } from "#infra/blobs/s3-objects.js";
import { bucketUrlOf, type S3Settings } from "#infra/blobs/s3-requests.js";
import { messageOf } from "#infra/process/errors.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import type { Answer, Input } from "../api.js";
import { clientOver } from "../client.js";
import { RequestError, withRetries } from "../errors.js";
import { createTransport } from "../node-transport.js";
import { type Packed, type Packing, pack } from "./packing.js";

const CHECK_PATIENCE_MS = 3000;
/** The upload is wasted if the release is not registered. */
const REGISTER_PATIENCE_MS = 60_000;
const UPLOAD_ATTEMPTS = 3;
/** The server answers once the object is on disk, or in its own S3. */
const UPLOAD_SILENCE_MS = 600_000;

type Publication = Input<"POST /internal/resources/publish">["body"];

export interface PublishOptions extends Version {
  file: string;
  rollout?: Publication["rollout"];
  server: { url: string; key?: string; publishPath?: string };
  /** Without it, the server stores the object. */
  s3?: S3Settings & { publicBaseUrl?: string };
  /** Deletes an object in the way, if the server says that no release has it. */
  replacesUnregistered?: boolean;
  signal: AbortSignal;
  onProgress?(readBytes: number, totalBytes: number): void;
}

/** Another server than Fieldcast's, behind `publishPath`, may answer with less. */
export type PublishedRelease = Partial<Answer<"POST /internal/resources/publish">>;

/** Packs a file, stores it on the server or in a bucket, and registers it as a release. */
export async function publish(options: PublishOptions): Promise<PublishedRelease> {
  const { s3, signal, onProgress } = options;
  const server = openServer(options);
  const { file, sizeBytes } = await openArtifact(options.file);
  const startPacking = (): Packing => pack(file, sizeBytes, signal, (readBytes) => onProgress?.(readBytes, sizeBytes));
  try {
    return await (s3
      ? publishToBucket(options, s3, server, startPacking)
      : publishToServer(server, startPacking, signal));
  } finally {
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

interface ReleaseServer {
  /** Rejects if the version cannot be published. False if the server cannot say, as one that has only the publish route. */
  isKnownToBeFree(cdnUrl?: string): Promise<boolean>;
  /** Gives the SHA-256 of what arrived. */
  upload(bytes: AsyncIterable<Buffer>): Promise<string>;
  register(packed: Packed, cdnUrl?: string): Promise<PublishedRelease>;
}

function openServer(options: PublishOptions): ReleaseServer {
  const { server, rollout, signal, resourceName, devStage, architecture, version } = options;
  const transport = asUsage(() => createTransport(server));
  const client = clientOver(transport, CHECK_PATIENCE_MS);
  const names = { resource_name: resourceName, dev_stage: devStage, architecture, version };
  return {
    isKnownToBeFree: (cdn_url) =>
      client.request("GET /internal/resources/check", { query: { ...names, cdn_url } }).then(
        () => true,
        (error: RequestError) => (error.status === 404 || error.status === 405 ? false : Promise.reject(error)),
      ),
    upload: async (body) => (await client.request("POST /artifacts", { body, silenceMs: UPLOAD_SILENCE_MS })).sha256,

    async register(packed, cdn_url) {
      const { encryption_key: _, ...known } = packed;
      const body: Publication = { ...names, cdn_url, ...packed, rollout };
      const request = { body, headers: { "idempotency-key": randomUUID() } };
      // The user may name another path, so this is not a call of the typed client.
      const path = server.publishPath ?? "/internal/resources/publish";
      const answer = await withRetries(() => transport.request<PublishedRelease | undefined>("POST", path, request), {
        signal: AbortSignal.any([signal, AbortSignal.timeout(REGISTER_PATIENCE_MS)]),
      });
      return { ...names, cdn_url, ...known, ...answer };
    },
  };
}

async function publishToServer(
  server: ReleaseServer,
  startPacking: () => Packing,
  signal: AbortSignal,
): Promise<PublishedRelease> {
  await server.isKnownToBeFree();
  async function upload(): Promise<Packed> {
    const packing = startPacking();
    const arrived = await server.upload(packing.bytes);
    const packed = packing.result();
    if (arrived !== packed.sha256) throw new RequestError("The object was damaged on its way to the server.");
    return packed;
  }
  const onRetry = (error: RequestError, failures: number): void => {
    if (failures + 1 === UPLOAD_ATTEMPTS) throw error;
  };
  return server.register(await withRetries(upload, { signal, onRetry }));
}

async function publishToBucket(
  options: PublishOptions,
  s3: NonNullable<PublishOptions["s3"]>,
  server: ReleaseServer,
  startPacking: () => Packing,
): Promise<PublishedRelease> {
  const [objects, key] = [s3Objects(s3), objectKeyOf(options)];
  const base = s3.publicBaseUrl ?? bucketUrlOf(s3);
  const cdnUrl = `${base.replace(/\/+$/, "")}/${key}`;
  const isFree = await server.isKnownToBeFree(cdnUrl);
  if (await objects.has(key)) {
    if (!isFree) throw new Error(`The bucket already holds ${key}, and a version cannot be changed.`);
    if (!options.replacesUnregistered) {
      throw new Error(
        `The bucket already holds ${key}, though no release of this server has it. If an interrupted publish left ` +
          "it, and no other server uses it, add --replace-unregistered.",
      );
    }
    await objects.delete(key);
  }
  const packing = startPacking();
  await objects.create(key, packing.bytes, packing.estimatedBytes);
  return server.register(packing.result(), cdnUrl).catch(async (error: RequestError) => {
    if (error.isTransient) {
      throw new Error(
        `${messageOf(error)} ${key} is uploaded, but may not be registered. Run this again with --replace-unregistered.`,
      );
    }
    // Its key is lost when this process ends, so nobody could open it. After a conflict it may be the other publisher's.
    if (error.status !== 409) await objects.delete(key).catch(() => {});
    throw error;
  });
}
