import { Refusal } from "#domain/decision.js";
import { catalogueOf } from "#domain/detection/classes.js";
import { findFlightJob, findObjects, listPhotoDetections, toGeoJson } from "#projections/detection/flight-objects.js";
import { detectionProjection } from "#projections/detection/projection.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { parseFrameId } from "../../flights/area.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { checkTiles } from "../workers/flight-subject.js";
import { FLIGHT_JOBS_API, GEOJSON } from "./flight-api.js";
import { answerPicture } from "./pictures.js";
import type { RouteServices } from "./services.js";
import { startJob } from "./start-job.js";

export function flightJobRoutes(services: RouteServices): Routes {
  const { commands, flights, readModels, settings } = services;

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

    async "GET /flights/:flight_id/objects"({ params: { flight_id: id }, query, c }) {
      const { camera } = (await flights.get(id)).created.setup;
      const wanted = { ...query, camera, familyOf: catalogueOf(services.classes(), settings.hasForms).familyOf };
      // The places come from the flights' read models, which must be current too.
      await readModels.read(flightsProjection, async () => {});
      const collection = await readModels.read(detectionProjection, async (database) =>
        toGeoJson(await findFlightJob(database, id), await findObjects(database, id, wanted)),
      );
      return c.body(JSON.stringify(collection), 200, { "content-type": GEOJSON });
    },

    async "GET /flights/:flight_id/frames/:frame_id/detections/image"({ params, query, c }) {
      const [id, frameId] = [params.flight_id, parseFrameId(params.frame_id)];
      await flights.get(id);
      const photo = await flights.photo(id, frameId);
      if (!photo) throw new Refusal("not_found", `Flight ${id} has no photo ${frameId}.`);
      const detections = await readModels.read(detectionProjection, (database) =>
        listPhotoDetections(database, id, frameId),
      );
      return answerPicture(services, c, { ...photo, ...query, detections });
    },
  });
}
