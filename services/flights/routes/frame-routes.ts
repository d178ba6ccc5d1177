import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { outsidePhoto } from "#domain/flights/help.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { groundPointOf } from "#domain/flights/pose.js";
import { TILE_PIXELS } from "#domain/maps/mercator.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import { EXPORTERS, type ExportFormat } from "#projections/flights/exports.js";
import {
  type FrameRow,
  type FrameView,
  findFrame,
  likelyPlaceOf,
  listFrames,
  placementOf,
} from "#projections/flights/frames.js";
import { boundsOf, tileViewOf } from "#projections/flights/map-views.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { PAGE } from "../../gateway/api/schemas.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { body, query } from "../../gateway/http/input.js";
import { SHEET_SIDE, sheetAround, tilesOfSheet } from "../workers/local-map.js";
import { FLIGHT, FRAME } from "./examples.js";
import { parseFrameId } from "./frame-id.js";
import type { RouteKit } from "./route-kit.js";
import { NO_FLIGHT, NO_PHOTO, PLACE } from "./schemas.js";

const FORMATS = Object.keys(EXPORTERS) as ExportFormat[];
const EXPORT_PAGE = 2000;

type ShownFrame = Pick<FrameRow, "flight_id" | "frame_id" | "placed" | "width" | "height">;

function contextOf(
  { flight_id, frame_id, placed, width, height }: ShownFrame,
  place: Point,
  corner: TileAddress,
): object {
  const path = `/flights/${encodeURIComponent(flight_id)}`;
  return {
    frame_id,
    placed,
    likely_gps: place,
    photo_url: `${path}/frames/${frame_id}/photo`,
    photo_size: { width, height },
    map_url: `${path}/map/${corner.z}/${corner.x}/${corner.y}`,
    map_size: { width: SHEET_SIDE * TILE_PIXELS, height: SHEET_SIDE * TILE_PIXELS },
    bounds: boundsOf(corner, SHEET_SIDE),
    tiles: tilesOfSheet(corner).map(tileViewOf),
  };
}

export function addFrameRoutes(app: App, { flights, tiles, limited, read }: RouteKit): void {
  async function frameOf(c: RequestContext): Promise<{ frame: FrameRow; setup: FlightSetup; isTried: boolean }> {
    const [flightId = "", frameId] = [c.req.param("flight_id"), parseFrameId(c.req.param("frame_id") ?? "")];
    const { created, framesHandled } = await flights.get(flightId);
    const frame = await read((database) => findFrame(database, flightId, frameId));
    if (!frame) throw new Refusal("not_found", `Flight ${flightId} has no photo ${frameId}.`);
    return { frame, setup: created.setup, isTried: frameId <= framesHandled };
  }

  app.get(
    "/flights/:flight_id/frames",
    limited({
      summary: "List a flight's photos with their latest estimates",
      answer: { items: [FRAME], next: null },
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => {
      const flightId = c.req.param("flight_id");
      await flights.get(flightId);
      return c.json(await read((database) => listFrames(database, flightId, c.req.valid("query"))));
    },
  );

  const shown = { flight_id: FLIGHT.flight_id, frame_id: 12, placed: false, width: 5472, height: 3648 };
  const corner = { z: 18, x: 137_696, y: 91_986 };
  app.get(
    "/flights/:flight_id/frames/:frame_id/context",
    limited({
      summary: "Show what a person needs to give a fix",
      details: "The map is Web Mercator, and `bounds` are its outer corners.",
      answer: { ...contextOf(shown, PLACE, corner), tiles: [tileViewOf(corner)] },
      refusals: { 404: NO_PHOTO, 409: "The photo has no likely place yet." },
    }),
    allow(...READERS),
    async (c) => {
      const { frame, setup, isTried } = await frameOf(c);
      const place = likelyPlaceOf(frame);
      if (!place) {
        throw new Refusal(
          "conflict",
          `Photo ${frame.frame_id} ${isTried ? "has no likely place" : "has not been tried yet"}.`,
        );
      }
      return c.json(contextOf(frame, place, await sheetAround(tiles, setup, place)));
    },
  );

  app.post(
    "/flights/:flight_id/frames/:frame_id/object-to-gps",
    limited({
      summary: "Find the ground that a pixel shows",
      request: { pixel_x: 2736, pixel_y: 1824 },
      answer: { gps: PLACE, accuracy_meters: 3.4, frame_id: 1, pixel: [2736, 1824] },
      refusals: { 404: NO_PHOTO, 409: "The photo is unplaced." },
    }),
    allow("operator"),
    body(v.strictObject({ pixel_x: v.number(), pixel_y: v.number() })),
    async (c) => {
      const { frame, setup } = await frameOf(c);
      const { pixel_x, pixel_y } = c.req.valid("json");
      const pixel: [number, number] = [pixel_x, pixel_y];
      const outside = outsidePhoto(pixel, frame, "The pixel");
      if (outside) throw new Refusal("invalid", outside.refusal.detail);
      const placement = placementOf(frame);
      if (!placement) throw new Refusal("conflict", `Photo ${frame.frame_id} is unplaced.`);
      const ground = groundPointOf(placement, setup.camera, frame, pixel);
      if (!ground) throw new Refusal("invalid", `The pixel (${pixel.join(", ")}) is above the horizon.`);
      return c.json({ gps: ground.gps, accuracy_meters: ground.accuracyMeters, frame_id: frame.frame_id, pixel });
    },
  );

  app.get(
    "/flights/:flight_id/export",
    limited({
      summary: "Export the photos' places",
      details: "As GeoJSON (the default), CSV, KML, or `geo.txt` for OpenDroneMap.",
      contentType: EXPORTERS.geojson.contentType,
      answer: JSON.parse(EXPORTERS.geojson.write(FLIGHT.name, [FRAME])),
      refusals: { 404: NO_FLIGHT },
    }),
    allow(...READERS),
    query(v.object({ format: v.optional(v.pipe(v.string(), v.toLowerCase(), v.picklist(FORMATS)), "geojson") })),
    async (c) => {
      const flightId = c.req.param("flight_id");
      const { name } = (await flights.get(flightId)).created;
      const frames: FrameView[] = [];
      await read(async (database) => {
        for (let after: string | null = "0"; after !== null; ) {
          const page = await listFrames(database, flightId, { after: Number(after), limit: EXPORT_PAGE });
          frames.push(...page.items);
          after = page.next;
        }
      });
      const { contentType, fileName, write } = EXPORTERS[c.req.valid("query").format];
      return c.body(write(name, frames), 200, {
        "content-type": contentType,
        "content-disposition": `attachment; filename="${fileName}"`,
      });
    },
  );
}
