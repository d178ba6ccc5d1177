import { Refusal } from "#domain/decision.js";
import { centreOf, nameOf, tileAt, tileMeters } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { IMAGE_TYPES, type ImageType, type Tile, versionAt } from "#domain/maps/tiles.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { CONTENT_TYPES } from "#infra/input/image-type.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { routes } from "../../gateway/api/handlers.js";
import { hasAlready, type RequestContext, type Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { MapServices } from "../services.js";
import { URGENCY } from "../tiles/downloads.js";
import { convert } from "../tiles/images.js";
import { Zoom } from "./schemas.js";
import { PlaceQuery, TILES_API, type TileView } from "./tiles-api.js";

export function tileRoutes({ cache, copies }: MapServices): Routes {
  async function currentTile(c: RequestContext, address: TileAddress): Promise<Tile> {
    // The cache makes a repeat harmless, so no receipt is kept.
    const origin = { ...originOf(c), fingerprint: undefined };
    const tile = await cache.get(address, { use: "view", urgency: URGENCY.request, origin });
    if (tile) return tile;
    const why = cache.obstacleTo("view") ?? "The source has no imagery there at this zoom.";
    throw new Refusal("not_found", `There is no tile ${nameOf(address)}. ${why}`);
  }

  async function tileOfYear(address: TileAddress, version: number): Promise<Tile> {
    const tile = await cache.stored(address, "view", version);
    if (tile) return tile;
    throw new Refusal("not_found", `No copy of tile ${nameOf(address)} was stored in ${version}.`);
  }

  return routes(TILES_API, {
    async "GET /api/satellite/tiles/latlon"({ c }) {
      const given = new Map(Object.entries(c.req.query()).map(([name, value]) => [name.toLowerCase(), value]));
      const named = Object.keys(PlaceQuery.entries).map((name) => [name, given.get(name.toLowerCase()) || undefined]);
      const { Latitude: lat, Longitude: lon, ZoomLevel } = check(PlaceQuery, Object.fromEntries(named));
      return viewOf(await currentTile(c, tileAt({ lat, lon }, ZoomLevel)));
    },

    "POST /api/satellite/tiles/download": async ({ body: { latitude: lat, longitude: lon, zoomLevel }, c }) =>
      viewOf(await currentTile(c, tileAt({ lat, lon }, zoomLevel))),

    async "GET /api/satellite/tiles/:z/:x/:y"({ params, query: { version }, c }) {
      const { address, format } = parseTilePath(params);
      const isOlder = version !== undefined && version !== versionAt(Date.now());
      const tile = isOlder ? await tileOfYear(address, version) : await currentTile(c, address);
      const served = version === undefined || isOlder ? tile : await tileOfYear(address, version);
      const stored = served.under ? "png" : served.copy.imageType;
      const type = format ?? stored;
      const etag = `"${[served.copy.sha256, served.under?.sha256, type !== stored && type].filter(Boolean).join("-")}"`;
      const headers = { etag, "cache-control": "private, max-age=60", "x-content-type-options": "nosniff" };
      if (hasAlready(c, etag)) return c.body(null, 304, headers);
      const image = await convert(await copies.imageOf(served), type);
      return c.body(image as Uint8Array<ArrayBuffer>, 200, { ...headers, "content-type": CONTENT_TYPES[type] });
    },
  });
}

function parseTilePath(parts: Record<"z" | "x" | "y", string>): { address: TileAddress; format?: ImageType } {
  const [, row, extension] = /^(.*?)(?:\.(jpe?g|png|webp))?$/s.exec(parts.y.toLowerCase()) ?? [];
  const z = check(numeral(Zoom), parts.z, ["z"]);
  const Index = numeral(wholeBetween(0, 2 ** z - 1));
  return {
    address: { z, x: check(Index, parts.x, ["x"]), y: check(Index, row, ["y"]) },
    format: IMAGE_TYPES.find((type) => type === extension?.replace("jpeg", "jpg")),
  };
}

function viewOf({ copy }: Tile): TileView {
  const { lat, lon } = centreOf(copy);
  const storedAt = formatTime(copy.storedAtMs);
  return {
    id: derivedId("tile", nameOf(copy), String(copy.revision)),
    zoomLevel: copy.z,
    latitude: lat,
    longitude: lon,
    tileSizeMeters: tileMeters(lat, copy.z),
    tileSizePixels: copy.sizePixels,
    imageType: copy.imageType,
    mapsVersion: `${copy.source === "import" ? "imported" : "downloaded"}_${storedAt.slice(0, 10)}`,
    version: versionAt(copy.storedAtMs),
    filePath: `${nameOf(copy)}.jpg`,
    source: copy.source,
    createdAt: storedAt,
    updatedAt: storedAt,
  };
}
