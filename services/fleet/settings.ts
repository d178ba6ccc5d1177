import * as v from "valibot";
import type { SerialFormat } from "#domain/access/accounts.js";
import type { Platform } from "#domain/fleet/events.js";
import { Endpoint } from "#infra/blobs/settings.js";
import { Name } from "#infra/input/name-schemas.js";
import { type ReadSetting, whole } from "#infra/settings/values.js";

export interface FleetSettings {
  serials: SerialFormat;
  manifestSeconds: number;
  maxArtifactBytes: number;
  /** Where devices reach the server's own S3. Without it, they fetch its objects through the server. */
  publicS3Endpoint?: string;
  /** Narrows the choice of the server's own `detection_model`. */
  model: Partial<Platform>;
}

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
    manifestSeconds: read("FIELDCAST_MANIFEST_SECONDS", whole(1, YEAR_SECONDS)) ?? 86_400,
    maxArtifactBytes: read("FIELDCAST_MAX_ARTIFACT_BYTES", whole(1024, 2 ** 40)) ?? 2 ** 36,
    publicS3Endpoint: read("S3_PUBLIC_ENDPOINT", Endpoint),
    model: { devStage: read("FIELDCAST_MODEL_STAGE", Name), architecture: read("FIELDCAST_MODEL_ARCH", Name) },
  };
}
