import { Refusal } from "#domain/decision.js";
import { listImportJobs } from "#projections/maps/import-jobs.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { readUpload } from "../../gateway/http/upload.js";
import type { MapServices } from "../services.js";
import { IMPORTS_API } from "./imports-api.js";

export function importRoutes({ jobs, blobs, settings: { maxImportBytes }, read }: MapServices): Routes {
  return routes(IMPORTS_API, {
    async "POST /api/satellite/imports/jobs"({ query: { name, nodata: noData, maxZoom }, c }) {
      const tooLarge = `${name} is larger than ${maxImportBytes} bytes; see FIELDCAST_MAX_IMPORT_BYTES.`;
      const blob = await blobs.put(readUpload(c.env.incoming, maxImportBytes, tooLarge));
      c.set("body", Buffer.from(blob.sha256));
      return { id: await jobs.requestImport({ name, ...blob, noData, maxZoom }, originOf(c)) };
    },

    "GET /api/satellite/imports/jobs": ({ query }) => read((database) => listImportJobs(database, query)),

    async "GET /api/satellite/imports/jobs/:id"({ params: { id } }) {
      const { items } = await read((database) => listImportJobs(database, { limit: 1 }, id));
      if (!items[0]) throw new Refusal("not_found", `There is no import job ${id}.`);
      return items[0];
    },
  });
}
