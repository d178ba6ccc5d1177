import { isIPv4 } from "node:net";
import * as v from "valibot";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting } from "#infra/settings/values.js";

export const COMMAND_VARIABLE = "FIELDCAST_ZMQ_COMMAND";
export const DATA_VARIABLE = "FIELDCAST_ZMQ_DATA";

export interface ZeroMqSettings {
  commandAddress: string;
  dataAddress: string;
  /** In Z85. */
  curve?: { secretKey: string; clientKeys: string[] };
}

const TCP = /^tcp:\/\/(.+):([1-9]\d{0,4})$/;

/** ZeroMQ binds to addresses and interfaces, and knows no host names. */
const Address = v.pipe(
  v.string(),
  v.check((text) => Number(TCP.exec(text)?.[2]) <= 65_535, "must be an address such as tcp://127.0.0.1:5555"),
  v.transform((text) => text.replace(/^tcp:\/\/localhost:/, "tcp://127.0.0.1:")),
);
/** The message never quotes the value. */
const CurveKey = v.pipe(
  v.string(),
  v.check(
    (text) => /^[-0-9a-zA-Z.:+=^!/*?&<>()[\]{}@%$#]{40}$/.test(text),
    "must be a CURVE key: 40 characters of Z85",
  ),
);

function isLoopback(address: string): boolean {
  const host = TCP.exec(address)?.[1] ?? "";
  return host === "[::1]" || (isIPv4(host) && host.startsWith("127."));
}

export function readZeroMqSettings(read: ReadSetting): ZeroMqSettings | undefined {
  const [commandAddress, dataAddress] = [read(COMMAND_VARIABLE, Address), read(DATA_VARIABLE, Address)];
  if (!commandAddress && !dataAddress) return undefined;
  if (!commandAddress || !dataAddress)
    throw new UsageError(`Set both ${COMMAND_VARIABLE} and ${DATA_VARIABLE}, or neither.`);
  const secretKey = read("FIELDCAST_ZMQ_SECRET_KEY", CurveKey);
  const clientKeys = read("FIELDCAST_ZMQ_CLIENT_KEYS", listOf(CurveKey));
  if (secretKey && clientKeys) return { commandAddress, dataAddress, curve: { secretKey, clientKeys } };
  const needed = "FIELDCAST_ZMQ_SECRET_KEY and FIELDCAST_ZMQ_CLIENT_KEYS";
  if (secretKey || clientKeys) throw new UsageError(`CURVE needs both ${needed}.`);
  const open = [commandAddress, dataAddress].find((address) => !isLoopback(address));
  if (open) throw new UsageError(`${open} is not on loopback, so ZeroMQ needs CURVE keys: set ${needed}.`);
  return { commandAddress, dataAddress };
}
