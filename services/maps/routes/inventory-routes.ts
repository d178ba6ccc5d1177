import * as v from "valibot";
import { isOnMap } from "#domain/maps/mercator.js";
import { optional, text, wholeBetween } from "#infra/input/schema.js";
import { listRegions, listRoutes } from "#projections/maps/jobs.js";
import { coverageOf } from "#projections/maps/tiles.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { MAX_IMPORT_TILES } from "../commands/imports.js";
import type { MapServices } from "./services.js";
import { area, BASE, Zoom } from "./wire.js";

const Index = wholeBetween(0, 2 ** 22);
const GivenTile = v.pipe(
  v.strictObject({ z: Zoom, x: Index, y: Index, image: v.string() }),
  v.check((tile) => isOnMap(tile), "must have an x and a y below 2 to the power of z"),
  v.transform(({ image, ...address }) => ({ ...address, bytes: Buffer.from(image, "base64") })),
);
const ImportBody = v.strictObject({
  name: optional(text(200)),
  tiles: v.pipe(v.array(GivenTile), v.minLength(1), v.maxLength(MAX_IMPORT_TILES)),
});
const RegionsQuery = v.object({
  ...PAGE,
  status: v.optional(v.picklist(["pending", "processing", "completed", "failed"])),
});
const createdAt = "2026-03-01T14:30:00.000Z";

/** What is stored, and a way to add to it. */
export function addInventoryRoutes(app: App, { importTiles, read }: MapServices): void {
  app.post(
    `${BASE}/tiles/import`,
    describe({
      area,
      summary: "Store tiles of your own, which never go stale",
      details: `Up to ${MAX_IMPORT_TILES} JPEG, PNG or WebP images in base64, with rows counted from the north. A repeat stores nothing new.`,
      request: { name: "farm.tif", tiles: [{ z: 18, x: 70410, y: 98251, image: "/9j/4AAQSkZJRg..." }] },
      answer: { imported: 1, unchanged: 0 },
    }),
    allow("operator"),
    body(ImportBody, "batchBytes"),
    async (c) => {
      const { tiles, name } = c.req.valid("json");
      return c.json(await importTiles(tiles, name, { ...originOf(c), fingerprint: undefined }));
    },
  );

  app.get(
    `${BASE}/coverage`,
    describe({
      area,
      summary: "Count the stored tiles, by source and zoom",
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
    }),
    allow(...READERS),
    async (c) => c.json({ items: await read(coverageOf) }),
  );

  app.get(
    `${BASE}/regions`,
    describe({
      area,
      summary: "List the regions, oldest first",
      answer: {
        items: [
          {
            id: "farm",
            status: "completed",
            latitude: 41.0347,
            longitude: -83.3057,
            sizeMeters: 200,
            zoomLevel: 18,
            routeId: null,
            createdAt,
          },
        ],
        next: null,
      },
    }),
    allow(...READERS),
    query(RegionsQuery),
    async (c) => c.json(await read((database) => listRegions(database, c.req.valid("query")))),
  );

  app.get(
    `${BASE}/routes`,
    describe({
      area,
      summary: "List the routes, oldest first",
      answer: {
        items: [{ id: "ditch", name: "North ditch", zoomLevel: 18, totalDistanceMeters: 237.5, createdAt }],
        next: null,
      },
    }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => c.json(await read((database) => listRoutes(database, c.req.valid("query")))),
  );
}
