import { accept, Refusal } from "#domain/decision.js";
import { catalogueOf } from "#domain/detection/classes.js";
import { flightJobAggregate } from "#domain/detection/flight-job.js";
import type { ObjectReviewed } from "#domain/detection/reviews.js";
import type { CameraParams } from "#domain/flights/placement.js";
import { pixelShowing } from "#domain/flights/pose.js";
import type { Point } from "#domain/maps/point.js";
import { findFlightJob } from "#projections/detection/flight-jobs.js";
import { countsAsCsv, findObjects, objectsAsCsv, toGeoJson } from "#projections/detection/flight-objects.js";
import { detectionProjection } from "#projections/detection/projection.js";
import { framesOf, placementOf } from "#projections/flights/frames.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { GEOJSON, OBJECTS_API } from "./objects-api.js";
import type { RouteServices } from "./services.js";

/** The side of the box that stands for an object added by its place, as a share of the photo's width. */
const ADDED_BOX = 0.005;

export function objectRoutes({ store, flights, readModels, settings, classes }: RouteServices): Routes {
  /** In the photo that shows the place nearest to its middle. */
  async function spotAt(
    flightId: string,
    camera: CameraParams,
    gps: Point,
    label: string,
  ): Promise<Pick<ObjectReviewed, "frameId" | "detection">> {
    const frames = await readModels.read(flightsProjection, (database) =>
      framesOf(database, flightId).selectAll().execute(),
    );
    const spots = frames.flatMap((frame) => {
      const placement = placementOf(frame);
      const pixel = placement && pixelShowing(gps, placement, camera, frame);
      return pixel ? { frame, centerX: pixel[0] / frame.width, centerY: pixel[1] / frame.height } : [];
    });
    const offCentre = ({ centerX, centerY }: (typeof spots)[number]): number =>
      Math.hypot(centerX - 0.5, centerY - 0.5);
    const [spot] = spots.sort((a, b) => offCentre(a) - offCentre(b));
    if (!spot) throw new Refusal("conflict", `No placed photo of flight ${flightId} shows ${gps.lat},${gps.lon}.`);
    const { frame, ...centre } = spot;
    const classNum = classes().find(({ name }) => name === label)?.id ?? -1;
    const size = { width: ADDED_BOX, height: (ADDED_BOX * frame.width) / frame.height };
    return { frameId: frame.frame_id, detection: { ...centre, ...size, classNum, label, confidence: 1 } };
  }

  return routes(OBJECTS_API, {
    async "GET /flights/:flight_id/objects"({ params: { flight_id: id }, query, c }) {
      const { camera } = (await flights.get(id)).created.setup;
      const wanted = { ...query, camera, familyOf: catalogueOf(classes(), settings.hasForms).familyOf };
      // The places come from the flights' read models, which must be current too.
      await readModels.read(flightsProjection, async () => {});
      const collection = await readModels.read(detectionProjection, async (database) =>
        toGeoJson(
          await findFlightJob(database, id),
          await findObjects(database, id, wanted),
          query.rejected === "true",
        ),
      );
      if (query.format === "geojson") return c.body(JSON.stringify(collection), 200, { "content-type": GEOJSON });
      const csv = (query.format === "csv" ? objectsAsCsv : countsAsCsv)(collection);
      return c.body(csv, 200, { "content-type": "text/csv; charset=utf-8" });
    },

    async "POST /flights/:flight_id/reviews"({
      params: { flight_id: id },
      body: { verdict, sighting, gps, label },
      c,
    }) {
      const { camera } = (await flights.get(id)).created.setup;
      let spot: Pick<ObjectReviewed, "frameId" | "detection">;
      if (sighting) {
        const { frameId, ...detection } = sighting;
        if (!(await flights.photo(id, frameId)))
          throw new Refusal("not_found", `Flight ${id} has no photo ${frameId}.`);
        spot = { frameId, detection };
      } else spot = await spotAt(id, camera, gps as Point, label as string);
      await store.entities.execute(flightJobAggregate, id, originOf(c), {
        decide: () => accept<ObjectReviewed>({ type: "ObjectReviewed", verdict, ...spot }),
        answer() {},
      });
      return { verdict };
    },
  });
}
