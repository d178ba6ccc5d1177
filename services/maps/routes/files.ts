import { Readable } from "node:stream";
import { Refusal } from "#domain/decision.js";
import type { JobFile } from "#domain/maps/job-events.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import { hasAlready, type RequestContext } from "../../gateway/context.js";
import { lostBlob } from "../commands/copies.js";

const CONTENT_TYPES: Readonly<Record<JobFile["kind"], string>> = {
  csv: "text/csv; charset=utf-8",
  summary: "text/plain; charset=utf-8",
  stitched: "image/jpeg",
  world: "text/plain; charset=utf-8",
  crs: "application/xml",
  zip: "application/zip",
};

export function pathsOf(owner: "region" | "route", id: string, files: JobFile[], kind: JobFile["kind"]): string[] {
  return files
    .filter((file) => file.kind === kind)
    .map(({ name }) => `/api/satellite/${owner}/${encodeURIComponent(id)}/files/${name}`);
}

export async function serveFile(c: RequestContext, blobs: Blobs, files: JobFile[], name: string): Promise<Response> {
  const file = files.find((one) => one.name === name);
  if (!file) {
    const others =
      files.length > 0 ? `The files are ${files.map((one) => one.name).join(", ")}.` : "There are no files so far.";
    throw new Refusal("not_found", `There is no file ${name}. ${others}`);
  }
  const etag = `"${file.sha256}"`;
  if (hasAlready(c, etag)) return c.body(null, 304, { etag });
  const headers = {
    etag,
    "content-type": CONTENT_TYPES[file.kind],
    "content-length": String(file.sizeBytes),
    "content-disposition": `attachment; filename="${name}"`,
    "x-content-type-options": "nosniff",
  };
  if (c.env.incoming.method === "HEAD") return c.body(null, 200, headers);
  const bytes = await blobs.open(file);
  if (!bytes) throw lostBlob(name);
  c.env.outgoing.once("close", () => bytes.destroy());
  // The limit counts chunks, and by default would let tens of thousands pile up for a slow client.
  return new Response(Readable.toWeb(bytes, { strategy: { highWaterMark: 4 } }) as ReadableStream, { headers });
}
