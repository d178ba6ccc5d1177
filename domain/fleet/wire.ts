/**
 * What a device and the server say to each other. Errors are RFC 9457 problems. Every route but `login` takes
 * `Authorization: Bearer TOKEN`; on a 401 a device logs in again, once.
 */
export const DEVICE_ROUTES = {
  /** POST `LoginRequest` → 200 `LoginAnswer`; 401 for a wrong password or a disabled device; 429 with `Retry-After`. */
  login: "/login",
  /** POST `UpdateRequest` → 200 `Update[]`. */
  getUpdate: "/get-update",
  /** POST `Report` → 204. A repeat does no harm. */
  report: "/updates/reports",
  /**
   * GET with `?dev_stage=&architecture=` → server-sent events. A frame `event: release` (`ReleaseNotice`) means "ask
   * `getUpdate` now", and nothing in it is to be trusted. A device that asks whenever the stream opens needs no cursor.
   */
  stream: "/updates/stream",
} as const;

/** The resource that is a model file. Any other is a container image. */
export const MODEL_RESOURCE = "detection_model";

/** A detector's `/health` says this of a model that it has refused. Loaders of every release look for these very words. */
export function cannotLoad(model: string): string {
  return `The model ${model} cannot be loaded.`;
}

export interface UpdateRequest {
  dev_stage: string;
  architecture: string;
  /** All that is on the device now, 200 entries at most. Leaving a resource out is how a lost one is fetched again. */
  current_versions: Record<string, string>;
  /** Random and new for each request: 16 to 64 characters of `A-Za-z0-9_-`. The manifests of the answer repeat it. */
  nonce?: string;
}

/**
 * At most one for each resource: the newest release that this device may have, unless it runs that or a later one.
 * A device that runs a withdrawn release keeps it until there is a newer one. A release that the device reported as
 * `rolled_back` is not offered to it again until an admin asks for that, so it need remember one only until the report
 * is delivered. After `failed` or `refused` the offer stands. An offer that is gone from a later answer was paused or
 * withdrawn, and must not be installed: ask again after a long download.
 */
export interface Update {
  resourceName: string;
  version: string;
  /** Not signed, and it may differ between answers. The token goes with it only if its origin is the server's. */
  cdnUrl: string;
  /**
   * Set if the server stores the object. Append it to the server's URL and send the token: behind a proxy, that is
   * surer than `cdnUrl`. It answers HEAD, Range and If-Range, with the quoted `sha256` as its ETag.
   */
  storedPath?: string;
  /**
   * Set in place of `storedPath` if the object lies in the server's own bucket, and devices can reach that. It comes
   * before `cdnUrl`, needs no token, and lasts an hour.
   */
  signedUrl?: string;
  /** Of the stored object: a 16-byte IV, then the gzipped file under AES-256-CBC with PKCS#7. Lower-case hex. */
  sha256: string;
  /** 64 lower-case hex digits. */
  encryptionKey: string;
  sizeBytes: number;
  manifest: SignedManifest;
}

export interface SignedManifest {
  /** A `Manifest` as JSON. The signed bytes are this very text in UTF-8: verify first, then parse. */
  signed: string;
  /** Ed25519, in base64. */
  signature: string;
}

export const MANIFEST_TYPE = "fieldcast-release-1";

/**
 * Signed afresh for each answer, so an old release is as good as a new one. A device checks that `devStage` and
 * `architecture` are its own and that the rest agrees with the `Update`. It ignores fields that it does not know.
 */
export interface Manifest {
  type: typeof MANIFEST_TYPE;
  resourceName: string;
  devStage: string;
  architecture: string;
  version: string;
  /**
   * Rises for each name, stage and architecture. A device keeps the counter and `sha256` of what it last installed with
   * success, even if the file is lost. It refuses a lower counter, and an equal one with another hash. An earlier
   * version comes back under a higher counter when an admin goes back to it or withdraws a later one.
   */
  counter: number;
  sizeBytes: number;
  sha256: string;
  /** SHA-256 of the key's 32 bytes, in hex: CBC would decrypt under a wrong key too. */
  keySha256: string;
  /** The length of the file itself, if the publisher gave it. */
  unpackedBytes?: number;
  /** RFC 3339, by the server's clock. */
  issuedAt: string;
  /** If it passes during a download, a device asks again and keeps its bytes, provided that `sha256` is the same. */
  expiresAt: string;
  /**
   * The request's. If it is the one just sent, `issuedAt` is the present, and a device judges `expiresAt` by that and
   * not by its own clock, which may be years off. If it is another, the answer is a replay.
   */
  nonce?: string;
}

export const WORKING_STEPS = ["downloading", "paused", "verifying", "decrypting", "installing"] as const;

/**
 * - `failed`: it could not be fetched or installed (a full disk, a failing command). A dropped link is only `paused`.
 * - `refused`: the name, signature, expiry, counter, length or hash was wrong.
 * - `rolled_back`: it was installed, was not healthy, and the previous version is back.
 */
const FAILING_STEPS = ["failed", "refused", "rolled_back"] as const;

export const STEPS = [...WORKING_STEPS, "installed", ...FAILING_STEPS] as const;
export type Step = (typeof STEPS)[number];

export const MAX_REPORTED_NAME = 200;
export const MAX_REPORT_DETAIL = 2000;

/**
 * Sent at each step, in order. `installed` and the failing steps decide a rollout, so a device keeps them until they
 * are delivered. It repeats `downloading` about once a minute, so that a slow link is not taken for silence.
 */
export interface Report {
  dev_stage: string;
  architecture: string;
  /** This and `version` may be any text up to MAX_REPORTED_NAME, so that a bad name can be reported. */
  resource_name: string;
  version: string;
  step: Step;
  /** The cause, up to MAX_REPORT_DETAIL. It enters the log, so it holds no key and no signed URL. */
  detail?: string;
  /** How much of the stored object the device has. */
  bytes?: number;
}

export interface ReleaseNotice {
  resource_name: string;
  version: string;
}
