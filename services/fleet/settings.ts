import * as v from "valibot";
import { Endpoint } from "#infra/blobs/settings.js";
import { Name } from "#infra/input/name-schemas.js";
import { type SettingValues, setting } from "#infra/settings/setting.js";
import { whole } from "#infra/settings/values.js";

const YEAR_SECONDS = 365 * 86_400;
const Prefix = v.pipe(
  v.string(),
  v.regex(/^[a-z0-9][\w-]{0,31}$/i, "must be up to 32 letters, digits, _ or -"),
  v.transform((text) => text.replace(/-$/, "")),
);
const Domain = v.pipe(
  v.string(),
  v.toLowerCase(),
  v.maxLength(120),
  v.regex(/^[a-z0-9-]+(\.[a-z0-9-]+)*$/, "must be a domain such as devices.example.org"),
);

export const FLEET_SETTINGS = {
  serials: {
    prefix: setting("FIELDCAST_DEVICE_PREFIX", Prefix, "the start of a new device's serial", "azj"),
    domain: setting("FIELDCAST_DEVICE_DOMAIN", Domain, "the domain of a new device's email", "fieldcast.local"),
  },
  manifestSeconds: setting("FIELDCAST_MANIFEST_SECONDS", whole(1, YEAR_SECONDS), "how long a manifest lasts", 86_400),
  maxArtifactBytes: setting("FIELDCAST_MAX_ARTIFACT_BYTES", whole(1024, 2 ** 40), "the largest release", 2 ** 36),
  unpublishedSeconds: setting(
    "FIELDCAST_UNPUBLISHED_SECONDS",
    whole(1, YEAR_SECONDS),
    "how long an artifact waits to be published",
    86_400,
  ),
  publicS3Endpoint: setting("S3_PUBLIC_ENDPOINT", Endpoint, "where devices reach the server's S3, if they can"),
  model: {
    devStage: setting("FIELDCAST_MODEL_STAGE", Name, "the server takes a published model only from this stage"),
    architecture: setting("FIELDCAST_MODEL_ARCH", Name, "the server takes a published model only of this architecture"),
  },
};
export type FleetSettings = SettingValues<typeof FLEET_SETTINGS>;
