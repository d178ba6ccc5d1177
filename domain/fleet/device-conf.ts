/** Under the root of a device's file system. */
export const DEVICE_CONF_PATH = "etc/fieldcast/device.conf";

export interface DeviceConf {
  /** The server's URL, with no slash at its end. */
  server: string;
  email: string;
  password: string;
  /** The Ed25519 public key that signs manifests: SPKI DER in base64, which is the middle line of its PEM. */
  signingKey: string;
}

/** The file has a line `NAME=value` for each. */
export const DEVICE_CONF_NAMES: Readonly<Record<keyof DeviceConf, string>> = {
  server: "FIELDCAST_URL",
  email: "FIELDCAST_DEVICE_EMAIL",
  password: "FIELDCAST_DEVICE_PASSWORD",
  signingKey: "FIELDCAST_SIGNING_KEY",
};

const FIELDS = Object.keys(DEVICE_CONF_NAMES) as (keyof DeviceConf)[];

export function formatDeviceConf(conf: DeviceConf): string {
  return FIELDS.map((field) => `${DEVICE_CONF_NAMES[field]}=${conf[field]}\n`).join("");
}

/** Takes the file as an editor may have left it. Comments, unknown names and empty values are passed over. */
export function parseDeviceConf(text: string): Partial<DeviceConf> {
  const conf: Partial<DeviceConf> = {};
  for (const line of text.split(/[\r\n]+/)) {
    const [, name = "", given = ""] = /^(?:export\s+)?(\w+)\s*=(.*)$/.exec(line.trim()) ?? [];
    const field = FIELDS.find((one) => DEVICE_CONF_NAMES[one] === name.toUpperCase());
    const value = /^\s*(["'])(.*?)\1\s*(#.*)?$/.exec(given)?.[2] ?? given.replace(/\s#.*/, "").trim();
    if (field && value) conf[field] = value;
  }
  return conf;
}

/** Every other line stays. */
export function withServer(text: string, server: string): string {
  return text.replace(/[^\r\n]+/g, (line) =>
    parseDeviceConf(line).server ? `${DEVICE_CONF_NAMES.server}=${server}` : line,
  );
}
