import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { mediaAggregate, runOf } from "#domain/detection/media.js";
import { gridOf } from "#domain/detection/tiles.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { idSchema } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Start } from "#infra/sse/hub.js";
import { detectionFeed } from "#projections/detection/feed.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import { missingMedia } from "../commands/media.js";
import { Config } from "./config-schema.js";
import { ANNOTATION, CONFIG, MEDIA_ID } from "./examples.js";
import { area, NO_MEDIA, type RouteKit } from "./route-kit.js";
import { startJob } from "./starting.js";

export function addJobRoutes(app: App, kit: RouteKit): void {
  const { commands, store, hub, streams, limits } = kit;

  /** A media's stream begins with its latest run, so that the end of an earlier one is not taken for that of this. */
  async function startOf(mediaId: string | undefined): Promise<Start> {
    const head = await store.log.head();
    const run = mediaId && (await commands.media(mediaId)).job?.run;
    const started = mediaId && run ? await store.index.find(runOf(mediaId, run)) : undefined;
    return started ? { sequence: started.sequence, offset: started.offset - 1 } : { sequence: head };
  }

  app.get(
    "/detect/stream",
    describe({
      area,
      summary: "Follow detection jobs",
      details:
        "With `mediaId`, from the start of that media's latest job. Without, all media from now. Either goes on " +
        "after `Last-Event-ID`. `mediaStatus` is AIProcessing, AIProcessed (with `stopped: true` if it was stopped) " +
        "or Error (with `errorMessage`).",
      contentType: EVENT_STREAM,
      answer: encodeFrame({
        id: "5f3a9c1e-42-0-9b1d3c7a52e0",
        data: { annotations: [ANNOTATION], mediaId: MEDIA_ID, mediaStatus: "AIProcessing", mediaPercent: 12 },
      }),
      refusals: { 404: NO_MEDIA },
    }),
    allow(...READERS),
    query(v.object({ mediaId: v.optional(idSchema(limits)) })),
    async (c) => {
      const { mediaId } = c.req.valid("query");
      const resumption = await streams.resumptionOf(c);
      // A client that followed a media which has since been deleted is still told how its job ended.
      if (mediaId && !(await store.entities.read(mediaAggregate, mediaId, FRESH)).file) throw missingMedia(mediaId);
      const start = resumption.after ?? (await startOf(mediaId));
      const head = answerHead(c);
      if (head) return head;
      const client = streams.open(c, "detection", resumption);
      hub.follow(client, detectionFeed(mediaId), start).catch((error) => client.fail("unavailable", messageOf(error)));
      return RESPONSE_ALREADY_SENT;
    },
  );

  app.post(
    "/detect/:mediaId",
    describe({
      area,
      summary: "Start a detection job on a photo or a video",
      details:
        "The body is the `config`, and may be empty. The job's annotations take the place of the last one's. Beside " +
        "an `X-API-Key`, a bearer token and `x-refresh-token` are kept for FIELDCAST_ANNOTATIONS_URL.",
      request: CONFIG,
      status: 202,
      answer: { status: "started", mediaId: MEDIA_ID },
      refusals: { 404: NO_MEDIA, 409: "A job is running on it." },
      takesOutsideToken: true,
    }),
    allow("operator"),
    body(Config),
    async (c) => {
      const mediaId = c.req.param("mediaId");
      const [{ file }, config] = [await commands.media(mediaId), c.req.valid("json")];
      // It refuses tiles that cannot be cut, before the job replaces what the last one found.
      if (file.kind === "image") gridOf(file, config);
      await startJob(kit, c, { jobs: commands.mediaJobs, id: mediaId, config });
      return c.json({ status: "started", mediaId }, 202);
    },
  );

  app.delete(
    "/detect/:mediaId",
    describe({
      area,
      summary: "Stop a detection job",
      details: "What it has found stays. If none is running, nothing changes.",
      answer: { status: "stopped", mediaId: MEDIA_ID },
      refusals: { 404: NO_MEDIA },
      takesOutsideToken: true,
    }),
    allow("operator"),
    async (c) => {
      const mediaId = c.req.param("mediaId");
      await commands.mediaJobs.stop(mediaId, originOf(c));
      return c.json({ status: "stopped", mediaId });
    },
  );
}
