import { pipeline } from "node:stream/promises";
import { Refusal } from "#domain/decision.js";
import { isOnMap, MAX_ZOOM, nameOf } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { missingBlob } from "#infra/blobs/blobs.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { routes } from "../../gateway/api/handlers.js";
import { hasAlready, type Routes } from "../../gateway/context.js";
import type { FlightServices } from "../services.js";
import { drawSheet } from "../workers/local-map.js";
import { parseFrameId } from "./frame-id.js";
import { IMAGES_API } from "./frames-api.js";

const TileNumber = numeral(wholeBetween(0, 2 ** MAX_ZOOM));

function parseTile(params: Record<"z" | "x" | "y", string>): TileAddress {
  const parse = (name: "z" | "x" | "y"): number => check(TileNumber, params[name], [name]);
  const tile = { z: parse("z"), x: parse("x"), y: parse("y") };
  if (!isOnMap(tile)) throw new Refusal("invalid", `There is no tile ${nameOf(tile)} on any map.`);
  return tile;
}

export function imageRoutes(services: FlightServices): Routes {
  const { flights, blobs, tiles } = services;
  return routes(IMAGES_API, {
    async "GET /flights/:flight_id/frames/:frame_id/photo"({ params, c }) {
      const [flightId, frameId] = [params.flight_id, parseFrameId(params.frame_id)];
      await flights.get(flightId);
      const photo = await flights.photo(flightId, frameId);
      if (!photo) throw new Refusal("not_found", `Flight ${flightId} has no photo ${frameId}.`);
      const caching = { etag: `"${photo.sha256}"`, "cache-control": "private, no-cache" };
      if (hasAlready(c, caching.etag)) return c.body(null, 304, caching);
      const headers = {
        ...caching,
        "content-type": `image/${photo.format}`,
        "content-length": String(photo.sizeBytes),
        "x-content-type-options": "nosniff",
      };
      if (c.env.incoming.method === "HEAD") return c.body(null, 200, headers);
      const bytes = await blobs.open(photo);
      if (!bytes) throw missingBlob(`Photo ${frameId}`, photo.sha256);
      // A client that leaves half-way is not a server error.
      return pipeline(bytes, c.env.outgoing.writeHead(200, headers)).catch(() => {});
    },

    async "GET /flights/:flight_id/mosaic/:z/:x/:y"({ params, c }) {
      const { drawMosaicTile } = await import("../mosaic/tiles.js");
      const image = await drawMosaicTile(services, params.flight_id, parseTile(params), () => c.env.outgoing.destroyed);
      return c.body(new Uint8Array(image), 200, { "content-type": "image/webp", "cache-control": "private, no-cache" });
    },

    async "GET /flights/:flight_id/map/:z/:x/:y"({ params, c }) {
      const corner = parseTile(params);
      await flights.get(params.flight_id);
      return c.body(new Uint8Array(await drawSheet(tiles, corner)), 200, { "content-type": "image/jpeg" });
    },
  });
}
