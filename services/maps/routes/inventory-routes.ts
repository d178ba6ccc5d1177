import { listRegions, listRoutes } from "#projections/maps/jobs.js";
import { coverageOf, listImports } from "#projections/maps/tiles.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { MapServices } from "../services.js";
import { INVENTORY_API } from "./inventory-api.js";

/** Lists what is stored, and imports and removes tiles. */
export function inventoryRoutes({ importTiles, removals, read }: MapServices): Routes {
  return routes(INVENTORY_API, {
    "POST /api/satellite/tiles/import"({ body, c }) {
      const tiles = body.tiles.map(({ image, ...address }) => ({ ...address, bytes: Buffer.from(image, "base64") }));
      return importTiles(tiles, body.name, { ...originOf(c), fingerprint: undefined });
    },
    "GET /api/satellite/coverage": async () => ({ items: await read(coverageOf) }),
    "GET /api/satellite/imports": async () => ({ items: await read(listImports) }),
    "POST /api/satellite/imports/remove": ({ body, c }) =>
      removals.removeImport(body.name, { ...originOf(c), fingerprint: undefined }),
    async "POST /api/satellite/cache/clear"({ body, c }) {
      const { removed, sizeBytes } = await removals.clearCache(body, { ...originOf(c), fingerprint: undefined });
      return { removed, sizeBytes };
    },
    "GET /api/satellite/regions": ({ query }) => read((database) => listRegions(database, query)),
    "GET /api/satellite/routes": ({ query }) => read((database) => listRoutes(database, query)),
  });
}
