// The public flight routes allow a key 100 requests a minute, which a live view would use up.
import * as v from "valibot";
import { Time } from "#infra/input/schema.js";
import { FlightDetail, FlightSummary } from "#projections/flights/console-schemas.js";
import { ImageryLevel } from "#projections/maps/schemas.js";
import { consoleSection, READERS, route } from "../../gateway/api/route.js";
import { commaList, PAGE, paged } from "../../gateway/api/schemas.js";
import { PLAN } from "./examples.js";
import { NO_FLIGHT } from "./schemas.js";

export const CONSOLE_API = consoleSection({
  "GET /console/flights": route(
    {
      summary: "List flights, newest first",
      allow: READERS,
      takesLimitedKeys: true,
      query: v.object({ ...PAGE, status: v.optional(commaList(v.picklist(["processing", "blocked", "failed"]))) }),
      answer: paged(FlightSummary),
    },
    { answer: { items: [], next: null } },
  ),
  "GET /console/flights/:flight_id": route(
    {
      summary: "Show a flight, with its unplaced photos and those placed since a time",
      allow: READERS,
      query: v.object({ since: v.optional(Time) }),
      answer: FlightDetail,
      refusals: { 404: NO_FLIGHT },
    },
    {
      answer: {
        name: PLAN.name,
        status: "ready",
        message: "Ready for photos.",
        frames_total: 0,
        frames_processed: 0,
        frames_placed: 0,
        takes_photos: true,
        is_hindered: false,
        map: "usable",
        asks_about: null,
        start: PLAN.start_gps,
        geofences: [],
        altitude: PLAN.altitude,
        zoom: 18,
        photos: [],
        latest: null,
      },
    },
  ),
  "GET /console/flights/:flight_id/hashes": route(
    {
      summary: "List the SHA-256 of each of a flight's photos, so that none is sent twice",
      allow: READERS,
      answer: v.object({ items: v.array(v.string()) }),
      refusals: { 404: NO_FLIGHT },
    },
    { answer: { items: [] } },
  ),
  "GET /console/flights/:flight_id/imagery": route(
    {
      summary: "List the zooms at which tiles are stored around a flight",
      allow: READERS,
      answer: v.object({ items: v.array(ImageryLevel) }),
      refusals: { 404: NO_FLIGHT },
    },
    { answer: { items: [{ zoom: 18, left: 70409, right: 70412, top: 98249, bottom: 98253, sources: ["farm.tif"] }] } },
  ),
});
