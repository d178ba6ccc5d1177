import { randomBytes, randomUUID } from "node:crypto";
import { chmodSync, existsSync, lstatSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { foldEmail } from "#domain/access/accounts.js";
import { DEVICE_CONF_PATH, formatDeviceConf, parseDeviceConf, withServer } from "#domain/fleet/device-conf.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { DeviceIdentity } from "../../access/accounts.js";
import { type RequestError, withRetries } from "../../client/errors.js";
import { type NodeTransport, route } from "../../client/node-transport.js";
import { sealedPathOf } from "../../loader/security/provider.js";
import { PROVIDERS } from "../../loader/settings.js";

/** Beside device.conf, and with no secret. It says which device this is when that file is gone or not yet written. */
const RECORD = "provisioned.json";
const PATIENCE_MS = 10_000;

interface Provisioned {
  /** The Idempotency-Key of `POST /devices`, kept from before it is sent. */
  request?: string;
  serial?: string;
  email?: string;
}

export interface Provisioning {
  rootfs: string;
  serial?: string;
  /** How the device reaches the server, if not as this command does. */
  deviceUrl?: string;
  /** The folder is for another device than the one that it was last provisioned for. */
  replaces?: boolean;
}

export interface Provision {
  serial: string;
  email: string;
  server: string;
  path: string;
  outcome: "created" | "kept" | "password_reset";
}

export async function provision(client: NodeTransport, provisioning: Provisioning): Promise<Provision> {
  const { rootfs } = provisioning;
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
  const lock = await lockFolder(dirname(path));
  if (!lock) throw new Error(`Another command is using ${dirname(path)}.`);
  return provisionAt(path, client, provisioning).finally(lock.release);
}

/** device.conf and the record, with what a loader has sealed and what a kill has left half written. */
function identityFilesOf(path: string): string[] {
  return readdirSync(dirname(path))
    .filter((name) => name.startsWith(basename(path)) || name.startsWith(RECORD))
    .map((name) => join(dirname(path), name));
}

async function provisionAt(
  path: string,
  client: NodeTransport,
  { serial, deviceUrl, replaces }: Provisioning,
): Promise<Provision> {
  const recordPath = join(dirname(path), RECORD);
  const text = !replaces && existsSync(path) ? readUsersFile(path) : "";
  const conf = parseDeviceConf(text);
  const record = replaces ? {} : recordIn(recordPath);
  const email = conf.email ?? record.email;
  const known = email && { email, serial: (email === record.email && record.serial) || (email.split("@")[0] ?? "") };
  if (known && serial && known.serial.toLowerCase() !== serial.toLowerCase())
    throw new Error(`${dirname(path)} is ${known.serial}'s. Add --replace to make it ${serial}'s.`);
  const server = (deviceUrl ?? conf.server ?? client.url).replace(/\/+$/, "");
  const hasPassword = conf.password || PROVIDERS.some((provider) => existsSync(sealedPathOf(path, provider)));
  if (known && conf.server && conf.email && hasPassword && conf.signingKey) {
    if (deviceUrl && server !== conf.server) writePrivately(path, withServer(text, server));
    // A file that was made read-only stays so.
    chmodSync(path, statSync(path).mode & 0o600);
    return { ...known, server, path, outcome: "kept" };
  }

  const send = <Answer>(method: string, to: string, body?: object, key: string = randomUUID()): Promise<Answer> =>
    withRetries(() => client.request(method, to, { body, headers: { "idempotency-key": key } }), {
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
  const fleet = await send<{ signing_key: string; device_domain: string }>("GET", "/fleet");
  const password = randomBytes(16).toString("hex");
  type Made = DeviceIdentity & Pick<Provision, "outcome">;

  /** The server says whose password it is, since a folder may name anyone, an admin too. */
  async function reset(wanted: { serial: string; email?: string }): Promise<Made> {
    const device = await send<DeviceIdentity>("GET", route`/devices/${wanted.serial}`);
    if (wanted.email && foldEmail(wanted.email) !== device.email)
      throw new Error(
        `${dirname(path)} names ${wanted.email}, but ${device.serial} is ${device.email}. Add --replace.`,
      );
    await send("PUT", route`/users/${device.email}/password`, { password });
    return { serial: device.serial, email: device.email, password, outcome: "password_reset" };
  }

  async function named(serial: string): Promise<Made> {
    const user = { email: `${serial}@${fleet.device_domain}`.toLowerCase(), password, serial };
    try {
      await send("POST", "/users", { ...user, role: "CompanionPC" });
      return { ...user, outcome: "created" };
    } catch (error) {
      if ((error as RequestError).status !== 409) throw error;
      // If the email is a person's, there is no such device, and the password must stay.
      return reset({ serial }).catch((other: RequestError) => Promise.reject(other.status === 404 ? error : other));
    }
  }

  async function counted(): Promise<Made> {
    const request = record.request ?? randomUUID();
    if (!replaces) writePrivately(recordPath, `${JSON.stringify({ request })}\n`);
    return { ...(await send<DeviceIdentity>("POST", "/devices", undefined, request)), outcome: "created" };
  }

  const { outcome, ...device } = await (known ? reset(known) : serial ? named(serial) : counted());
  // Only now, so that a run that fails leaves the old identity.
  if (replaces) for (const one of identityFilesOf(path)) rmSync(one);
  writePrivately(recordPath, `${JSON.stringify({ serial: device.serial, email: device.email })}\n`);
  writePrivately(path, formatDeviceConf({ ...device, server, signingKey: fleet.signing_key }));
  return { serial: device.serial, email: device.email, server, path, outcome };
}

function recordIn(path: string): Provisioned {
  const text = existsSync(path) ? readUsersFile(path) : "{}";
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Error(`${path} is damaged. Run this again with --replace, and with --serial if the device has one.`);
  }
}
