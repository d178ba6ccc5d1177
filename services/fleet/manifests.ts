import { createHash, createPrivateKey, createPublicKey, type KeyObject, sign } from "node:crypto";
import type { Published } from "#domain/fleet/events.js";
import { MANIFEST_TYPE, type Manifest } from "#domain/fleet/wire.js";
import { formatTime } from "#infra/input/time.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { SignedManifest } from "./routes/device-protocol-schemas.js";

/** What stands before an Ed25519 seed in PKCS#8 (RFC 8410). */
const PKCS8_START = Buffer.from("302e020100300506032b657004220420", "hex");

export interface Signer {
  /** SPKI DER in base64. */
  publicKey: string;
  sign(release: Published, artifactKey: Buffer, nonce?: string): SignedManifest;
}

export function signingKeyOf(seed: Uint8Array): KeyObject {
  return createPrivateKey({ key: Buffer.concat([PKCS8_START, seed]), format: "der", type: "pkcs8" });
}

/** Devices pin this key. It derives from the first secret key, so every gateway and every restored backup has the same one. */
export function createSigner(vault: Vault, lifeSeconds: number): Signer {
  const privateKey = signingKeyOf(vault.lastingKeyFor("release signing"));
  return {
    publicKey: createPublicKey(privateKey).export({ format: "der", type: "spki" }).toString("base64"),
    sign({ resourceName, devStage, architecture, version, counter, artifact }, artifactKey, nonce) {
      const nowMs = Date.now();
      const manifest: Manifest = {
        type: MANIFEST_TYPE,
        resourceName,
        devStage,
        architecture,
        version,
        counter,
        sizeBytes: artifact.sizeBytes,
        sha256: artifact.sha256,
        keySha256: createHash("sha256").update(artifactKey).digest("hex"),
        unpackedBytes: artifact.unpackedBytes,
        issuedAt: formatTime(nowMs),
        expiresAt: formatTime(nowMs + lifeSeconds * 1000),
        nonce,
      };
      const signed = JSON.stringify(manifest);
      return { signed, signature: sign(null, Buffer.from(signed), privateKey).toString("base64") };
    },
  };
}
