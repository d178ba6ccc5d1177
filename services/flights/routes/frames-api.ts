import * as v from "valibot";
import { SHEET_SIDE } from "#domain/flights/help.js";
import { named, Whole } from "#infra/input/answer-schemas.js";
import { documentedAs } from "#infra/input/schema.js";
import { Bounds, EXPORT_FORMATS, FlightGeoJson, FrameView, Point, TileView } from "#projections/flights/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";
import { FIX_CONTEXT, FRAME, GEOJSON } from "./examples.js";
import { NO_FLIGHT, NO_PHOTO, PLACE, Size } from "./schemas.js";

const Format = v.picklist(EXPORT_FORMATS);

export const FRAMES_API = section("Flights", {
  "GET /flights/:flight_id/frames": route(
    {
      summary: "List a flight's photos with their latest estimates",
      allow: READERS,
      isRateLimited: true,
      query: v.object(PAGE),
      answer: paged(FrameView),
      refusals: { 404: NO_FLIGHT },
    },
    { answer: { items: [FRAME], next: null } },
  ),
  "GET /flights/:flight_id/frames/:frame_id/context": route(
    {
      summary: "Show what a person needs to give a fix",
      details: "The map is Web Mercator, and `bounds` are its outer corners.",
      allow: READERS,
      isRateLimited: true,
      answer: named(
        "FixContext",
        v.object({
          frame_id: Whole,
          placed: v.boolean(),
          likely_gps: Point,
          photo_url: v.string(),
          photo_size: Size,
          map_url: v.string(),
          map_size: Size,
          bounds: Bounds,
          tiles: v.array(TileView),
        }),
      ),
      refusals: { 404: NO_PHOTO, 409: "The photo has no likely place yet." },
    },
    { answer: FIX_CONTEXT },
  ),
  "POST /flights/:flight_id/frames/:frame_id/object-to-gps": route(
    {
      summary: "Find the ground that a pixel shows",
      allow: ["operator"],
      isRateLimited: true,
      body: v.strictObject({ pixel_x: v.number(), pixel_y: v.number() }),
      answer: v.object({
        gps: Point,
        accuracy_meters: v.number(),
        frame_id: Whole,
        pixel: v.tuple([v.number(), v.number()]),
      }),
      refusals: { 404: NO_PHOTO, 409: "The photo is unplaced." },
    },
    {
      body: { pixel_x: 2736, pixel_y: 1824 },
      answer: { gps: PLACE, accuracy_meters: 3.4, frame_id: 1, pixel: [2736, 1824] },
    },
  ),
  "GET /flights/:flight_id/export": route(
    {
      summary: "Export the photos' places",
      details:
        "As GeoJSON (the default), CSV, KML, or `geo.txt` for OpenDroneMap. The other formats give polygons: the ground that each photo shows, and the gaps between.",
      allow: READERS,
      isRateLimited: true,
      query: v.object({
        format: v.optional(documentedAs(Format, v.pipe(v.string(), v.toLowerCase(), Format)), "geojson"),
      }),
      answer: FlightGeoJson,
      files: ["application/geo+json", "text/csv", "application/vnd.google-earth.kml+xml", "text/plain"],
      refusals: { 404: NO_FLIGHT },
    },
    { answer: GEOJSON },
  ),
});

export const IMAGES_API = section("Flights", {
  "GET /flights/:flight_id/frames/:frame_id/photo": route({
    summary: "Download a photo as it was uploaded",
    allow: READERS,
    status: [200, 304],
    files: ["image/jpeg", "image/png"],
    refusals: { 404: NO_PHOTO },
  }),
  "GET /flights/:flight_id/mosaic/:z/:x/:y": route({
    summary: "Download a tile of a quick mosaic of the placed photos",
    details:
      "It is a Web Mercator tile, and transparent where no photo is. It assumes flat ground, and is no orthophoto.",
    allow: READERS,
    files: ["image/webp"],
    refusals: { 404: NO_FLIGHT },
  }),
  "GET /flights/:flight_id/map/:z/:x/:y": route({
    summary: "Download the map that a photo's context names",
    details: `It is ${SHEET_SIDE} by ${SHEET_SIDE} tiles, with this one in the north-west corner, and grey where there is no map.`,
    allow: READERS,
    files: ["image/jpeg"],
    refusals: { 404: NO_FLIGHT },
  }),
});
