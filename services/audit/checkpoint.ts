import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from "node:crypto";
import type { Chain } from "./chain.js";
import type { Checkpoint } from "./schemas.js";

/** What DER puts before the 32 bytes of an Ed25519 key (RFC 8410). */
const PRIVATE_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const PUBLIC_PREFIX = Buffer.from("302a300506032b6570032100", "hex");

export interface Signer {
  publicKey: string;
  sign(logId: string, chain: Chain, time: string): Checkpoint;
}

/** `keyFor` is the vault's lasting one, so every process of an installation has the same key, and nothing else uses it. */
export function signerFrom(keyFor: (purpose: string) => Buffer): Signer {
  const der = Buffer.concat([PRIVATE_PREFIX, keyFor("audit checkpoints")]);
  const key = createPrivateKey({ key: der, format: "der", type: "pkcs8" });
  const publicKey = hexOfKey(createPublicKey(key));
  return {
    publicKey,
    sign(log_id, { position, commitHash: commit_hash, runningHash: running_hash, sums }, time) {
      const said: Statement = { format: 1, log_id, position, commit_hash, running_hash, sums: [...sums], time };
      return { ...said, public_key: publicKey, signature: sign(null, textOf(said), key).toString("hex") };
    },
  };
}

type Statement = Omit<Checkpoint, "public_key" | "signature">;

function textOf({ format, log_id, position, commit_hash, running_hash, sums, time }: Statement): Buffer {
  return Buffer.from(
    ["fieldcast-checkpoint", format, log_id, position, commit_hash, running_hash, ...sums, time].join(" "),
  );
}

export function hexOfKey(key: KeyObject): string {
  return key.export({ format: "der", type: "spki" }).subarray(PUBLIC_PREFIX.length).toString("hex");
}

/** By the key that it names itself. Whose key that is, is for the caller to judge. */
export function isSigned(checkpoint: Checkpoint): boolean {
  const key = Buffer.concat([PUBLIC_PREFIX, Buffer.from(checkpoint.public_key, "hex")]);
  return verify(
    null,
    textOf(checkpoint),
    { key, format: "der", type: "spki" },
    Buffer.from(checkpoint.signature, "hex"),
  );
}

export function chainOf({ position, commit_hash, running_hash, sums }: Checkpoint): Chain {
  return { position, commitHash: commit_hash, runningHash: running_hash, sums: [...sums] };
}
