import * as v from "valibot";
import { IMAGE_TYPES } from "#domain/maps/tiles.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { type Infer, numeral, wholeBetween } from "#infra/input/schema.js";
import { TileSource } from "#projections/maps/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { Latitude, Longitude, PLACE, TIME, Zoom } from "./schemas.js";

export const PlaceQuery = v.object({
  Latitude: numeral(Latitude),
  Longitude: numeral(Longitude),
  ZoomLevel: numeral(Zoom),
});

const TileView = named(
  "MapTile",
  v.object({
    id: v.string(),
    zoomLevel: Whole,
    latitude: v.number(),
    longitude: v.number(),
    tileSizeMeters: v.number(),
    tileSizePixels: Whole,
    imageType: v.picklist(IMAGE_TYPES),
    mapsVersion: v.string(),
    /** The year in which it was stored. */
    version: Whole,
    filePath: v.string(),
    source: TileSource,
    createdAt: Timestamp,
    updatedAt: Timestamp,
  }),
);
export type TileView = Infer<typeof TileView>;

const TILE: TileView = {
  id: "5d0c7a1e-8b42-8f36-9a17-c3e5b2d94f60",
  zoomLevel: 18,
  latitude: 41.0353,
  longitude: -83.3059,
  tileSizeMeters: 115.3,
  tileSizePixels: 256,
  imageType: "jpg",
  mapsVersion: "downloaded_2026-03-01",
  version: 2026,
  filePath: "18/70410/98249.jpg",
  source: "url",
  createdAt: TIME,
  updatedAt: TIME,
};

const refusals = { 404: "Neither the cache nor a source has the tile." };

export const TILES_API = section("Maps", {
  "GET /api/satellite/tiles/latlon": route(
    {
      summary: "Describe the tile at a place, and fetch it if need be",
      details: "The parameters may be in any letter case.",
      allow: READERS,
      query: PlaceQuery,
      readsOwnInput: true,
      answer: TileView,
      refusals,
    },
    { answer: TILE },
  ),
  "POST /api/satellite/tiles/download": route(
    {
      summary: "Fetch the tile at a place, unless this year's copy is stored",
      allow: ["operator"],
      body: v.strictObject({ latitude: Latitude, longitude: Longitude, zoomLevel: Zoom }),
      answer: TileView,
      refusals,
    },
    { body: { ...PLACE, zoomLevel: 18 }, answer: TILE },
  ),
  "GET /api/satellite/tiles/:z/:x/:y": route({
    summary: "Get a tile's image",
    details: "`y` may end in `.jpg`, `.png` or `.webp` to choose the format. `version` is the year of an older copy.",
    allow: READERS,
    takesLimitedKeys: true,
    query: v.object({ version: v.optional(numeral(wholeBetween(1970, 9999))) }),
    status: [200, 304],
    files: ["image/jpeg", "image/png", "image/webp"],
    refusals,
  }),
});
