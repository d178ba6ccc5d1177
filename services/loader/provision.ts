import { randomBytes, randomUUID } from "node:crypto";
import { chmodSync, existsSync, lstatSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { foldEmail } from "#domain/access/accounts.js";
import { DEVICE_CONF_PATH, formatDeviceConf, parseDeviceConf, withServer } from "#domain/fleet/device-conf.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { writePrivately } from "#infra/process/files.js";
import { lockOnThisMachine } from "#infra/process/folder-lock.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { RequestError } from "../client/errors.js";
import type { Answer, Client } from "../client/index.js";
import { sealedPathOf } from "./security/provider.js";
import { PROVIDERS } from "./settings.js";

/** Beside device.conf, and with no secret. It says which device this is when that file is gone or not yet written. */
const RECORD_FILE = "provisioned.json";

interface ProvisionRecord {
  /** The Idempotency-Key of `POST /devices`, written here before the request is sent. */
  request?: string;
  serial?: string;
  email?: string;
}

export interface ProvisionOptions {
  rootfs: string;
  serial?: string;
  /** How the client reaches the server. */
  serverUrl: string;
  /** How the device reaches the server, if not by `serverUrl`. */
  deviceUrl?: string;
  /** The folder is for another device than the one that it was last provisioned for. */
  replaces?: boolean;
}

export interface Provisioned {
  serial: string;
  email: string;
  server: string;
  path: string;
  outcome: "created" | "kept" | "password_reset";
}

/** Writes a device's identity into the root file system that its loader will run from. */
export async function provision(client: Client, options: ProvisionOptions): Promise<Provisioned> {
  const { rootfs } = options;
  if (!statSync(rootfs, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--rootfs ${rootfs} is not a folder.`);
  const path = join(rootfs, DEVICE_CONF_PATH);
  // A link in a root file system points into the device, but here it would be followed into this machine.
  const refuseLink = (one: string): void => {
    if (lstatSync(one, { throwIfNoEntry: false })?.isSymbolicLink())
      throw new Error(`${one} is a symbolic link, which could lead out of ${rootfs}. Remove it.`);
  };
  [dirname(dirname(path)), dirname(path)].forEach(refuseLink);
  mkdirSync(dirname(path), { recursive: true, mode: 0o755 });
  identityFilesOf(path).forEach(refuseLink);
  const lock = await lockOnThisMachine(dirname(path));
  if (!lock) throw new Error(`Another command is using ${dirname(path)}.`);
  return provisionAt(path, client, options).finally(lock.release);
}

/** device.conf and the record, with what a loader has sealed and what a kill has left half written. */
function identityFilesOf(path: string): string[] {
  return readdirSync(dirname(path))
    .filter((name) => name.startsWith(basename(path)) || name.startsWith(RECORD_FILE))
    .map((name) => join(dirname(path), name));
}

async function provisionAt(
  path: string,
  client: Client,
  { serial, serverUrl, deviceUrl, replaces }: ProvisionOptions,
): Promise<Provisioned> {
  const recordPath = join(dirname(path), RECORD_FILE);
  const text = !replaces && existsSync(path) ? readUsersFile(path) : "";
  const conf = parseDeviceConf(text);
  const record = replaces ? {} : readRecord(recordPath);
  const email = conf.email ?? record.email;
  const known = email && { email, serial: (email === record.email && record.serial) || (email.split("@")[0] ?? "") };
  if (known && serial && known.serial.toLowerCase() !== serial.toLowerCase())
    throw new Error(`${dirname(path)} is ${known.serial}'s. Add --replace to make it ${serial}'s.`);
  const server = (deviceUrl ?? conf.server ?? serverUrl).replace(/\/+$/, "");
  const hasPassword = conf.password || PROVIDERS.some((provider) => existsSync(sealedPathOf(path, provider)));
  if (known && conf.server && conf.email && hasPassword && conf.signingKey) {
    if (deviceUrl && server !== conf.server) writePrivately(path, withServer(text, server));
    // A file that was made read-only stays so.
    chmodSync(path, statSync(path).mode & 0o600);
    return { ...known, server, path, outcome: "kept" };
  }

  const fleet = await client.request("GET /fleet");
  const password = randomBytes(16).toString("hex");
  type Identity = Answer<"POST /devices"> & Pick<Provisioned, "outcome">;

  /** The server says whose password it is, since a folder may name anyone, an admin too. */
  async function resetPassword(wanted: { serial: string; email?: string }): Promise<Identity> {
    const device = await client.request("GET /devices/:serial", { params: wanted });
    if (wanted.email && foldEmail(wanted.email) !== device.email)
      throw new Error(
        `${dirname(path)} names ${wanted.email}, but ${device.serial} is ${device.email}. Add --replace.`,
      );
    await client.request("PUT /users/:email/password", { params: { email: device.email }, body: { password } });
    return { serial: device.serial, email: device.email, password, outcome: "password_reset" };
  }

  async function createWithSerial(serial: string): Promise<Identity> {
    const user = { email: `${serial}@${fleet.device_domain}`.toLowerCase(), password, serial };
    try {
      await client.request("POST /users", { body: { ...user, role: "CompanionPC" } });
      return { ...user, outcome: "created" };
    } catch (error) {
      if (!(error instanceof RequestError) || error.status !== 409) throw error;
      // If the email is a person's, there is no such device, and the password must stay.
      return resetPassword({ serial }).catch((other: RequestError) =>
        Promise.reject(other.status === 404 ? error : other),
      );
    }
  }

  async function createWithNextSerial(): Promise<Identity> {
    const request = record.request ?? randomUUID();
    if (!replaces) writePrivately(recordPath, `${JSON.stringify({ request })}\n`);
    return { ...(await client.request("POST /devices", { idempotencyKey: request })), outcome: "created" };
  }

  const { outcome, ...device } = await (known
    ? resetPassword(known)
    : serial
      ? createWithSerial(serial)
      : createWithNextSerial());
  // Only now, so that a run that fails leaves the old identity.
  if (replaces) for (const one of identityFilesOf(path)) rmSync(one);
  writePrivately(recordPath, `${JSON.stringify({ serial: device.serial, email: device.email })}\n`);
  writePrivately(path, formatDeviceConf({ ...device, server, signingKey: fleet.signing_key }));
  return { serial: device.serial, email: device.email, server, path, outcome };
}

function readRecord(path: string): ProvisionRecord {
  const text = existsSync(path) ? readUsersFile(path) : "{}";
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Error(`${path} is damaged. Run this again with --replace, and with --serial if the device has one.`);
  }
}
