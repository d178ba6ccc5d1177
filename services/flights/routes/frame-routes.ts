import { Refusal } from "#domain/decision.js";
import { outsidePhoto, SHEET_SIDE } from "#domain/flights/help.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { groundPointOf } from "#domain/flights/pose.js";
import { TILE_PIXELS } from "#domain/maps/mercator.js";
import { EXPORTERS } from "#projections/flights/exports.js";
import {
  allFrames,
  type FrameRow,
  findFrame,
  likelyPlaceOf,
  listFrames,
  placementOf,
} from "#projections/flights/frames.js";
import { boundsOf, tileViewOf } from "#projections/flights/map-views.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { FlightServices } from "../services.js";
import { sheetAround, tilesOfSheet } from "../workers/local-map.js";
import { parseFrameId } from "./frame-id.js";
import { FRAMES_API } from "./frames-api.js";

export function frameRoutes({ flights, tiles, read, settings }: FlightServices): Routes {
  async function loadFrame(
    params: Record<"flight_id" | "frame_id", string>,
  ): Promise<{ frame: FrameRow; setup: FlightSetup; isTried: boolean }> {
    const [flightId, frameId] = [params.flight_id, parseFrameId(params.frame_id)];
    const { created, framesHandled } = await flights.get(flightId);
    const frame = await read((database) => findFrame(database, flightId, frameId));
    if (!frame) throw new Refusal("not_found", `Flight ${flightId} has no photo ${frameId}.`);
    return { frame, setup: created.setup, isTried: frameId <= framesHandled };
  }

  return routes(
    FRAMES_API,
    {
      async "GET /flights/:flight_id/frames"({ params, query }) {
        await flights.get(params.flight_id);
        return read((database) => listFrames(database, params.flight_id, query));
      },

      async "GET /flights/:flight_id/frames/:frame_id/context"({ params }) {
        const { frame, setup, isTried } = await loadFrame(params);
        const { flight_id, frame_id, placed, width, height } = frame;
        const place = likelyPlaceOf(frame);
        if (!place)
          throw new Refusal(
            "conflict",
            `Photo ${frame_id} ${isTried ? "has no likely place" : "has not been tried yet"}.`,
          );
        const corner = await sheetAround(tiles, setup, place);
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
      },

      async "POST /flights/:flight_id/frames/:frame_id/object-to-gps"({ params, body }) {
        const { frame, setup } = await loadFrame(params);
        const pixel: [number, number] = [body.pixel_x, body.pixel_y];
        const outside = outsidePhoto(pixel, frame, "The pixel");
        if (outside) throw new Refusal("invalid", outside.refusal.detail);
        const placement = placementOf(frame);
        if (!placement) throw new Refusal("conflict", `Photo ${frame.frame_id} is unplaced.`);
        const ground = groundPointOf(placement, setup.camera, frame, pixel);
        if (!ground) throw new Refusal("invalid", `The pixel (${pixel.join(", ")}) is above the horizon.`);
        return { gps: ground.gps, accuracy_meters: ground.accuracyMeters, frame_id: frame.frame_id, pixel };
      },

      async "GET /flights/:flight_id/export"({ params, query, c }) {
        const { name } = (await flights.get(params.flight_id)).created;
        const frames = await read((database) => allFrames(database, params.flight_id));
        const { contentType, fileName, write } = EXPORTERS[query.format];
        return c.body(write(name, frames), 200, {
          "content-type": contentType,
          "content-disposition": `attachment; filename="${fileName}"`,
        });
      },
    },
    settings,
  );
}
