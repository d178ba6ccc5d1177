import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { listAnnotations } from "#projections/detection/annotations.js";
import { EXPORTERS } from "#projections/detection/exports.js";
import { type Annotated, annotationOf } from "#projections/detection/feed.js";
import type { Page, PageRequest } from "#projections/rows.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { query } from "../../gateway/http/input.js";
import { ANNOTATION } from "./examples.js";
import { answerPicture, PICTURE, PictureQuery } from "./pictures.js";
import { area, NO_MEDIA, type RouteKit } from "./route-kit.js";

const EXPORT_PAGE = 200;
const Frame = numeral(wholeBetween(0, 2 ** 31 - 1));

export function addAnnotationRoutes(app: App, kit: RouteKit): void {
  const { commands, read } = kit;
  const pageOf = (mediaId: string, page: PageRequest): Promise<Page<Annotated>> =>
    read((database) => listAnnotations(database, mediaId, page));

  async function download(c: RequestContext, mediaId: string, format: keyof typeof EXPORTERS): Promise<Response> {
    const { file, job } = await commands.media(mediaId);
    const run = job?.run;
    let page = await pageOf(mediaId, { limit: EXPORT_PAGE });
    async function* pages(): AsyncGenerator<Annotated[]> {
      yield page.items;
      while (page.next !== null) {
        page = await pageOf(mediaId, { after: Number(page.next), limit: EXPORT_PAGE });
        if ((await commands.media(mediaId)).job?.run !== run) throw new Error("Another job has replaced these.");
        yield page.items;
      }
    }
    const { contentType, fileName, write } = EXPORTERS[format];
    const headers = { "content-type": contentType, "content-disposition": `attachment; filename="${fileName}"` };
    if (c.env.incoming.method === "HEAD") return c.body(null, 200, headers);
    const text = write({ mediaId, file, classes: kit.classes(), pages: pages() });
    // A failure half-way breaks the connection, so that a part is never taken for the whole.
    await pipeline(text, c.env.outgoing.writeHead(200, headers)).catch(() => {});
    return RESPONSE_ALREADY_SENT;
  }

  app.get(
    "/media/:mediaId/annotations",
    describe({
      area,
      summary: "List what the latest job found",
      details:
        "One annotation for a photo, and one for each reported frame of a video, with `time` in seconds. " +
        "`format=coco` or `format=csv` gives all of them as one file.",
      answer: { items: [ANNOTATION], next: null },
      refusals: { 404: NO_MEDIA },
    }),
    allow(...READERS),
    query(v.object({ ...PAGE, format: v.optional(v.picklist(["json", "coco", "csv"]), "json") })),
    async (c) => {
      const mediaId = c.req.param("mediaId");
      const { format, ...page } = c.req.valid("query");
      if (format !== "json") return download(c, mediaId, format);
      await commands.media(mediaId);
      const { items, next } = await pageOf(mediaId, page);
      return c.json({ items: items.map((item) => annotationOf(mediaId, item)), next });
    },
  );

  app.get(
    "/media/:mediaId/image",
    describe({
      ...PICTURE,
      summary: "Download a photo, upright and without boxes",
      details: "`maxSide` makes it smaller.",
      refusals: { 404: "There is no such media, or it is a video." },
    }),
    allow(...READERS),
    query(PictureQuery),
    async (c) => {
      const { file } = await commands.media(c.req.param("mediaId"));
      if (file.kind === "video")
        throw new Refusal("not_found", `${file.name} is a video; its annotations have frames.`);
      return answerPicture(kit, c, { ...file, ...c.req.valid("query"), detections: [] });
    },
  );

  for (const [ending, hasBoxes] of [
    ["image", true],
    ["frame", false],
  ] as const) {
    app.get(
      `/media/:mediaId/annotations/:frame/${ending}`,
      describe({
        ...PICTURE,
        summary: `Download an annotation's image ${hasBoxes ? "with its boxes drawn" : "without boxes"}`,
        details: "`maxSide` makes it smaller.",
        refusals: { 404: "There is no such media or annotation." },
      }),
      allow(...READERS),
      query(PictureQuery),
      async (c) => {
        const [mediaId, frame] = [c.req.param("mediaId"), check(Frame, c.req.param("frame"), ["frame"])];
        const { file } = await commands.media(mediaId);
        const [found] = (await pageOf(mediaId, { after: frame - 1, limit: 1 })).items;
        if (found?.frame !== frame) throw new Refusal("not_found", `${file.name} has no annotation at frame ${frame}.`);
        const picture = { name: file.name, sha256: found.sha256 ?? file.sha256, ...c.req.valid("query") };
        return answerPicture(kit, c, { ...picture, detections: hasBoxes ? found.detections : [] });
      },
    );
  }
}
