import * as v from "valibot";
import { numeral, text } from "#infra/input/schema.js";
import { ImportJob } from "#projections/maps/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";
import { TIME, Zoom } from "./schemas.js";

const JOB: ImportJob = {
  ...{ id: "5f0c2a9e-7b1d-8c3e-a4f6-0d9b8e7a6c51", name: "farm.tif", status: "completed", done: 24, total: 24 },
  ...{ imported: 19, unchanged: 0, skipped: 0, warnings: [], error: null, createdAt: TIME },
};

export const IMPORTS_API = section("Maps", {
  "POST /api/satellite/imports/jobs": route(
    {
      summary: "Upload an orthophoto or an MBTiles file, for the server to import",
      details:
        "The body is the file. Follow the job until it has `completed` or `failed`. `nodata` is the value of a " +
        "GeoTIFF that is no imagery if every band has it.",
      allow: ["operator"],
      query: v.object({
        name: v.pipe(text(200), v.minLength(1)),
        nodata: v.optional(numeral(v.number())),
        maxZoom: v.optional(numeral(Zoom)),
      }),
      upload: "application/octet-stream",
      status: 202,
      answer: v.object({ id: v.string() }),
      refusals: { 413: "It is larger than FIELDCAST_MAX_IMPORT_BYTES, or the server's disk has no room for it." },
    },
    { answer: { id: JOB.id } },
  ),
  "GET /api/satellite/imports/jobs": route(
    {
      summary: "List the jobs of uploaded maps, newest first",
      allow: READERS,
      query: v.object(PAGE),
      answer: paged(ImportJob),
    },
    { answer: { items: [JOB], next: null } },
  ),
  "GET /api/satellite/imports/jobs/:id": route(
    {
      summary: "Show how far the import of an uploaded map has come",
      allow: READERS,
      answer: ImportJob,
      refusals: { 404: "There is no such job." },
    },
    { answer: JOB },
  ),
});
