import { addAbortSignal } from "node:stream";
import { Refusal } from "#domain/decision.js";
import type { Job } from "#domain/detection/job.js";
import { type Media, type MediaEvent, type MediaFile, mediaAggregate, noteCleared } from "#domain/detection/media.js";
import { type Blobs, LostBlob, type StagedBlob } from "#infra/blobs/blobs.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import type { Runner } from "../inference/runner.js";
import { scanVideo } from "../media/scanning.js";
import type { JobLook, JobSources, Subject } from "./subject.js";

type Named = Pick<MediaFile, "name" | "sha256">;

/** A blob as a file on this machine. */
async function fetchBlob(blobs: Blobs, { name, sha256 }: Named, signal: AbortSignal): Promise<StagedBlob> {
  try {
    const bytes = await blobs.open(sha256);
    if (!bytes) {
      throw new Refusal(
        "invalid",
        `${name} is not in the detector's blob store. All servers must share one S3 bucket.`,
      );
    }
    return await blobs.stage(addAbortSignal(signal, bytes));
  } catch (error) {
    // A job would wait for a store that is only unavailable.
    throw error instanceof LostBlob ? new Refusal("invalid", `${name} cannot be read. ${error.message}`) : error;
  }
}

/** A photo is always reported, also with nothing in it. */
export async function lookAtPhoto(
  { runner, blobs, settings }: { runner: Runner } & Pick<JobSources, "blobs" | "settings">,
  photo: Named & Pick<JobLook, "frame" | "percent"> & Pick<Job, "config">,
  signal: AbortSignal,
): Promise<JobLook> {
  const { name, frame, percent, config } = photo;
  async function withFile<Result>(use: (path: string) => Promise<Result>): Promise<Result> {
    const { path, discard } = await fetchBlob(blobs, photo, signal);
    return use(path).finally(discard);
  }
  const picture = async (): Promise<Buffer> => {
    const { draw } = await import("../media/drawing.js");
    return withFile((path) => draw(async () => path, name, { detections: [], maxPixels: settings.maxPixels }));
  };
  const found = await withFile((image) => runner.detect({ image, name, config }, signal));
  return { ...found, frame, percent, timeSeconds: 0, isReported: true, picture };
}

export function mediaSubject(sources: JobSources, sweeper: Sweeper): Subject<Media> {
  const { blobs, runner, settings, store } = sources;

  async function* looks(file: MediaFile, job: Job, signal: AbortSignal): AsyncGenerator<JobLook> {
    if (file.kind === "image") {
      if (job.lastFrame < 0) yield await lookAtPhoto(sources, { ...file, ...job, frame: 0, percent: 99 }, signal);
      return;
    }
    const { path, discard } = await fetchBlob(blobs, file, signal);
    try {
      for await (const look of scanVideo(runner, { ...file, path, maxPixels: settings.maxPixels }, job, signal)) {
        yield { ...look, picture: async () => look.jpeg as Buffer };
      }
    } finally {
      await discard();
    }
  }

  /** The file, and the frames of every run. */
  async function clear(entityId: string, signal: AbortSignal): Promise<void> {
    const stream = { kind: mediaAggregate.kind, entityId };
    const named = new Set<string>();
    for await (const page of store.log.read({ after: 0, upTo: await store.log.head(), stream })) {
      for (const { body } of page.flatMap(({ events }) => events)) {
        const event = body as MediaEvent;
        if ("sha256" in event && event.sha256) named.add(event.sha256);
      }
    }
    await sweeper.sweep([...named], signal);
    await store.entities.execute(mediaAggregate, entityId, systemOrigin("detector"), {
      decide: noteCleared,
      answer() {},
    });
  }

  return {
    aggregate: mediaAggregate,
    idField: "mediaId",
    isShort: ({ file }) => file?.kind === "image",
    looks: (_, { file }, job, signal) => looks(file as MediaFile, job, signal),
    chore: (mediaId, { removal }) => (removal === "deleted" ? (signal) => clear(mediaId, signal) : undefined),
  };
}
