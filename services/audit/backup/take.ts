import type { EventStore } from "#infra/event-log/event-store.js";
import { readIfPresent } from "#infra/process/files.js";
import { VERSION } from "#infra/process/version.js";
import { idOfSecretKey, keysFrom } from "#infra/secrets/sealing.js";
import type { Vault } from "#infra/secrets/vault.js";
import { dataFolder } from "#infra/settings/data-folder.js";
import type { Keys } from "../../access/keys.js";
import { signerFrom } from "../checkpoint.js";
import { archiveOf } from "./archive.js";
import { partsOf, type Sources } from "./contents.js";
import { FORMAT, type Manifest } from "./format.js";

export interface BackupSources extends Sources {
  store: EventStore;
  vault: Vault;
  keys: Keys;
  /** The data folder. */
  folder: string;
}

export async function* takeBackup(context: BackupSources, withKeys: boolean): AsyncGenerator<Buffer> {
  const { store, vault } = context;
  const secretKey = vault.keyInForce();
  const manifest: Manifest = {
    format: FORMAT,
    version: VERSION,
    log_id: store.log.id,
    public_key: signerFrom(vault.lastingKeyFor).publicKey,
    secret_key_id: idOfSecretKey(secretKey),
    ...(withKeys && (await keysInFolder(context, secretKey))),
  };
  yield* archiveOf(partsOf(manifest, context), keysFrom(secretKey));
}

/** A key that came from the environment is kept elsewhere by its owner, and never leaves the server. */
async function keysInFolder(
  { folder, keys }: BackupSources,
  secretKey: string,
): Promise<Pick<Manifest, "secret_key" | "admin_key">> {
  const paths = dataFolder(folder, {});
  const adminKey = readIfPresent(paths.adminKey)?.trim();
  return {
    secret_key: [paths.secretKey, paths.formerKeys].some((path) =>
      readIfPresent(path)?.split(/\s+/).includes(secretKey),
    )
      ? secretKey
      : undefined,
    admin_key: adminKey && (await keys.holderOf(adminKey))?.actor === "admin" ? adminKey : undefined,
  };
}
