import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { accept, Refusal } from "#domain/decision.js";
import { UPLOADS_ID, uploadsAggregate } from "#domain/fleet/uploads.js";
import type { AreaContext } from "../../area/area.js";
import { routes } from "../../gateway/api/handlers.js";
import { hasAlready, headerOf, type Routes } from "../../gateway/context.js";
import { requireUncompressed } from "../../gateway/http/input.js";
import { originBeyondQuota } from "../../gateway/http/origin.js";
import { problemResponse } from "../../gateway/http/problems.js";
import type { Artifacts } from "../artifacts.js";
import type { Releases } from "../commands/releases.js";
import { byteRangeOf } from "./byte-range.js";
import { ARTIFACTS_API } from "./releases-api.js";

const AES_BLOCK_BYTES = 16;
/** A transfer that moves nothing for this long is dropped. */
const STALL_MS = 120_000;

async function* readArtifact(incoming: IncomingMessage, maxBytes: number): AsyncGenerator<Uint8Array> {
  const tooLarge = (): Refusal =>
    new Refusal("too_large", `The artifact is larger than ${maxBytes} bytes; see FIELDCAST_MAX_ARTIFACT_BYTES.`);
  requireUncompressed(incoming);
  if (Number(incoming.headers["content-length"]) > maxBytes) throw tooLarge();
  const stall = setTimeout(() => incoming.destroy(), STALL_MS);
  let sizeBytes = 0;
  try {
    // The connection must outlive a refusal, or the sender would not hear it.
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      stall.refresh();
      sizeBytes += chunk.length;
      if (sizeBytes > maxBytes) throw tooLarge();
      yield chunk;
    }
  } catch (error) {
    throw incoming.destroyed && !incoming.complete ? new Refusal("invalid", "The body was cut off.") : error;
  } finally {
    clearTimeout(stall);
  }
  if (sizeBytes < 2 * AES_BLOCK_BYTES || sizeBytes % AES_BLOCK_BYTES !== 0)
    throw new Refusal("invalid", `The body has ${sizeBytes} bytes, so it is not an IV and whole blocks of AES.`);
}

export function artifactRoutes(
  { store, blobs, metrics }: AreaContext,
  { releases, artifacts, maxBytes }: { releases: Releases; artifacts: Artifacts; maxBytes: number },
): Routes {
  const sentBytes = metrics.counter("artifact_sent_bytes", "Bytes of stored artifacts that were sent.");
  return routes(ARTIFACTS_API, {
    async "POST /artifacts"({ c }) {
      const { sha256, sizeBytes } = await blobs.put(readArtifact(c.env.incoming, maxBytes));
      await store.entities.execute(
        uploadsAggregate,
        UPLOADS_ID,
        { ...originBeyondQuota(c), fingerprint: undefined },
        {
          decide: () => accept({ type: "ArtifactUploaded", sha256 }),
          answer() {},
        },
      );
      return { sha256, size_bytes: sizeBytes };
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
