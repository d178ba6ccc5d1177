import * as v from "valibot";
import { VERDICTS } from "#domain/detection/reviews.js";
import { between, numeral, optional, wholeBetween } from "#infra/input/schema.js";
import { ObjectCollection } from "#projections/detection/schemas.js";
import { NO_FLIGHT } from "../../flights/routes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { DETECTION, OBJECT } from "./examples.js";
import { GivenDetection, HEADING, Label } from "./schemas.js";

export const GEOJSON = "application/geo+json";

const Review = v.pipe(
  v.strictObject({
    verdict: v.picklist(VERDICTS),
    sighting: optional(v.strictObject({ frameId: wholeBetween(1, 2 ** 31 - 1), ...GivenDetection.entries })),
    gps: optional(v.strictObject({ lat: between(-90, 90), lon: between(-180, 180) })),
    label: optional(Label),
  }),
  v.check(
    ({ verdict, sighting, gps, label }) => (sighting ? !gps && !label : Boolean(gps && label) && verdict === "added"),
    "must have either a sighting, or to add an object, gps and label",
  ),
);

export const OBJECTS_API = section(HEADING, {
  "GET /flights/:flight_id/objects": route(
    {
      summary: "Show the objects found in a flight, and count them",
      details:
        "An object that several photos show is one point. `minConfidence` leaves out the boxes below it. " +
        "`incomplete` is set if the job is still running, was stopped, or failed on any photo. " +
        "`rejected=true` also lists those that a person has rejected.",
      allow: READERS,
      query: v.object({
        minConfidence: v.optional(numeral(between(0, 1)), 0),
        rejected: v.optional(v.picklist(["true", "false"])),
        format: v.optional(v.picklist(["geojson", "csv", "counts.csv"]), "geojson"),
      }),
      answer: ObjectCollection,
      files: [GEOJSON, "text/csv"],
      refusals: { 404: NO_FLIGHT, 413: "The flight's photos have too many boxes; raise `minConfidence`." },
    },
    {
      answer: {
        type: "FeatureCollection",
        counts: [{ label: DETECTION.label, count: 1, confirmed: 0, added: 0, rejected: 0 }],
        features: [OBJECT],
      },
    },
  ),
  "POST /flights/:flight_id/reviews": route(
    {
      summary: "Confirm, reject or add an object",
      details:
        "Name an object by one of its `sightings`, and a new one by `gps` and `label`. " +
        "The latest word on an object stands, also after a new search.",
      allow: ["operator"],
      body: Review,
      status: 201,
      answer: v.object({ verdict: v.picklist(VERDICTS) }),
      refusals: { 404: "There is no such flight or photo.", 409: "No placed photo shows that place." },
    },
    { body: { verdict: "rejected", sighting: { frameId: 12, ...DETECTION } }, answer: { verdict: "rejected" } },
  ),
});
