import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Refusal } from "#domain/decision.js";
import { isOnMap, MAX_ZOOM, nameOf } from "#domain/maps/mercator.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { type App, headerOf } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { drawSheet, SHEET_SIDE } from "../workers/local-map.js";
import { parseFrameId } from "./frame-id.js";
import { area, type RouteKit } from "./route-kit.js";
import { NO_FLIGHT, NO_PHOTO } from "./schemas.js";

const TileNumber = numeral(wholeBetween(0, 2 ** MAX_ZOOM));
const IMAGE = { area, contentType: "image/jpeg", answer: "(the image)" };

export function addImageRoutes(app: App, { flights, blobs, tiles }: RouteKit): void {
  app.get(
    "/flights/:flight_id/frames/:frame_id/photo",
    describe({ ...IMAGE, summary: "Download a photo as it was uploaded", refusals: { 404: NO_PHOTO } }),
    allow(...READERS),
    async (c) => {
      const [flightId, frameId] = [c.req.param("flight_id"), parseFrameId(c.req.param("frame_id") ?? "")];
      await flights.get(flightId);
      const photo = await flights.photo(flightId, frameId);
      if (!photo) throw new Refusal("not_found", `Flight ${flightId} has no photo ${frameId}.`);
      const caching = { etag: `"${photo.sha256}"`, "cache-control": "private, no-cache" };
      if (headerOf(c, "if-none-match")?.includes(caching.etag)) return c.body(null, 304, caching);
      const headers = {
        ...caching,
        "content-type": `image/${photo.format}`,
        "content-length": String(photo.sizeBytes),
        "x-content-type-options": "nosniff",
      };
      if (c.env.incoming.method === "HEAD") return c.body(null, 200, headers);
      const bytes = await blobs.open(photo.sha256);
      if (!bytes) throw new Refusal("not_found", `Photo ${frameId} is not in this gateway's blob store.`);
      // A reader that leaves half-way is no fault of the server's.
      await pipeline(bytes, c.env.outgoing.writeHead(200, headers)).catch(() => {});
      return RESPONSE_ALREADY_SENT;
    },
  );

  app.get(
    "/flights/:flight_id/map/:z/:x/:y",
    describe({
      ...IMAGE,
      summary: "Download the map that a photo's context names",
      details: `It is ${SHEET_SIDE} by ${SHEET_SIDE} tiles, with this one in the north-west corner, and grey where there is no map.`,
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    async (c) => {
      const numberOf = (name: "z" | "x" | "y"): number => check(TileNumber, c.req.param(name), [name]);
      const corner = { z: numberOf("z"), x: numberOf("x"), y: numberOf("y") };
      if (!isOnMap(corner)) throw new Refusal("invalid", `There is no tile ${nameOf(corner)} on any map.`);
      await flights.get(c.req.param("flight_id"));
      return c.body(new Uint8Array(await drawSheet(tiles, corner)), 200, { "content-type": IMAGE.contentType });
    },
  );
}
