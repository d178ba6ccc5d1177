import { isIPv4 } from "node:net";
import * as v from "valibot";
import { type ReadSettings, setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf } from "#infra/settings/values.js";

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

export const ZEROMQ_SETTINGS = {
  command: setting(COMMAND_VARIABLE, Address, "where ZeroMQ's REP socket binds"),
  data: setting(DATA_VARIABLE, Address, "where ZeroMQ's PUB socket binds"),
  curve: {
    secretKey: setting("FIELDCAST_ZMQ_SECRET_KEY", CurveKey, "the server's CURVE secret key"),
    clientKeys: setting("FIELDCAST_ZMQ_CLIENT_KEYS", listOf(CurveKey), "the public keys of clients that may connect"),
  },
};

function isLoopback(address: string): boolean {
  const host = TCP.exec(address)?.[1] ?? "";
  return host === "[::1]" || (isIPv4(host) && host.startsWith("127."));
}

export function readZeroMqSettings(read: ReadSettings): ZeroMqSettings | undefined {
  const [commandAddress, dataAddress] = [read(ZEROMQ_SETTINGS.command), read(ZEROMQ_SETTINGS.data)];
  if (!commandAddress && !dataAddress) return undefined;
  if (!commandAddress || !dataAddress)
    throw new UsageError(`Set both ${COMMAND_VARIABLE} and ${DATA_VARIABLE}, or neither.`);
  const { secretKey, clientKeys } = read(ZEROMQ_SETTINGS.curve);
  if (secretKey && clientKeys) return { commandAddress, dataAddress, curve: { secretKey, clientKeys } };
  const needed = "FIELDCAST_ZMQ_SECRET_KEY and FIELDCAST_ZMQ_CLIENT_KEYS";
  if (secretKey || clientKeys) throw new UsageError(`CURVE needs both ${needed}.`);
  const open = [commandAddress, dataAddress].find((address) => !isLoopback(address));
  if (open) throw new UsageError(`${open} is not on loopback, so ZeroMQ needs CURVE keys: set ${needed}.`);
  return { commandAddress, dataAddress };
}
