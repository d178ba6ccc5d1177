import type { Command } from "commander";
import type { JsonObject } from "#domain/json.js";
import { readIfPresent } from "#infra/process/files.js";
import { type Disk, diskOf } from "#infra/process/reserve.js";
import { DATA_DIR, dataFolder } from "#infra/settings/data-folder.js";
import { setting, withFlag } from "#infra/settings/setting.js";
import { asUsage } from "#infra/settings/usage-error.js";
import { Text } from "#infra/settings/values.js";
import { type Client, createClient } from "../client/index.js";
import { addCommand, addSettingFlag } from "./usage.js";

const DEFAULT_URL = "http://127.0.0.1:8080";

export const REMOTE_SETTINGS = {
  url: withFlag("--url <url>", setting("FIELDCAST_URL", Text, "by default the server of the data folder")),
  key: withFlag("--key <key>", setting("FIELDCAST_KEY", Text, "by default the admin key of the data folder")),
  DATA_DIR,
};

export interface RemoteFlags {
  url?: string;
  key?: string;
  dataDir?: string;
  json?: boolean;
}

/** A command that talks to a server. */
export function addRemoteCommand(parent: Command, usage: string, description: string, examples: string[]): Command {
  return Object.values(REMOTE_SETTINGS).reduce(addSettingFlag, addCommand(parent, usage, description, examples));
}

function readOwn(path: string): string | undefined {
  try {
    return readIfPresent(path)?.trim();
  } catch {
    // The folder belongs to the user who runs the server.
    return undefined;
  }
}

/** That of the server which runs on the data folder, if one does. */
export function serversDisk(flags: RemoteFlags): Disk | undefined {
  const { address, path } = dataFolder(flags.dataDir, process.env);
  const { disk_reserve_bytes } = JSON.parse(readOwn(address) ?? "{}");
  return disk_reserve_bytes === undefined ? undefined : diskOf(path, disk_reserve_bytes);
}

export function endpointOf(flags: RemoteFlags, env = process.env): { url: string; key?: string } {
  const folder = dataFolder(flags.dataDir, env);
  const localUrl: string = JSON.parse(readOwn(folder.address) ?? "{}").url ?? DEFAULT_URL;
  const url = flags.url || env[REMOTE_SETTINGS.url.variable] || localUrl;
  // The local admin key is never sent to another server.
  const isLocal = url.replace("//localhost:", "//127.0.0.1:").replace(/\/+$/, "") === localUrl;
  const localKey = isLocal ? env.FIELDCAST_ADMIN_KEY || readOwn(folder.adminKey) : undefined;
  return { url, key: flags.key || env[REMOTE_SETTINGS.key.variable] || localKey };
}

export function connect(flags: RemoteFlags): Client {
  return asUsage(() => createClient(endpointOf(flags)));
}

/** Passes on what the user typed, whatever it is. The server checks it, and its refusal names what it takes. */
export function unchecked<Wanted = never>(typed: string | JsonObject | undefined): Wanted {
  return typed as Wanted;
}
