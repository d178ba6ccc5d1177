import * as v from "valibot";
import { type ReadSetting, Switch, urlsWith, whole } from "#infra/settings/values.js";
import { flawInTemplate } from "./tiles/sources/template.js";

export interface DownloadSettings {
  atOnce: number;
  /** Between the starts of two downloads. */
  gapMs: number;
  timeoutMs: number;
  attempts: number;
}

export interface GoogleSettings {
  apiKey: string;
  url: string;
  /** The operator has stated that their licence allows analysis and offline use. */
  isLicensed: boolean;
}

export interface MapSettings {
  tileUrl?: string;
  google?: GoogleSettings;
  downloads: DownloadSettings;
  regionsAtOnce: number;
  maxQueuedRegions: number;
  maxZipBytes: number;
}

const Template = v.pipe(
  v.string(),
  v.check(
    (text) => !flawInTemplate(text),
    ({ input }) => flawInTemplate(input) ?? "",
  ),
);
const ApiKey = v.pipe(v.string(), v.regex(/^[!-~]{1,512}$/, "must be a key of ASCII characters, with no spaces"));

export function readMapSettings(read: ReadSetting): MapSettings {
  const apiKey = read("GOOGLE_MAPS_API_KEY", ApiKey);
  const googleUrl = "https://tile.googleapis.com";
  const url = read("FIELDCAST_GOOGLE_TILES_URL", urlsWith(["https:", "http:"], googleUrl)) ?? googleUrl;
  const isLicensed = read("FIELDCAST_GOOGLE_OFFLINE_LICENSED", Switch) ?? false;
  return {
    tileUrl: read("FIELDCAST_TILE_URL", Template),
    google: apiKey ? { apiKey, url: url.replace(/\/+$/, ""), isLicensed } : undefined,
    downloads: {
      atOnce: read("FIELDCAST_TILE_DOWNLOADS", whole(1, 64)) ?? 4,
      gapMs: read("FIELDCAST_TILE_GAP_MS", whole(0, 60_000)) ?? 50,
      timeoutMs: read("FIELDCAST_TILE_TIMEOUT_MS", whole(100, 300_000)) ?? 10_000,
      attempts: read("FIELDCAST_TILE_ATTEMPTS", whole(1, 10)) ?? 3,
    },
    regionsAtOnce: read("FIELDCAST_REGIONS_AT_ONCE", whole(1, 100)) ?? 20,
    maxQueuedRegions: read("FIELDCAST_MAX_QUEUED_REGIONS", whole(1, 10_000)) ?? 1000,
    maxZipBytes: read("FIELDCAST_MAX_ZIP_BYTES", whole(10_000, 2_000_000_000)) ?? 50_000_000,
  };
}
