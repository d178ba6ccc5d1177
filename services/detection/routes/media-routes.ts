import { Refusal } from "#domain/decision.js";
import type { MediaContent } from "#domain/detection/media.js";
import { listMedia } from "#projections/detection/media.js";
import { detectionProjection } from "#projections/detection/projection.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { missingMedia } from "../commands/media.js";
import { detectFormat } from "../media/formats.js";
import { MEDIA_API } from "./media-api.js";
import type { RouteServices } from "./services.js";
import { tooLargeMessage, type Upload, withUpload } from "./upload.js";

export function mediaRoutes({ commands, blobs, settings, readModels }: RouteServices): Routes {
  const { maxImageBytes, maxVideoBytes, maxPixels } = settings;

  async function inspect({ name, staged }: Upload): Promise<MediaContent> {
    const format = await detectFormat(staged.path, name);
    const maxBytes = format.kind === "video" ? maxVideoBytes : maxImageBytes;
    if (staged.sizeBytes > maxBytes) throw new Refusal("too_large", tooLargeMessage(name, maxBytes));
    if (format.kind === "video") return format;
    const { openImage } = await import("../media/images.js");
    const { width, height } = await openImage(staged.path, name, maxPixels);
    return { ...format, width, height };
  }

  async function store(upload: Upload, c: RequestContext): Promise<string> {
    const { name, staged } = upload;
    const file = { ...(await inspect(upload)), name, sha256: staged.sha256, sizeBytes: staged.sizeBytes };
    // A form's boundary differs from one try to the next, so a repeat is known by what it holds.
    c.set("body", Buffer.from(JSON.stringify(file)));
    return commands.storeMedia(file, originOf(c), staged.keep);
  }

  return routes(MEDIA_API, {
    async "POST /media"({ c }) {
      const rules = { blobs, maxBytes: Math.max(maxImageBytes, maxVideoBytes), takesConfig: false };
      return { mediaId: await withUpload(c, rules, (upload) => store(upload, c)) };
    },

    "GET /media": ({ query: { order, ...page } }) =>
      readModels.read(detectionProjection, (database) => listMedia(database, { order }, page)),

    async "GET /media/:mediaId"({ params: { mediaId } }) {
      const { items } = await readModels.read(detectionProjection, (database) =>
        listMedia(database, { mediaId }, { limit: 1 }),
      );
      if (!items[0]) throw missingMedia(mediaId);
      return items[0];
    },

    "PUT /media/:mediaId/name": ({ params, body, c }) => commands.renameMedia(params.mediaId, body.name, originOf(c)),

    async "DELETE /media/:mediaId"({ params: { mediaId }, c }) {
      await commands.removeMedia(mediaId, originOf(c));
      return { deleted: true, mediaId };
    },
  });
}
