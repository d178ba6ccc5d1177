import * as v from "valibot";
import { type ReadSettings, type SettingValues, setting } from "#infra/settings/setting.js";
import { Switch, Text, urlsWith, whole } from "#infra/settings/values.js";
import { isOgcAddress } from "./tiles/sources/ogc.js";
import { flawInTemplate } from "./tiles/sources/template.js";

const Template = v.pipe(
  v.string(),
  v.check(
    (text) => isOgcAddress(text) || !flawInTemplate(text),
    ({ input }) => flawInTemplate(input) ?? "",
  ),
);
const ApiKey = v.pipe(v.string(), v.regex(/^[!-~]{1,512}$/, "must be a key of ASCII characters, with no spaces"));
const GOOGLE_URL = "https://tile.googleapis.com";

const GOOGLE = {
  apiKey: setting("GOOGLE_MAPS_API_KEY", ApiKey, "a key for Google's Map Tiles API"),
  url: setting("FIELDCAST_GOOGLE_TILES_URL", urlsWith(["https:", "http:"], GOOGLE_URL), "that API's URL", GOOGLE_URL),
  isLicensed: setting("FIELDCAST_GOOGLE_OFFLINE_LICENSED", Switch, "your licence allows analysis offline", false),
};
const MAPS = {
  tileUrl: setting(
    "FIELDCAST_TILE_URL",
    Template,
    "the template of a tile source's URLs, or the address of a WMS or WMTS",
  ),
  tileLayer: setting("FIELDCAST_TILE_LAYER", Text, "the layer of a WMS or WMTS that has several"),
  cache: {
    olderThanDays: setting(
      "FIELDCAST_TILE_CACHE_DAYS",
      whole(1, 36_500),
      "downloaded tiles are removed after so many days",
    ),
    maxBytes: setting(
      "FIELDCAST_TILE_CACHE_BYTES",
      whole(1, 2 ** 50),
      "the oldest downloaded tiles are removed beyond this size",
    ),
  },
  downloads: {
    atOnce: setting("FIELDCAST_TILE_DOWNLOADS", whole(1, 64), "downloads at once from each source", 4),
    gapMs: setting("FIELDCAST_TILE_GAP_MS", whole(0, 60_000), "the time between the starts of two downloads", 50),
    timeoutMs: setting("FIELDCAST_TILE_TIMEOUT_MS", whole(100, 300_000), "the time allowed for one attempt", 10_000),
    attempts: setting("FIELDCAST_TILE_ATTEMPTS", whole(1, 10), "attempts at one tile", 3),
  },
  regionsAtOnce: setting("FIELDCAST_REGIONS_AT_ONCE", whole(1, 100), "regions that one tiler works on at once", 20),
  maxQueuedRegions: setting("FIELDCAST_MAX_QUEUED_REGIONS", whole(1, 10_000), "the most regions that may wait", 1000),
  maxImportBytes: setting(
    "FIELDCAST_MAX_IMPORT_BYTES",
    whole(1000, 2 ** 40),
    "the largest map that can be uploaded",
    2e10,
  ),
  maxZipBytes: setting("FIELDCAST_MAX_ZIP_BYTES", whole(10_000, 2e9), "the largest part of an archive", 50_000_000),
};
export const MAP_SETTINGS = { GOOGLE, MAPS };

export type GoogleSettings = SettingValues<typeof GOOGLE> & { apiKey: string };
export type MapSettings = SettingValues<typeof MAPS> & { google?: GoogleSettings };
export type DownloadSettings = MapSettings["downloads"];

export function readMapSettings(read: ReadSettings): MapSettings {
  const { apiKey, url, isLicensed } = read(GOOGLE);
  return { ...read(MAPS), google: apiKey ? { apiKey, url: url.replace(/\/+$/, ""), isLicensed } : undefined };
}
