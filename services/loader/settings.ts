import { existsSync } from "node:fs";
import { join } from "node:path";
import { DEVICE_CONF_PATH } from "#domain/fleet/device-conf.js";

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

export const DEFAULT_PORT = 8090;
const DEFAULT_COMPOSE_FILE = "/etc/fieldcast/compose.yaml";

export function usualComposeFile(): string | undefined {
  return existsSync(DEFAULT_COMPOSE_FILE) ? DEFAULT_COMPOSE_FILE : undefined;
}

export function withDefaults(given: Partial<LoaderSettings>): LoaderSettings {
  const { downloadDir = "/var/lib/fieldcast/loader" } = given;
  return {
    deviceConf: `/${DEVICE_CONF_PATH}`,
    // The kernel's resource manager lets several programs share the chip.
    tpmDevices: ["/dev/tpmrm0", "/dev/tpm0"],
    machineIdFiles: ["/etc/machine-id", "/var/lib/dbus/machine-id", "/proc/device-tree/serial-number"],
    devStage: "main",
    architecture: process.arch === "x64" ? "amd64" : process.arch,
    downloadDir,
    statePath: join(downloadDir, "state.json"),
    modelDir: "/var/lib/fieldcast/models",
    modelPrefix: "detection_model",
    containerCommand: ["docker"],
    imageNamespace: "fieldcast",
    selfName: "loader",
    intervalMs: 300_000,
    waitsMs: [1, 5, 15, 60, 240].map((minutes) => minutes * 60_000),
    stallMs: 30_000,
    healthTimeoutMs: 120_000,
    steadyMs: 10_000,
    maxUploadBytes: 4 * 2 ** 30,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}
