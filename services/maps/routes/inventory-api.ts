import * as v from "valibot";
import { JOB_STATUSES } from "#domain/maps/job-queue.js";
import { isOnMap } from "#domain/maps/mercator.js";
import { MAX_IMPORT_TILES } from "#domain/maps/tiles.js";
import { Whole } from "#infra/input/answer-schemas.js";
import { between, optional, text, wholeBetween } from "#infra/input/schema.js";
import { Coverage, MapImport, RegionSummary, RouteSummary } from "#projections/maps/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";
import { PLACE, TIME, Zoom } from "./schemas.js";

const Index = wholeBetween(0, 2 ** 22);
const GivenTile = v.pipe(
  v.strictObject({ z: Zoom, x: Index, y: Index, image: v.string() }),
  v.check((tile) => isOnMap(tile), "must have an x and a y below 2 to the power of z"),
);

const REMOVED = { removed: Whole, sizeBytes: Whole };

export const INVENTORY_API = section("Maps", {
  "POST /api/satellite/tiles/import": route(
    {
      summary: "Store tiles of your own, which never go stale",
      details: `Up to ${MAX_IMPORT_TILES} JPEG, PNG or WebP images in base64, with rows counted from the north. A repeat stores nothing new.`,
      allow: ["operator"],
      body: v.strictObject({
        name: optional(text(200)),
        tiles: v.pipe(v.array(GivenTile), v.minLength(1), v.maxLength(MAX_IMPORT_TILES)),
      }),
      isBatch: true,
      answer: v.object({ imported: Whole, unchanged: Whole }),
    },
    {
      body: { name: "farm.tif", tiles: [{ z: 18, x: 70410, y: 98251, image: "/9j/4AAQSkZJRg..." }] },
      answer: { imported: 1, unchanged: 0 },
    },
  ),
  "GET /api/satellite/coverage": route(
    {
      summary: "Count the stored tiles, by source and zoom",
      allow: READERS,
      answer: v.object({ items: v.array(Coverage) }),
    },
    {
      answer: {
        items: [
          {
            source: "import",
            zoomLevel: 18,
            tiles: 19,
            sizeBytes: 190_000,
            north: 41.04,
            south: 41.03,
            west: -83.31,
            east: -83.3,
          },
        ],
      },
    },
  ),
  "GET /api/satellite/imports": route(
    { summary: "List the imports, oldest first", allow: READERS, answer: v.object({ items: v.array(MapImport) }) },
    { answer: { items: [{ name: "farm.tif", tiles: 19, sizeBytes: 190_000, importedAt: TIME }] } },
  ),
  "POST /api/satellite/imports/remove": route(
    {
      summary: "Remove an import",
      details:
        "What it covered shows again. `importAgain` names imports that had shared edge tiles with it, and have lost those. " +
        "Tiles that were imported without a name have the empty one.",
      allow: ["operator"],
      body: v.strictObject({ name: text(200) }),
      answer: v.object({ ...REMOVED, importAgain: v.array(v.string()) }),
      refusals: { 404: "There is no such import." },
    },
    { body: { name: "farm.tif" }, answer: { removed: 19, sizeBytes: 190_000, importAgain: [] } },
  ),
  "POST /api/satellite/cache/clear": route(
    {
      summary: "Remove downloaded tiles, by age or down to a size",
      details: "The oldest go first. Imports stay.",
      allow: ["operator"],
      body: v.pipe(
        v.strictObject({ olderThanDays: optional(between(0, 36_500)), maxBytes: optional(wholeBetween(0, 2 ** 50)) }),
        v.check(
          ({ olderThanDays, maxBytes }) => (olderThanDays ?? maxBytes) !== undefined,
          "must have olderThanDays or maxBytes",
        ),
      ),
      answer: v.object(REMOVED),
    },
    { body: { olderThanDays: 365 }, answer: { removed: 240, sizeBytes: 4_800_000 } },
  ),
  "GET /api/satellite/regions": route(
    {
      summary: "List the regions, oldest first",
      allow: READERS,
      query: v.object({ ...PAGE, status: v.optional(v.picklist(JOB_STATUSES)) }),
      answer: paged(RegionSummary),
    },
    {
      answer: {
        items: [
          { id: "farm", status: "completed", ...PLACE, sizeMeters: 200, zoomLevel: 18, routeId: null, createdAt: TIME },
        ],
        next: null,
      },
    },
  ),
  "GET /api/satellite/routes": route(
    { summary: "List the routes, oldest first", allow: READERS, query: v.object(PAGE), answer: paged(RouteSummary) },
    {
      answer: {
        items: [{ id: "ditch", name: "North ditch", zoomLevel: 18, totalDistanceMeters: 237.5, createdAt: TIME }],
        next: null,
      },
    },
  ),
});
