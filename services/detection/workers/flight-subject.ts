import { Refusal } from "#domain/decision.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import { configFor, flightJobAggregate } from "#domain/detection/flight-job.js";
import type { FrameFailed, HasJob, Job } from "#domain/detection/job.js";
import { gridOf } from "#domain/detection/tiles.js";
import { exists, flightAggregate } from "#domain/flights/flight.js";
import type { CameraParams } from "#domain/flights/placement.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { workAhead } from "#infra/process/parallel.js";
import { listPlacedPhotos } from "#projections/detection/flight-jobs.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { ModelFailure } from "../inference/process.js";
import { MAX_IN_FLIGHT } from "../inference/runner.js";
import { percentOf } from "../media/scanning.js";
import { isLasting, reasonFor } from "./failures.js";
import { lookAtPhoto } from "./media-subject.js";
import type { JobLook, JobSources, Subject } from "./subject.js";

/** Then the model is taken to be broken. One that hangs costs minutes on each photo. */
const MAX_MODEL_FAILURES_IN_A_ROW = 10;

/** Refuses a config whose tiles cannot be cut from one of the placed photos. */
export async function checkTiles(
  { readModels }: Pick<JobSources, "readModels">,
  { flightId, camera, config }: { flightId: string; camera: CameraParams; config: DetectionConfig },
): Promise<void> {
  // A job can be started while the database is away, and then finds this out by itself.
  const photos = await readModels
    .read(flightsProjection, (database) => listPlacedPhotos(database, flightId))
    .catch(() => []);
  for (const photo of photos) gridOf(photo, configFor(config, camera, photo));
}

export function flightSubject(sources: JobSources): Subject<HasJob> {
  const { store, readModels } = sources;

  async function cameraOf(flightId: string): Promise<CameraParams> {
    const flight = await store.entities.read(flightAggregate, flightId, FRESH);
    if (!flight.created || !exists(flight)) throw new Refusal("not_found", `Flight ${flightId} was deleted.`);
    return flight.created.setup.camera;
  }

  /** Goes on with photos that are placed meanwhile, if they come after the last one. */
  async function* looks(flightId: string, job: Job, signal: AbortSignal): AsyncGenerator<JobLook | FrameFailed> {
    let { lastFrame, percent } = job;
    let failuresInARow = 0;
    for (;;) {
      const photos = await readModels.read(flightsProjection, (database) => listPlacedPhotos(database, flightId));
      const camera = await cameraOf(flightId);
      const before = lastFrame;
      const left = [...photos.entries()].filter(([, photo]) => photo.frame_id > before);
      const outcomes = workAhead(left, MAX_IN_FLIGHT, async ([index, photo]) => {
        percent = Math.max(percent, percentOf((index + 1) / photos.length));
        const place = { frame: photo.frame_id, percent };
        const config = configFor(job.config, camera, photo);
        const [outcome] = await Promise.allSettled([lookAtPhoto(sources, { ...photo, ...place, config }, signal)]);
        return { place, name: photo.name, outcome };
      });
      for await (const { place, name, outcome } of outcomes) {
        lastFrame = place.frame;
        // A photo is also missing when its flight has been deleted.
        await cameraOf(flightId);
        if (outcome.status === "fulfilled") {
          failuresInARow = 0;
          yield outcome.value;
          continue;
        }
        const error: unknown = outcome.reason;
        if (signal.aborted || !isLasting(error)) throw error;
        yield { type: "FrameFailed", ...place, name, reason: reasonFor(error) };
        if (error instanceof ModelFailure && ++failuresInARow === MAX_MODEL_FAILURES_IN_A_ROW)
          throw new ModelFailure(`The job gave up after ${failuresInARow} photos in a row. ${error.message}`);
      }
      if (lastFrame === before) return;
    }
  }

  return {
    aggregate: flightJobAggregate,
    idField: "flightId",
    isShort: () => false,
    looks: (flightId, _, job, signal) => looks(flightId, job, signal),
  };
}
