import { readIfPresent } from "#infra/process/files.js";
import { keptSecret } from "#infra/secrets/kept-secret.js";
import type { SecretKeys } from "#infra/secrets/vault.js";
import type { Settings } from "./settings.js";

/** From the environment, or else from the data folder, where the first start makes one. */
export function secretKeysOf({ secretKey, previousSecretKey, folder }: Settings): SecretKeys {
  const former = readIfPresent(folder.formerKeys)?.match(/\S+/g) ?? [];
  return {
    wanted: secretKey ?? keptSecret(folder.secretKey).secret,
    previous: previousSecretKey ? [previousSecretKey, ...former] : former,
  };
}
