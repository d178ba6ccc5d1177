import { randomBytes } from "node:crypto";
import type { Command } from "commander";
import { readIfPresent, writePrivately } from "#infra/process/files.js";
import { show } from "#infra/process/output.js";
import { DATA_DIR, dataFolder } from "#infra/settings/data-folder.js";
import { addCommand, addSettingFlag } from "./usage.js";

const BY_VARIABLES =
  "Set FIELDCAST_SECRET_KEY to a new key and FIELDCAST_PREVIOUS_SECRET_KEY to the old one, and restart each process.";

function rotate(flags: { dataDir?: string; json?: boolean }): void {
  if (process.env.FIELDCAST_SECRET_KEY?.trim())
    throw new Error(`The secret key comes from the environment. ${BY_VARIABLES}`);
  const { secretKey, formerKeys } = dataFolder(flags.dataDir, process.env);
  const old = readIfPresent(secretKey)?.trim();
  if (!old)
    throw new Error(
      `There is no ${secretKey}. Check --data-dir. If the key comes from the environment: ${BY_VARIABLES}`,
    );
  // In this order, so that no key is lost if it is cut off.
  writePrivately(formerKeys, `${readIfPresent(formerKeys) ?? ""}${old}\n`);
  writePrivately(secretKey, `${randomBytes(24).toString("hex")}\n`);
  show({ secret_key_file: secretKey, former_keys_file: formerKeys }, flags, () => [
    `${secretKey} holds a new key. Restart the server to put it in force.`,
    `The old one is in ${formerKeys}. Once /health says that the new one is in force, only older backups need it.`,
  ]);
}

export function addSecretKey(program: Command): void {
  const group = program.command("secret-key").description("replace the key that encrypts the server's secrets");
  const command = addCommand(group, "rotate", "put a new secret key in the data folder, for the next start", [
    "secret-key rotate",
  ]);
  addSettingFlag(command, DATA_DIR).action(rotate);
}
