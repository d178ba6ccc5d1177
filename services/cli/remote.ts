import { randomUUID } from "node:crypto";
import type { Command } from "commander";
import type { JsonObject } from "#domain/json.js";
import { readIfPresent } from "#infra/process/files.js";
import { DATA_DIR, dataFolder } from "#infra/settings/data-folder.js";
import { setting, withFlag } from "#infra/settings/setting.js";
import { asUsage } from "#infra/settings/usage-error.js";
import { Text } from "#infra/settings/values.js";
import type { Page } from "#projections/rows.js";
import { withRetries } from "../client/errors.js";
import { type Client, createClient } from "../client/index.js";
import { createTransport, type NodeTransport } from "../client/node-transport.js";
import { addCommand, addSettingFlag } from "./usage.js";

const DEFAULT_URL = "http://127.0.0.1:8080";
/** Long enough to ride out a restart of an engine, and short enough for a person who is waiting. */
const PATIENCE_MS = 3000;
/** Longer than a query may take to give its first row. */
const SILENCE_MS = 300_000;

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

export function endpointOf(flags: RemoteFlags, env = process.env): { url: string; key?: string } {
  const folder = dataFolder(flags.dataDir, env);
  const readOwn = (path: string): string | undefined => {
    try {
      return readIfPresent(path)?.trim();
    } catch {
      // The folder belongs to the user who runs the server.
      return undefined;
    }
  };
  const localUrl: string = JSON.parse(readOwn(folder.address) ?? "{}").url ?? `${DEFAULT_URL}`;
  const url = flags.url || env[REMOTE_SETTINGS.url.variable] || localUrl;
  // The local admin key is never sent to another server.
  const isLocal = url.replace("//localhost:", "//127.0.0.1:").replace(/\/+$/, "") === localUrl;
  const localKey = isLocal ? env.FIELDCAST_ADMIN_KEY || readOwn(folder.adminKey) : undefined;
  return { url, key: flags.key || env[REMOTE_SETTINGS.key.variable] || localKey };
}

export function connect(flags: RemoteFlags): Client {
  return asUsage(() => createClient(endpointOf(flags)));
}

export function connectTransport(flags: RemoteFlags): NodeTransport {
  return asUsage(() => createTransport(endpointOf(flags)));
}

/** One request. A POST carries an `Idempotency-Key`, so it too can be repeated if the answer is lost. */
export function call<Answer>(flags: RemoteFlags, method: string, path: string, body?: unknown): Promise<Answer> {
  const client = connectTransport(flags);
  const send = (): Promise<Answer> => client.request(method, path, { body, headers });
  const headers = { "idempotency-key": randomUUID() };
  return withRetries(send, { signal: AbortSignal.timeout(PATIENCE_MS) }).finally(client.close);
}

/** One request whose answer may be of any length. It is not repeated. */
export async function* chunksOf(
  flags: RemoteFlags,
  method: string,
  path: string,
  body?: unknown,
): AsyncGenerator<Buffer> {
  const client = connectTransport(flags);
  try {
    yield* client.chunks(method, path, { body, silenceMs: SILENCE_MS });
  } finally {
    client.close();
  }
}

export function withQuery(path: string, parameters: Record<string, string | undefined>): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export async function* pagesOf<Item>(
  flags: RemoteFlags,
  path: string,
  parameters: Record<string, string | undefined> = {},
): AsyncGenerator<Item[]> {
  let { after } = parameters;
  do {
    const page: Page<Item> = await call(flags, "GET", withQuery(path, { limit: "1000", ...parameters, after }));
    yield page.items;
    after = page.next ?? undefined;
  } while (after);
}

export async function allOf<Item>(
  flags: RemoteFlags,
  path: string,
  parameters?: Record<string, string | undefined>,
): Promise<{ items: Item[] }> {
  const items: Item[] = [];
  for await (const page of pagesOf<Item>(flags, path, parameters)) items.push(...page);
  return { items };
}

/** Passes on what the user typed, whatever it is. The server checks it, and its refusal names what it takes. */
export function unchecked<Wanted = never>(typed: string | JsonObject | undefined): Wanted {
  return typed as Wanted;
}
