import { Refusal } from "#domain/decision.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import { flightJobAggregate } from "#domain/detection/flight-job.js";
import { type HasJob, type JobAggregate, start, stop } from "#domain/detection/job.js";
import { exists, type Media, type MediaFile, mediaAggregate, remove, rename, store } from "#domain/detection/media.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";

/** Starts and stops the detection job of one media or one flight. */
export interface Jobs {
  /** Answers with the job's `tokensId`, which for the repeat of an idempotent request is that of the first. */
  start(id: string, config: DetectionConfig, origin: Origin, tokensId?: string): Promise<string | null>;
  stop(id: string, origin: Origin): Promise<void>;
}

/** They need only the log. */
export interface DetectionCommands {
  /** `keep` stores the bytes. For the repeat of an idempotent request it is called only if the media still needs them. */
  storeMedia(file: MediaFile, origin: Origin, keep: () => Promise<void>): Promise<string>;
  /** As of this call. It is the live state: read what you need before the next `await`. */
  media(mediaId: string): Promise<Media & { file: MediaFile }>;
  renameMedia(mediaId: string, name: string, origin: Origin): Promise<void>;
  removeMedia(mediaId: string, origin: Origin): Promise<void>;
  mediaJobs: Jobs;
  flightJobs: Jobs;
}

export function missingMedia(mediaId: string): Refusal {
  return new Refusal("not_found", `There is no media ${mediaId}.`);
}

function requireMedia(media: Media, mediaId: string): Media & { file: MediaFile } {
  if (!exists(media)) throw missingMedia(mediaId);
  return media;
}

export function createCommands({ entities }: EventStore): DetectionCommands {
  function jobsOf<State extends HasJob>(
    aggregate: JobAggregate<State>,
    requireEntity: (state: State, id: string) => State,
  ): Jobs {
    return {
      start: (id, config, origin, tokensId) =>
        entities.execute(aggregate, id, origin, {
          decide: (state) => start(requireEntity(state, id), config, { tokensId }),
          answer: ({ job }) => job?.tokensId ?? null,
        }),
      stop: (id, origin) =>
        entities.execute(aggregate, id, origin, { decide: (state) => stop(requireEntity(state, id)), answer() {} }),
    };
  }

  return {
    mediaJobs: jobsOf<Media>(mediaAggregate, requireMedia),
    flightJobs: jobsOf(flightJobAggregate, (state) => state),
    async storeMedia(file, origin, keep) {
      const mediaId = derivedId(origin.requestId, "media");
      const stored = await entities.read(mediaAggregate, mediaId, FRESH);
      if (!stored.file || (exists(stored) && stored.file.sha256 === file.sha256)) await keep();
      return entities.execute(mediaAggregate, mediaId, origin, {
        decide: (media) => store(media, file),
        answer: () => mediaId,
      });
    },
    media: async (mediaId) => requireMedia(await entities.read(mediaAggregate, mediaId, FRESH), mediaId),
    renameMedia: (mediaId, name, origin) =>
      entities.execute(mediaAggregate, mediaId, origin, {
        decide: (media) => rename(requireMedia(media, mediaId), name),
        answer() {},
      }),
    removeMedia: (mediaId, origin) =>
      entities.execute(mediaAggregate, mediaId, origin, {
        decide: (media) => remove(requireMedia(media, mediaId)),
        answer() {},
      }),
  };
}
