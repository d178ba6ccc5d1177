import * as v from "valibot";
import { Endpoint } from "#infra/blobs/settings.js";
import { type ReadSetting, whole } from "#infra/settings/values.js";
import { Name } from "./routes/schemas.js";
import type { FleetSettings } from "./settings-type.js";

export type { FleetSettings };

const YEAR_SECONDS = 365 * 86_400;
const Prefix = v.pipe(v.string(), v.regex(/^[a-z0-9][\w-]{0,31}$/i, "must be up to 32 letters, digits, _ or -"));
const Domain = v.pipe(
  v.string(),
  v.toLowerCase(),
  v.maxLength(120),
  v.regex(/^[a-z0-9-]+(\.[a-z0-9-]+)*$/, "must be a domain such as devices.example.org"),
);

export function readFleetSettings(read: ReadSetting): FleetSettings {
  return {
    serials: {
      prefix: read("FIELDCAST_DEVICE_PREFIX", Prefix)?.replace(/-$/, "") ?? "azj",
      domain: read("FIELDCAST_DEVICE_DOMAIN", Domain) ?? "fieldcast.local",
    },
    loginSeconds: read("FIELDCAST_LOGIN_SECONDS", whole(1, YEAR_SECONDS)) ?? 12 * 3600,
    proxyHops: read("FIELDCAST_PROXY_HOPS", whole(0, 10)) ?? 0,
    manifestSeconds: read("FIELDCAST_MANIFEST_SECONDS", whole(1, YEAR_SECONDS)) ?? 86_400,
    maxArtifactBytes: read("FIELDCAST_MAX_ARTIFACT_BYTES", whole(1024, 2 ** 40)) ?? 2 ** 36,
    publicS3Endpoint: read("S3_PUBLIC_ENDPOINT", Endpoint),
    model: { devStage: read("FIELDCAST_MODEL_STAGE", Name), architecture: read("FIELDCAST_MODEL_ARCH", Name) },
  };
}
