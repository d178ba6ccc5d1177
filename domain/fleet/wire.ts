/**
 * The routes that a device calls. services/fleet/routes/device-protocol-schemas.ts has their bodies. Every route but
 * `login` takes `Authorization: Bearer TOKEN`; on a 401 a device logs in again, once.
 */
export const DEVICE_ROUTES = {
  login: "/login",
  getUpdate: "/get-update",
  report: "/updates/reports",
  /** A device that asks `getUpdate` whenever this stream opens needs no cursor. */
  stream: "/updates/stream",
} as const;

/** The resource that is a model file. Any other is a container image. */
export const MODEL_RESOURCE = "detection_model";

/** A detector's `/health` says this of a model that it has refused. Loaders of every release look for these very words. */
export function cannotLoad(model: string): string {
  return `The model ${model} cannot be loaded.`;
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
export const FAILING_STEPS = ["failed", "refused", "rolled_back"] as const;

export const STEPS = [...WORKING_STEPS, "installed", ...FAILING_STEPS] as const;
export type Step = (typeof STEPS)[number];

export const MAX_REPORTED_NAME = 200;
export const MAX_REPORT_DETAIL = 2000;
