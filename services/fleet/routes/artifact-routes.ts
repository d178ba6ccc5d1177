import { pipeline } from "node:stream/promises";
import { accept, Refusal, throwIfRefused } from "#domain/decision.js";
import { obstacleTo } from "#domain/fleet/releases.js";
import { UPLOADS_ID, uploadsAggregate } from "#domain/fleet/uploads.js";
import type { StoredBlob } from "#infra/blobs/blobs.js";
import { check } from "#infra/input/schema.js";
import type { AreaContext } from "../../area/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext } from "../../gateway/context.js";
import { hasAlready, headerOf, type Routes } from "../../gateway/context.js";
import { originBeyondQuota, originOf } from "../../gateway/http/origin.js";
import { problemResponse } from "../../gateway/http/problems.js";
import { readUpload, STALL_MS } from "../../gateway/http/upload.js";
import type { Artifacts } from "../artifacts.js";
import type { Releases } from "../commands/releases.js";
import { packStream } from "../packing.js";
import { byteRangeOf } from "./byte-range.js";
import { versionOf } from "./release-routes.js";
import { ARTIFACTS_API } from "./releases-api.js";
import { Rollout } from "./rollout-schemas.js";

const AES_BLOCK_BYTES = 16;

async function* requireBlocks(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let sizeBytes = 0;
  for await (const chunk of bytes) {
    sizeBytes += chunk.length;
    yield chunk;
  }
  if (sizeBytes < 2 * AES_BLOCK_BYTES || sizeBytes % AES_BLOCK_BYTES !== 0)
    throw new Refusal("invalid", `The body has ${sizeBytes} bytes, so it is not an IV and whole blocks of AES.`);
}

export function artifactRoutes(
  { store, blobs, metrics }: AreaContext,
  { releases, artifacts, maxBytes }: { releases: Releases; artifacts: Artifacts; maxBytes: number },
): Routes {
  const sentBytes = metrics.counter("artifact_sent_bytes", "Bytes of stored artifacts that were sent.");
  const bodyOf = (c: RequestContext): AsyncGenerator<Buffer> =>
    readUpload(
      c.env.incoming,
      maxBytes,
      `The artifact is larger than ${maxBytes} bytes; see FIELDCAST_MAX_ARTIFACT_BYTES.`,
    );

  /** The note has it swept if no release comes to name it. */
  async function keep(bytes: AsyncIterable<Buffer>, c: RequestContext): Promise<StoredBlob> {
    const blob = await blobs.put(bytes);
    await store.entities.execute(
      uploadsAggregate,
      UPLOADS_ID,
      { ...originBeyondQuota(c), fingerprint: undefined },
      { decide: () => accept({ type: "ArtifactUploaded", sha256: blob.sha256 }), answer() {} },
    );
    return blob;
  }

  return routes(ARTIFACTS_API, {
    async "POST /artifacts"({ c }) {
      const { sha256, sizeBytes } = await keep(requireBlocks(bodyOf(c)), c);
      return { sha256, size_bytes: sizeBytes };
    },

    async "POST /releases"({ query: { waves, groups, ...names }, c }) {
      const [version, plan] = [versionOf(names), (waves ?? groups) && check(Rollout, { waves, groups })];
      throwIfRefused(obstacleTo(await releases.current(), version));
      const { key, bytes, unpackedBytes } = packStream(bodyOf(c));
      const artifact = { ...(await keep(bytes, c)), unpackedBytes: unpackedBytes() };
      return releases.publish({ ...version, artifact, key, plan }, { ...originOf(c), fingerprint: undefined });
    },

    async "GET /artifacts/:dev_stage/:name"({ params, c }) {
      const objectKey = `${params.dev_stage}/${params.name}`;
      const catalog = await releases.current();
      const release = catalog.releases.get(catalog.objects.get(objectKey) ?? "");
      if (!release || !artifacts.holds(release)) throw new Refusal("not_found", `The server stores no ${objectKey}.`);
      const { sha256, sizeBytes } = release.artifact;
      const etag = `"${sha256}"`;
      if (hasAlready(c, etag)) return c.body(null, 304, { etag });

      const { incoming, outgoing } = c.env;
      const takesRange = incoming.method === "GET" && (headerOf(c, "if-range") ?? etag) === etag;
      const range = takesRange ? byteRangeOf(headerOf(c, "range"), sizeBytes) : undefined;
      if (range === "unsatisfiable") {
        outgoing.setHeader("content-range", `bytes */${sizeBytes}`);
        return problemResponse(416, `The range lies beyond the object's ${sizeBytes} bytes.`);
      }
      const headers = {
        etag,
        "accept-ranges": "bytes",
        "cache-control": "private, no-transform",
        "content-type": "application/octet-stream",
        "content-length": String(range ? range.end - range.start + 1 : sizeBytes),
        ...(range && { "content-range": `bytes ${range.start}-${range.end}/${sizeBytes}` }),
      };
      if (incoming.method === "HEAD") return c.body(null, 200, headers);
      const bytes = await artifacts.open(release, range);
      if (!bytes) throw new Refusal("not_found", `${objectKey} is gone from the server's store.`);
      outgoing.writeHead(range ? 206 : 200, headers).setTimeout(STALL_MS, () => outgoing.destroy());
      // A transfer that breaks off is the client's to resume.
      pipeline(bytes, outgoing).catch(() => {});
      bytes.on("data", ({ length }: Buffer) => sentBytes.inc(length));
      return undefined;
    },
  });
}
