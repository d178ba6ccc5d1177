import { randomBytes, randomUUID } from "node:crypto";
import { chmodSync, existsSync, lstatSync, mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { DEVICE_CONF_PATH, formatDeviceConf, parseDeviceConf } from "#domain/fleet/device-conf.js";
import { readIfPresent, writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { type Client, persist, type RequestError, route } from "../../agent/client.js";
import type { DeviceIdentity } from "../../fleet/accounts.js";
import { readUsersFile } from "../arguments.js";
import { UsageError } from "../usage.js";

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

export async function provision(client: Client, provisioning: Provisioning): Promise<Provision> {
  const { rootfs } = provisioning;
  if (!statSync(rootfs, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--rootfs ${rootfs} is not a folder.`);
  const path = join(rootfs, DEVICE_CONF_PATH);
  // A link in a root file system points into the device, but here it would be followed into this machine.
  for (const one of [dirname(dirname(path)), dirname(path), path]) {
    if (lstatSync(one, { throwIfNoEntry: false })?.isSymbolicLink())
      throw new Error(`${one} is a symbolic link, which could lead out of ${rootfs}. Remove it.`);
  }
  mkdirSync(dirname(path), { recursive: true, mode: 0o755 });
  const lock = await lockFolder(dirname(path));
  if (!lock) throw new Error(`Another command is using ${dirname(path)}.`);
  return provisionAt(path, client, provisioning).finally(lock.release);
}

async function provisionAt(
  path: string,
  client: Client,
  { serial, deviceUrl, replaces }: Provisioning,
): Promise<Provision> {
  const recordPath = join(dirname(path), RECORD);
  if (replaces) for (const one of [path, recordPath]) rmSync(one, { force: true });
  const conf = existsSync(path) ? parseDeviceConf(readUsersFile(path)) : {};
  const record = recordIn(recordPath);
  const email = conf.email ?? record.email;
  const known = email && { email, serial: (email === record.email && record.serial) || (email.split("@")[0] ?? "") };
  if (known && serial && known.serial.toLowerCase() !== serial.toLowerCase())
    throw new Error(`${dirname(path)} is ${known.serial}'s. Add --replace to make it ${serial}'s.`);
  if (known && conf.server && conf.email && conf.password && conf.signingKey) {
    chmodSync(path, 0o600);
    return { ...known, server: conf.server, path, outcome: "kept" };
  }

  const send = <Answer>(method: string, to: string, body?: object, key: string = randomUUID()): Promise<Answer> =>
    persist(() => client.request(method, to, { body, headers: { "idempotency-key": key } }), {
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
  const fleet = await send<{ signing_key: string; device_domain: string }>("GET", "/fleet");
  const password = randomBytes(16).toString("hex");
  type Made = DeviceIdentity & Pick<Provision, "outcome">;

  async function reset(device: Omit<DeviceIdentity, "password">): Promise<Made> {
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
      return reset(await send<DeviceIdentity>("GET", route`/devices/${serial}`).catch(() => Promise.reject(error)));
    }
  }

  async function counted(): Promise<Made> {
    const request = record.request ?? randomUUID();
    writePrivately(recordPath, `${JSON.stringify({ request })}\n`);
    return { ...(await send<DeviceIdentity>("POST", "/devices", undefined, request)), outcome: "created" };
  }

  const { outcome, ...device } = await (known ? reset(known) : serial ? named(serial) : counted());
  const server = (deviceUrl ?? conf.server ?? client.url).replace(/\/+$/, "");
  writePrivately(recordPath, `${JSON.stringify({ serial: device.serial, email: device.email })}\n`);
  writePrivately(path, formatDeviceConf({ ...device, server, signingKey: fleet.signing_key }));
  return { serial: device.serial, email: device.email, server, path, outcome };
}

function recordIn(path: string): Provisioned {
  const text = readIfPresent(path) ?? "{}";
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Error(`${path} is damaged. Run this again with --replace, and with --serial if the device has one.`);
  }
}
