import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { centreOf, nameOf, tileAt, tileMeters } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { type ImageType, type Tile, versionAt } from "#domain/maps/tiles.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { check, numeral, wholeBetween } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { hasAlready } from "../../gateway/context.js";
import { describe, promising } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { URGENCY } from "../tiles/downloads.js";
import { CONTENT_TYPES, convert } from "../tiles/images.js";
import type { MapServices } from "./services.js";
import { area, BASE, Latitude, Longitude, Zoom } from "./wire.js";

const Place = v.strictObject({ latitude: Latitude, longitude: Longitude, zoomLevel: Zoom });
const PlaceQuery = v.object({ Latitude: numeral(Latitude), Longitude: numeral(Longitude), ZoomLevel: numeral(Zoom) });
const ImageQuery = v.object({ version: v.optional(numeral(wholeBetween(1970, 9999))) });

const refusals = { 404: "Neither the cache nor a source has the tile." };
const EXAMPLE = viewOf({
  copy: {
    ...{ z: 18, x: 70410, y: 98249, revision: 1, source: "url", storedAtMs: Date.UTC(2026, 2, 1, 14, 30) },
    ...{ sha256: "", sizeBytes: 0, imageType: "jpg", sizePixels: 256, isPartial: false },
  },
});

export function addTileRoutes(app: App, { cache, copies }: MapServices): void {
  async function current(c: RequestContext, address: TileAddress): Promise<Tile> {
    // The cache makes a repeat harmless, so no receipt is kept.
    const origin = { ...originOf(c), fingerprint: undefined };
    const tile = await cache.get(address, { use: "view", urgency: URGENCY.request, origin });
    if (tile) return tile;
    const why = cache.obstacleTo("view") ?? "The source has no imagery there at this zoom.";
    throw new Refusal("not_found", `There is no tile ${nameOf(address)}. ${why}`);
  }

  async function ofYear(address: TileAddress, version: number): Promise<Tile> {
    const tile = await cache.stored(address, "view", version);
    if (tile) return tile;
    throw new Refusal("not_found", `No copy of tile ${nameOf(address)} was stored in ${version}.`);
  }

  app.get(
    `${BASE}/tiles/latlon`,
    describe({
      area,
      summary: "Describe the tile at a place, and fetch it if need be",
      details: "The parameters may be in any letter case.",
      answer: EXAMPLE,
      refusals,
    }),
    allow(...READERS),
    promising({ query: PlaceQuery }, async (c: RequestContext) => {
      const given = new Map(Object.entries(c.req.query()).map(([name, value]) => [name.toLowerCase(), value]));
      const named = Object.keys(PlaceQuery.entries).map((name) => [name, given.get(name.toLowerCase()) || undefined]);
      const { Latitude: lat, Longitude: lon, ZoomLevel } = check(PlaceQuery, Object.fromEntries(named));
      return c.json(viewOf(await current(c, tileAt({ lat, lon }, ZoomLevel))));
    }),
  );

  app.post(
    `${BASE}/tiles/download`,
    describe({
      area,
      summary: "Fetch the tile at a place, unless this year's copy is stored",
      request: { latitude: 41.0347, longitude: -83.3057, zoomLevel: 18 },
      answer: EXAMPLE,
      refusals,
    }),
    allow("operator"),
    body(Place),
    async (c) => {
      const { latitude: lat, longitude: lon, zoomLevel } = c.req.valid("json");
      return c.json(viewOf(await current(c, tileAt({ lat, lon }, zoomLevel))));
    },
  );

  app.get(
    `${BASE}/tiles/:z/:x/:y`,
    describe({
      area,
      summary: "Get a tile's image",
      details: "`y` may end in `.jpg`, `.png` or `.webp` to choose the format. `version` is the year of an older copy.",
      contentType: "image/*",
      answer: "(the image)",
      refusals,
    }),
    allow(...READERS),
    query(ImageQuery),
    async (c) => {
      const { address, format } = addressOf(c.req.param());
      const { version } = c.req.valid("query");
      const isOlder = version !== undefined && version !== versionAt(Date.now());
      const tile = isOlder ? await ofYear(address, version) : await current(c, address);
      const served = version === undefined || isOlder ? tile : await ofYear(address, version);
      const stored = served.under ? "png" : served.copy.imageType;
      const type = format ?? stored;
      const etag = `"${[served.copy.sha256, served.under?.sha256, type !== stored && type].filter(Boolean).join("-")}"`;
      const headers = { etag, "cache-control": "private, max-age=60", "x-content-type-options": "nosniff" };
      if (hasAlready(c, etag)) return c.body(null, 304, headers);
      const image = await convert(await copies.imageOf(served), type);
      return c.body(image as Uint8Array<ArrayBuffer>, 200, { ...headers, "content-type": CONTENT_TYPES[type] });
    },
  );
}

function addressOf(parts: Record<"z" | "x" | "y", string>): { address: TileAddress; format?: ImageType } {
  const [, row, extension] = /^(.*?)(?:\.(jpe?g|png|webp))?$/s.exec(parts.y.toLowerCase()) ?? [];
  const z = check(numeral(Zoom), parts.z, ["z"]);
  const Index = numeral(wholeBetween(0, 2 ** z - 1));
  return {
    address: { z, x: check(Index, parts.x, ["x"]), y: check(Index, row, ["y"]) },
    format: extension?.replace("jpeg", "jpg") as ImageType | undefined,
  };
}

function viewOf({ copy }: Tile): object {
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
