import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { MediaContent } from "#domain/detection/media.js";
import { listMedia } from "#projections/detection/media.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { describe, promising } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { missingMedia } from "../commands/media.js";
import { detectFormat } from "../media/formats.js";
import { MEDIA, MEDIA_ID } from "./examples.js";
import { area, NO_MEDIA, type RouteKit } from "./route-kit.js";
import { FILE_ALONE, FILE_EXAMPLE, tooLarge, type Upload, withUpload } from "./upload.js";

export function addMediaRoutes(app: App, { commands, blobs, settings, read }: RouteKit): void {
  const { maxImageBytes, maxVideoBytes, maxPixels } = settings;

  async function contentOf({ name, staged }: Upload): Promise<MediaContent> {
    const format = await detectFormat(staged.path, name);
    const maxBytes = format.kind === "video" ? maxVideoBytes : maxImageBytes;
    if (staged.sizeBytes > maxBytes) throw new Refusal("too_large", tooLarge(name, maxBytes));
    if (format.kind === "video") return format;
    const { measure } = await import("../media/images.js");
    const { width, height } = await measure(staged.path, name, maxPixels);
    return { ...format, width, height };
  }

  async function store(upload: Upload, c: RequestContext): Promise<string> {
    const { name, staged } = upload;
    const file = { ...(await contentOf(upload)), name, sha256: staged.sha256, sizeBytes: staged.sizeBytes };
    // A form's boundary differs from one try to the next, so a repeat is known by what it holds.
    c.set("body", Buffer.from(JSON.stringify(file)));
    return commands.storeMedia(file, originOf(c), staged.keep);
  }

  app.post(
    "/media",
    describe({
      area,
      summary: "Upload a photo or a video",
      details: "As multipart/form-data, in a part `file`. A small one may come as JSON instead. No job is started.",
      request: { file: FILE_EXAMPLE },
      status: 201,
      answer: { mediaId: MEDIA_ID },
      takesOutsideToken: true,
    }),
    allow("operator"),
    promising(FILE_ALONE, async (c: RequestContext) => {
      const rules = { blobs, maxBytes: Math.max(maxImageBytes, maxVideoBytes), takesConfig: false };
      return c.json({ mediaId: await withUpload(c, rules, (upload) => store(upload, c)) }, 201);
    }),
  );

  app.get(
    "/media",
    describe({
      area,
      summary: "List media, each with its latest job",
      details: "Oldest first, unless `order` is newest. `state` is new, running, finished, stopped or failed.",
      answer: { items: [MEDIA], next: null },
    }),
    allow(...READERS),
    query(v.object({ ...PAGE, order: v.optional(v.picklist(["oldest", "newest"])) })),
    async (c) => {
      const { order, ...page } = c.req.valid("query");
      return c.json(await read((database) => listMedia(database, { order }, page)));
    },
  );

  app.get(
    "/media/:mediaId",
    describe({ area, summary: "Show a media with its latest job", answer: MEDIA, refusals: { 404: NO_MEDIA } }),
    allow(...READERS),
    async (c) => {
      const mediaId = c.req.param("mediaId");
      const { items } = await read((database) => listMedia(database, { mediaId }, { limit: 1 }));
      if (!items[0]) throw missingMedia(mediaId);
      return c.json(items[0]);
    },
  );

  app.delete(
    "/media/:mediaId",
    describe({
      area,
      summary: "Delete a media",
      details:
        "A running job is stopped. Its rows go, and its file and frames unless something else has the same bytes. " +
        "The log keeps its name and its boxes.",
      answer: { deleted: true, mediaId: MEDIA_ID },
      refusals: { 404: NO_MEDIA },
    }),
    allow("operator"),
    async (c) => {
      const mediaId = c.req.param("mediaId");
      await commands.removeMedia(mediaId, originOf(c));
      return c.json({ deleted: true, mediaId });
    },
  );
}
