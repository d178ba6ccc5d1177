import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { between, numeral } from "#infra/input/schema.js";
import { asGeoJson, detectionsInPhoto, findFlightJob, objectsOf } from "#projections/detection/flight-objects.js";
import { flightsProjection } from "#projections/flights/projection.js";
import { parseFrameId } from "../../flights/area.js";
import { createFlights } from "../../flights/commands/flights.js";
import { NO_FLIGHT, NO_PHOTO, PLACE } from "../../flights/routes/schemas.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { checkTiles } from "../workers/flight-subject.js";
import { FlightConfig } from "./config-schema.js";
import { CONFIG, DETECTION, FLIGHT_JOB } from "./examples.js";
import { answerPicture, PICTURE, PictureQuery } from "./pictures.js";
import { area, type RouteKit } from "./route-kit.js";
import { startJob } from "./starting.js";

const GEOJSON = "application/geo+json";
const SIGHTING = { frameId: 12, detection: DETECTION, gps: PLACE, accuracyMeters: 2.4, sizeMeters: 1.6 };

export function addFlightJobRoutes(app: App, kit: RouteKit): void {
  const { commands, readModels, read } = kit;
  const flights = createFlights(kit.store);
  const { flightId } = FLIGHT_JOB;

  app.post(
    "/flights/:flight_id/detect",
    describe({
      area,
      summary: "Start a detection job on a flight's placed photos",
      details:
        "The body is the `config`, and may be empty: the camera and each photo's altitude come from the flight. " +
        "What the job finds takes the place of what the last one found.",
      request: CONFIG,
      status: 202,
      answer: { status: "started", flightId },
      refusals: { 404: NO_FLIGHT, 409: "A job is running on it, or none of its photos is placed." },
      takesOutsideToken: true,
    }),
    allow("operator"),
    body(FlightConfig),
    async (c) => {
      const id = c.req.param("flight_id");
      const { framesHandled, unplaced, created } = await flights.get(id);
      if (framesHandled === unplaced.size) throw new Refusal("conflict", `No photo of flight ${id} is placed yet.`);
      const config = c.req.valid("json");
      await checkTiles(kit, { flightId: id, camera: created.setup.camera, config });
      await startJob(kit, c, { jobs: commands.flightJobs, id, config });
      return c.json({ status: "started", flightId: id }, 202);
    },
  );

  app.get(
    "/flights/:flight_id/detect",
    describe({
      area,
      summary: "Show a flight's latest detection job",
      details: "`state` is new, running, finished, stopped or failed.",
      answer: FLIGHT_JOB,
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    async (c) => {
      const id = c.req.param("flight_id");
      await flights.get(id);
      return c.json(await read((database) => findFlightJob(database, id)));
    },
  );

  app.delete(
    "/flights/:flight_id/detect",
    describe({
      area,
      summary: "Stop a flight's detection job",
      details: "What it has found stays. If none is running, nothing changes.",
      answer: { status: "stopped", flightId },
      refusals: { 404: NO_FLIGHT },
      takesOutsideToken: true,
    }),
    allow("operator"),
    async (c) => {
      const id = c.req.param("flight_id");
      await flights.get(id);
      await commands.flightJobs.stop(id, originOf(c));
      return c.json({ status: "stopped", flightId: id });
    },
  );

  app.get(
    "/flights/:flight_id/objects",
    describe({
      area,
      summary: "Show the objects found in a flight, as GeoJSON",
      details: "An object that several photos show is one point. `minConfidence` leaves out the boxes below it.",
      contentType: GEOJSON,
      answer: asGeoJson(flightId, [{ gps: PLACE, accuracyMeters: 2.4, sightings: [SIGHTING] }]),
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    query(v.object({ minConfidence: v.optional(numeral(between(0, 1)), 0) })),
    async (c) => {
      const id = c.req.param("flight_id");
      const { camera } = (await flights.get(id)).created.setup;
      const wanted = { ...c.req.valid("query"), camera, familyOf: kit.catalogue().familyOf };
      // The places come from the flights' read models, which must be current too.
      await readModels.read(flightsProjection, async () => {});
      const objects = await read((database) => objectsOf(database, id, wanted));
      return c.body(JSON.stringify(asGeoJson(id, objects)), 200, { "content-type": GEOJSON });
    },
  );

  app.get(
    "/flights/:flight_id/frames/:frame_id/detections/image",
    describe({
      ...PICTURE,
      summary: "Download a flight's photo with its boxes drawn",
      details: "`maxSide` makes it smaller.",
      refusals: { 404: NO_PHOTO },
    }),
    allow(...READERS),
    query(PictureQuery),
    async (c) => {
      const [id, frameId] = [c.req.param("flight_id"), parseFrameId(c.req.param("frame_id"))];
      await flights.get(id);
      const photo = await flights.photo(id, frameId);
      if (!photo) throw new Refusal("not_found", `Flight ${id} has no photo ${frameId}.`);
      const detections = await read((database) => detectionsInPhoto(database, id, frameId));
      return answerPicture(kit, c, { ...photo, ...c.req.valid("query"), detections });
    },
  );
}
