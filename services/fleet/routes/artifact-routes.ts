import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Refusal } from "#domain/decision.js";
import type { Version } from "#domain/fleet/events.js";
import { objectKeyOf } from "#domain/fleet/state.js";
import { allow } from "../../gateway/allow.js";
import { type App, hasAlready, headerOf } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { requireUncompressed } from "../../gateway/http/input.js";
import { problemResponse } from "../../gateway/http/problems.js";
import { byteRangeOf } from "./byte-range.js";
import { SHA256, SUMMARY } from "./examples.js";
import type { FleetServices } from "./services.js";

const area = "Releases";
const BLOCK_BYTES = 16;
/** A transfer that moves nothing for this long is dropped. */
const STALL_MS = 120_000;

export function storedPathOf(version: Version): string {
  return `/artifacts/${objectKeyOf(version)}`;
}

async function* checkedBody(incoming: IncomingMessage, maxBytes: number): AsyncGenerator<Uint8Array> {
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
  if (sizeBytes < 2 * BLOCK_BYTES || sizeBytes % BLOCK_BYTES !== 0)
    throw new Refusal("invalid", `The body has ${sizeBytes} bytes, so it is not an IV and whole blocks of AES.`);
}

export function addArtifactRoutes(app: App, { blobs, releases, artifacts, metrics, settings }: FleetServices): void {
  app.post(
    "/artifacts",
    describe({
      area,
      summary: "Store an encrypted artifact on the server",
      details:
        "The body is the object itself. Publish it next, with this answer and no `cdn_url`. It is stored under its " +
        "SHA-256, so a repeat stores nothing new, and an `Idempotency-Key` is not looked at.",
      status: 201,
      answer: { sha256: SHA256, size_bytes: SUMMARY.size_bytes },
    }),
    allow(),
    async (c) => {
      const { sha256, sizeBytes } = await blobs
        .put(checkedBody(c.env.incoming, settings.maxArtifactBytes))
        .catch((error: NodeJS.ErrnoException) => {
          throw error.code === "ENOSPC" ? new Refusal("too_large", "The server's disk has no room for it.") : error;
        });
      return c.json({ sha256, size_bytes: sizeBytes }, 201);
    },
  );

  app.get(
    "/artifacts/:dev_stage/:name",
    describe({
      area,
      summary: "Fetch an artifact that the server stores",
      details: "It answers HEAD, one `Range`, and `If-Range` with its strong ETag, which is the quoted SHA-256.",
      contentType: "application/octet-stream",
      answer: "(the IV, then the gzipped file under AES-256-CBC)",
      refusals: { 404: "The server stores no such object." },
    }),
    allow("CompanionPC"),
    async (c) => {
      const objectKey = `${c.req.param("dev_stage")}/${c.req.param("name")}`;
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
      bytes.on("data", ({ length }: Buffer) => metrics.sentBytes.inc(length));
      return RESPONSE_ALREADY_SENT;
    },
  );
}
