import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Refusal } from "#domain/decision.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { listAnnotations } from "#projections/detection/annotations.js";
import { EXPORTERS } from "#projections/detection/exports.js";
import { type AnnotatedFrame, annotationOf } from "#projections/detection/feed.js";
import { detectionProjection } from "#projections/detection/projection.js";
import type { Page, PageRequest } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import { ANNOTATIONS_API } from "./media-api.js";
import { answerPicture, type Picture } from "./pictures.js";
import type { RouteServices } from "./services.js";

const EXPORT_PAGE = 200;
const Frame = numeral(wholeBetween(0, 2 ** 31 - 1));

export function annotationRoutes(services: RouteServices): Routes {
  const { commands, readModels } = services;
  const readPage = (mediaId: string, page: PageRequest): Promise<Page<AnnotatedFrame>> =>
    readModels.read(detectionProjection, (database) => listAnnotations(database, mediaId, page));

  async function download(c: RequestContext, mediaId: string, format: keyof typeof EXPORTERS): Promise<Response> {
    const { file, job } = await commands.media(mediaId);
    const run = job?.run;
    let page = await readPage(mediaId, { limit: EXPORT_PAGE });
    async function* pages(): AsyncGenerator<AnnotatedFrame[]> {
      yield page.items;
      while (page.next !== null) {
        page = await readPage(mediaId, { after: Number(page.next), limit: EXPORT_PAGE });
        if ((await commands.media(mediaId)).job?.run !== run) throw new Error("Another job has replaced these.");
        yield page.items;
      }
    }
    const { contentType, fileName, write } = EXPORTERS[format];
    const headers = { "content-type": contentType, "content-disposition": `attachment; filename="${fileName}"` };
    if (c.env.incoming.method === "HEAD") return c.body(null, 200, headers);
    const text = write({ mediaId, file, classes: services.classes(), pages: pages() });
    // A failure half-way breaks the connection, so that a part is never taken for the whole.
    await pipeline(text, c.env.outgoing.writeHead(200, headers)).catch(() => {});
    return RESPONSE_ALREADY_SENT;
  }

  async function findPicture(params: { mediaId: string; frame: string }): Promise<Picture> {
    const frame = check(Frame, params.frame, ["frame"]);
    const { file } = await commands.media(params.mediaId);
    const [found] = (await readPage(params.mediaId, { after: frame - 1, limit: 1 })).items;
    if (found?.frame !== frame) throw new Refusal("not_found", `${file.name} has no annotation at frame ${frame}.`);
    return { name: file.name, sha256: found.sha256 ?? file.sha256, detections: found.detections };
  }

  return routes(ANNOTATIONS_API, {
    async "GET /media/:mediaId/annotations"({ params: { mediaId }, query: { format, ...page }, c }) {
      if (format !== "json") return download(c, mediaId, format);
      await commands.media(mediaId);
      const { items, next } = await readPage(mediaId, page);
      return { items: items.map((item) => annotationOf(mediaId, item)), next };
    },

    async "GET /media/:mediaId/image"({ params, query, c }) {
      const { file } = await commands.media(params.mediaId);
      if (file.kind === "video")
        throw new Refusal("not_found", `${file.name} is a video; its annotations have frames.`);
      return answerPicture(services, c, { ...file, ...query, detections: [] });
    },

    "GET /media/:mediaId/annotations/:frame/image": async ({ params, query, c }) =>
      answerPicture(services, c, { ...(await findPicture(params)), ...query }),

    "GET /media/:mediaId/annotations/:frame/frame": async ({ params, query, c }) =>
      answerPicture(services, c, { ...(await findPicture(params)), ...query, detections: [] }),
  });
}
