import { Refusal } from "#domain/decision.js";
import { bringFindings, flightJobAggregate } from "#domain/detection/flight-job.js";
import { type FrameAnnotated, type FrameFailed, start } from "#domain/detection/job.js";
import type { Photo } from "#domain/flights/events.js";
import { findFlightJob, listPhotoDetections } from "#projections/detection/flight-jobs.js";
import { detectionProjection } from "#projections/detection/projection.js";
import { parseFrameId } from "../../flights/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { checkTiles } from "../workers/flight-subject.js";
import { FLIGHT_JOBS_API } from "./flight-api.js";
import { answerPicture } from "./pictures.js";
import type { RouteServices } from "./services.js";
import { startJob } from "./start-job.js";

export function flightJobRoutes(services: RouteServices): Routes {
  const { store, commands, flights, readModels } = services;

  async function photoAt(params: Record<"flight_id" | "frame_id", string>): Promise<{ frameId: number; photo: Photo }> {
    const [id, frameId] = [params.flight_id, parseFrameId(params.frame_id)];
    await flights.get(id);
    const photo = await flights.photo(id, frameId);
    if (!photo) throw new Refusal("not_found", `Flight ${id} has no photo ${frameId}.`);
    return { frameId, photo };
  }

  return routes(FLIGHT_JOBS_API, {
    async "POST /flights/:flight_id/detect"({ params: { flight_id: id }, body: config, c }) {
      const { framesHandled, unplaced, created } = await flights.get(id);
      if (framesHandled === unplaced.size) throw new Refusal("conflict", `No photo of flight ${id} is placed yet.`);
      await checkTiles(services, { flightId: id, camera: created.setup.camera, config });
      await startJob(services, c, { jobs: commands.flightJobs, id, config });
      return { status: "started", flightId: id };
    },

    async "GET /flights/:flight_id/detect"({ params: { flight_id: id } }) {
      await flights.get(id);
      return readModels.read(detectionProjection, (database) => findFlightJob(database, id));
    },

    async "DELETE /flights/:flight_id/detect"({ params: { flight_id: id }, c }) {
      await flights.get(id);
      await commands.flightJobs.stop(id, originOf(c));
      return { status: "stopped", flightId: id };
    },

    async "POST /flights/:flight_id/findings"({ params: { flight_id: id }, body: config, c }) {
      await flights.get(id);
      return store.entities.execute(flightJobAggregate, id, originOf(c), {
        decide: (state) => start(state, config, { isBrought: true }),
        answer: ({ job }) => ({ run: job?.run ?? 0 }),
      });
    },

    async "PUT /flights/:flight_id/findings/:frame_id"({ params, body, c }) {
      const { frameId: frame, photo } = await photoAt(params);
      const { run, percent, model, detections, errorMessage: reason } = body;
      const { name, width, height } = photo;
      const event: FrameAnnotated | FrameFailed = reason
        ? { type: "FrameFailed", frame, percent, name: photo.originalName ?? name, reason }
        : { type: "FrameAnnotated", frame, percent, timeSeconds: 0, width, height, model, detections };
      await store.entities.execute(flightJobAggregate, params.flight_id, originOf(c), {
        decide: (state) => bringFindings(state, { run, isLast: percent === 100 }, event),
        answer() {},
      });
      return { stored: true };
    },

    async "GET /flights/:flight_id/frames/:frame_id/detections/image"({ params, query, c }) {
      const [id, { frameId, photo }] = [params.flight_id, await photoAt(params)];
      const detections = await readModels.read(detectionProjection, (database) =>
        listPhotoDetections(database, id, frameId),
      );
      return answerPicture(services, c, { ...photo, ...query, detections });
    },
  });
}
