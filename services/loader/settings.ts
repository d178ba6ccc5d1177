import { existsSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { DEVICE_CONF_PATH } from "#domain/fleet/device-conf.js";
import { Name } from "#infra/input/name-schemas.js";
import { between, numeral, type Schema } from "#infra/input/schema.js";
import { splitCommand } from "#infra/process/command-line.js";
import { createReader, type ReadSettings, setting } from "#infra/settings/setting.js";
import { asUsage } from "#infra/settings/usage-error.js";
import { oneOf, Text, urlsWith, whole } from "#infra/settings/values.js";

export const PROVIDERS = ["tpm", "legacy"] as const;
export type ProviderName = (typeof PROVIDERS)[number];

export interface SecuritySettings {
  deviceConf: string;
  /** Left out, it is `tpm` if one answers. */
  securityProvider?: ProviderName;
  /** How tpm2-tools reach the TPM. It comes before `tpmDevices`. */
  tcti?: string;
  /** The first that exists is used. */
  tpmDevices: string[];
  /** The first that holds something names this machine. */
  machineIdFiles: string[];
}

export interface LoaderSettings extends SecuritySettings {
  /** In place of the server that device.conf names. */
  url?: string;
  devStage: string;
  architecture: string;
  downloadDir: string;
  statePath: string;
  modelDir: string;
  modelPrefix: string;
  /** Of the Fieldcast server that serves from `modelDir`. With one, a model that it cannot load is rolled back. */
  detectorUrl?: string;
  /** Without one the device takes models only, and no container command is ever run. */
  composeFile?: string;
  containerCommand: string[];
  imageNamespace: string;
  /** The release, and the service, that is the loader itself. */
  selfName: string;
  intervalMs: number;
  /** After the first, second and each later failure in a row. */
  waitsMs: number[];
  /** A download that is silent for this long has dropped. */
  stallMs: number;
  healthTimeoutMs: number;
  /** A service with no health check is healthy once it has run for this long. */
  steadyMs: number;
  /** Of the loopback API. Without one there is none. */
  port?: number;
  maxUploadBytes: number;
}

const COMPOSE_FILE = "/etc/fieldcast/compose.yaml";
const ARCHITECTURE = process.arch === "x64" ? "amd64" : process.arch;

const Namespace = v.pipe(
  v.string(),
  v.regex(
    /^[a-z0-9][a-z0-9._:/-]{0,127}(?<!\/)$/,
    "must be the lower-case start of an image's name, such as fieldcast",
  ),
);
const converted = <From, To>(schema: Schema<From>, convert: (value: From) => To): Schema<To> =>
  v.pipe(schema, v.transform(convert));
const seconds = (least: number): Schema<number> =>
  converted(numeral(between(least, 7 * 86_400)), (count) => Math.round(count * 1000));
const Mebibytes = converted(whole(1, 1_000_000), (count) => count * 2 ** 20);
const Words = converted(Text, (command) => asUsage(() => splitCommand(command)));
const OnePath = converted(Text, (path) => [path]);
const ServerUrl = urlsWith(["http:", "https:"], "https://fieldcast.example.org");
const DetectorUrl = urlsWith(["http:", "https:"], "http://127.0.0.1:8080");

export const LOADER_SETTINGS = {
  deviceConf: setting("LOADER_DEVICE_CONF", Text, "the device's identity", `/${DEVICE_CONF_PATH}`),
  url: setting("RESOURCE_API_URL", ServerUrl, "the server; the one in device.conf if unset"),
  devStage: setting("LOADER_DEV_STAGE", Name, "the stage to take releases from", "main"),
  architecture: setting("LOADER_ARCH", Name, "the architecture to take releases for", ARCHITECTURE),
  downloadDir: setting("LOADER_DOWNLOAD_STATE_DIR", Text, "the folder for downloads", "/var/lib/fieldcast/loader"),
  statePath: setting("LOADER_UPDATE_STATE_PATH", Text, "records what is installed; state.json in that folder if unset"),
  modelDir: setting("LOADER_MODEL_DIR", Text, "the folder for models", "/var/lib/fieldcast/models"),
  modelPrefix: setting("LOADER_MODEL_PREFIX", Name, "the start of a model's file name", "detection_model"),
  detectorUrl: setting("LOADER_DETECTOR_URL", DetectorUrl, "the device's own server, which tries each model"),
  composeFile: setting("LOADER_COMPOSE_FILE", Text, `the device's services; if unset, ${COMPOSE_FILE} if it exists`),
  containerCommand: setting("LOADER_CONTAINER_COMMAND", Words, "runs containers", "docker"),
  imageNamespace: setting("LOADER_IMAGE_NAMESPACE", Namespace, "the start of an image's name", "fieldcast"),
  selfName: setting("LOADER_SELF_NAME", Name, "the release and the service that are the loader itself", "loader"),
  intervalMs: setting("LOADER_UPDATE_INTERVAL_SEC", seconds(0.1), "the time between checks", 300),
  stallMs: setting("LOADER_STALL_SEC", seconds(0.1), "a download that is silent for this long has dropped", 30),
  healthTimeoutMs: setting("LOADER_HEALTH_TIMEOUT_SEC", seconds(0.1), "the time a service has to get healthy", 120),
  steadyMs: setting("LOADER_STEADY_SEC", seconds(0), "a service with no health check must run this long", 10),
  port: setting("LOADER_PORT", whole(0, 65_535), "the port of the loopback API", 8090),
  maxUploadBytes: setting("LOADER_MAX_UPLOAD_MB", Mebibytes, "the largest upload to that API, in MiB", 4096),
  securityProvider: setting("SECURITY_PROVIDER", oneOf(PROVIDERS), "tpm or legacy; if unset, tpm if one answers"),
  tcti: setting("TPM2TOOLS_TCTI", Text, "how tpm2-tools reach the TPM"),
  tssTcti: setting("TSS2_TCTI", Text, "the same, if that is unset"),
  tpmDevices: setting("LOADER_TPM_DEVICE", OnePath, "the TPM; /dev/tpmrm0 or /dev/tpm0 if unset"),
  machineIdFiles: setting("LOADER_MACHINE_ID_FILE", OnePath, "names this machine; the system's own id if unset"),
};

/** For the command. */
export function readLoaderSettings(read: ReadSettings): LoaderSettings {
  const { tssTcti, tcti = tssTcti, composeFile, ...given } = read(LOADER_SETTINGS);
  const usualComposeFile = existsSync(COMPOSE_FILE) ? COMPOSE_FILE : undefined;
  return withDefaults({ ...given, tcti, composeFile: composeFile ?? usualComposeFile });
}

/** For a program that embeds the loader. It reads no variable, and has no port or compose file unless it gives one. */
export function withDefaults(given: Partial<LoaderSettings>): LoaderSettings {
  const { port: _, tssTcti: __, ...declared } = createReader({})(LOADER_SETTINGS);
  return {
    ...declared,
    // The kernel's resource manager lets several programs share the chip.
    tpmDevices: ["/dev/tpmrm0", "/dev/tpm0"],
    machineIdFiles: ["/etc/machine-id", "/var/lib/dbus/machine-id", "/proc/device-tree/serial-number"],
    statePath: join(given.downloadDir ?? declared.downloadDir, "state.json"),
    waitsMs: [1, 5, 15, 60, 240].map((minutes) => minutes * 60_000),
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}
