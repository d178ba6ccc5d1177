import { mediaAggregate, runOf } from "#domain/detection/media.js";
import { gridOf } from "#domain/detection/tiles.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { messageOf } from "#infra/process/errors.js";
import type { Start } from "#infra/sse/hub.js";
import { detectionFeed } from "#projections/detection/feed.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import { missingMedia } from "../commands/media.js";
import { JOBS_API } from "./detect-api.js";
import type { RouteServices } from "./services.js";
import { startJob } from "./start-job.js";

export function jobRoutes(services: RouteServices): Routes {
  const { commands, store, hub, streams } = services;

  /** A media's stream begins with its latest job, so that a client does not take an earlier job's end for this one's. */
  async function findStart(mediaId: string | undefined): Promise<Start> {
    const head = await store.log.head();
    const run = mediaId && (await commands.media(mediaId)).job?.run;
    const started = mediaId && run ? await store.index.find(runOf(mediaId, run)) : undefined;
    return started ? { sequence: started.sequence, offset: started.offset - 1 } : { sequence: head };
  }

  return routes(JOBS_API, {
    async "GET /detect/stream"({ query: { mediaId }, c }) {
      const resumption = await streams.resumptionOf(c);
      // A client that followed a media which has since been deleted is still told how its job ended.
      if (mediaId && !(await store.entities.read(mediaAggregate, mediaId, FRESH)).file) throw missingMedia(mediaId);
      const start = resumption.after ?? (await findStart(mediaId));
      const head = answerHead(c);
      if (head) return head;
      const client = streams.open(c, "detection", resumption);
      hub.follow(client, detectionFeed(mediaId), start).catch((error) => client.fail("unavailable", messageOf(error)));
      return undefined;
    },

    async "POST /detect/:mediaId"({ params: { mediaId }, body: config, c }) {
      const { file } = await commands.media(mediaId);
      // Refuses tiles that cannot be cut, before the job replaces what the last one found.
      if (file.kind === "image") gridOf(file, config);
      await startJob(services, c, { jobs: commands.mediaJobs, id: mediaId, config });
      return { status: "started", mediaId };
    },

    async "DELETE /detect/:mediaId"({ params: { mediaId }, c }) {
      await commands.mediaJobs.stop(mediaId, originOf(c));
      return { status: "stopped", mediaId };
    },
  });
}
