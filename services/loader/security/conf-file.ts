import { createPublicKey, type KeyObject } from "node:crypto";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { DEVICE_CONF_NAMES, type DeviceConf, parseDeviceConf } from "#domain/fleet/device-conf.js";
import { decodeText } from "#infra/input/decode.js";
import { messageOf } from "#infra/process/errors.js";
import { writePrivately } from "#infra/process/files.js";

const MAX_BYTES = 64 * 1024;
const OWNER_MAY_WRITE = 0o200;

export interface ConfFile {
  /** With links followed. */
  path: string;
  text: string;
  server: string;
  email: string;
  /** Absent once it is sealed. */
  password?: string;
  signingKey: KeyObject;
}

function readConfText(path: string): string {
  if (statSync(path).size > MAX_BYTES) throw new Error("it is larger than 64 KiB");
  return decodeText(readFileSync(path), path);
}

/** `url` overrides the server that the file names. */
export function readConfFile(given: string, url?: string): ConfFile {
  let text: string;
  try {
    text = readConfText(given);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT")
      throw new Error(`${given} cannot be read: ${messageOf(error).replace(/\.$/, "")}.`);
    throw new Error(`${given} does not exist. Make it with "fieldcast provision", or set LOADER_DEVICE_CONF.`);
  }
  const conf = { ...parseDeviceConf(text), ...(url && { server: url }) };
  const required = (field: keyof DeviceConf): string => {
    const value = conf[field];
    if (!value) throw new Error(`${given} has no ${DEVICE_CONF_NAMES[field]}. Provision the device again.`);
    return value;
  };
  const [server, email, key] = [required("server"), required("email"), required("signingKey")];
  if (!/^https?:\/\//i.test(server) || !URL.canParse(server))
    throw new Error(`${DEVICE_CONF_NAMES.server} in ${given} must begin with http:// or https://.`);
  const signingKey = parsePublicKey(key);
  if (signingKey?.asymmetricKeyType !== "ed25519")
    throw new Error(`${DEVICE_CONF_NAMES.signingKey} in ${given} is no Ed25519 public key.`);
  return { path: realpathSync(given), text, server, email, password: conf.password, signingKey };
}

function parsePublicKey(base64: string): KeyObject | undefined {
  try {
    return createPublicKey({ key: Buffer.from(base64, "base64"), format: "der", type: "spki" });
  } catch {
    return undefined;
  }
}

/** Keeps every other line. A read-only file is refused even for root, since its owner meant it to stay as it is. */
export function removePassword({ path, text }: ConfFile): void {
  if (!(statSync(path).mode & OWNER_MAY_WRITE)) throw new Error("It is read-only.");
  if (readConfText(path) !== text) throw new Error("It has changed in the meantime.");
  const note = "# The password is sealed in the files beside this one. A password that is written here replaces it.";
  const lines = text.split(/\r\n|\r|\n/).filter((line) => line !== note && !parseDeviceConf(line).password);
  writePrivately(path, `${lines.join("\n").trimEnd()}\n${note}\n`);
}
