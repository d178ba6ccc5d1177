// What a device and the server say to each other. The loader takes its types from here.
import * as v from "valibot";
import { MAX_RESOURCES } from "#domain/fleet/device.js";
import { MAX_REPORT_DETAIL, MAX_REPORTED_NAME, STEPS } from "#domain/fleet/wire.js";
import { named, Whole } from "#infra/input/answer-schemas.js";
import { Name } from "#infra/input/name-schemas.js";
import { AnyObject, documentedAs, type Infer, optional, text, wholeBetween } from "#infra/input/schema.js";

export const PLATFORM_FIELDS = { dev_stage: Name, architecture: Name };

/** Any text, so that a device can report a bad name. */
export const ReportedName = text(MAX_REPORTED_NAME);

const CurrentVersions = documentedAs(
  v.record(v.string(), v.nullable(ReportedName)),
  v.pipe(
    AnyObject,
    v.check((all) => Object.keys(all).length <= MAX_RESOURCES, `must have at most ${MAX_RESOURCES} entries`),
  ),
);

export const UpdateRequest = v.object({
  ...PLATFORM_FIELDS,
  /** All that is on the device now. Leaving a resource out is how a lost one is fetched again. */
  current_versions: optional(CurrentVersions),
  /** Random and new for each request. The manifests of the answer repeat it. */
  nonce: optional(v.pipe(v.string(), v.regex(/^[\w-]{16,64}$/, "must be 16 to 64 letters, digits, _ or -"))),
});
export type UpdateRequest = Infer<typeof UpdateRequest>;

const SignedManifest = v.object({
  /** A `Manifest` (domain/fleet/wire.ts) as JSON. The signed bytes are this very text in UTF-8: verify, then parse. */
  signed: v.string(),
  /** Ed25519, in base64. */
  signature: v.string(),
});
export type SignedManifest = Infer<typeof SignedManifest>;

/**
 * At most one for each resource: the newest release that this device may have, unless it runs that or a later one.
 * A device that runs a withdrawn release keeps it until there is a newer one. A release that the device reported as
 * `rolled_back` is not offered to it again until an admin asks for that, so it need remember one only until the report
 * is delivered. After `failed` or `refused` the offer stands. An offer that is gone from a later answer was paused or
 * withdrawn, and must not be installed: ask again after a long download.
 */
export const Update = named(
  "Update",
  v.object({
    resourceName: v.string(),
    version: v.string(),
    /** Not signed, and it may differ between answers. The token goes with it only if its origin is the server's. */
    cdnUrl: v.string(),
    /**
     * Set if the server stores the object. Append it to the server's URL and send the token: behind a proxy, that is
     * surer than `cdnUrl`. It answers HEAD, Range and If-Range, with the quoted `sha256` as its ETag.
     */
    storedPath: v.optional(v.string()),
    /**
     * Set in place of `storedPath` if the object lies in the server's own bucket, and devices can reach that. It comes
     * before `cdnUrl`, needs no token, and lasts an hour.
     */
    signedUrl: v.optional(v.string()),
    /** Of the stored object: a 16-byte IV, then the gzipped file under AES-256-CBC with PKCS#7. Lower-case hex. */
    sha256: v.string(),
    /** 64 lower-case hex digits. */
    encryptionKey: v.string(),
    sizeBytes: Whole,
    manifest: SignedManifest,
  }),
);
export type Update = Infer<typeof Update>;

/**
 * Sent at each step, in order; a repeat does no harm. `installed` and the failing steps decide a rollout, so a device
 * keeps them until they are delivered. It repeats `downloading` about once a minute, so that a slow link is not taken
 * for silence.
 */
export const Report = v.object({
  ...PLATFORM_FIELDS,
  resource_name: ReportedName,
  version: ReportedName,
  step: v.picklist(STEPS),
  /** The cause. It enters the log, so it holds no key and no signed URL. */
  detail: optional(text(MAX_REPORT_DETAIL)),
  /** How much of the stored object the device has. */
  bytes: optional(wholeBetween(0, Number.MAX_SAFE_INTEGER)),
});
export type Report = Infer<typeof Report>;
