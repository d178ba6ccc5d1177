import type { Command } from "commander";
import * as v from "valibot";
import { Name } from "#infra/input/name-schemas.js";
import { between, numeral, type Schema } from "#infra/input/schema.js";
import { megabytes } from "#infra/process/disk.js";
import { clock, counted, plain, print, warn } from "#infra/process/output.js";
import { aborted, stopSignal } from "#infra/process/signals.js";
import { asUsage } from "#infra/settings/usage-error.js";
import { readVariable as read, Switch, urlsWith, whole } from "#infra/settings/values.js";
import { splitCommand } from "../agent/exec.js";
import type { LoaderEvent } from "../loader/events.js";
import { DEFAULT_PORT, type LoaderSettings, PROVIDERS, usualComposeFile, withDefaults } from "../loader/settings.js";
import { addCommand } from "./usage.js";

const WEEK_SECONDS = 7 * 86_400;
const PROGRESS_MS = 10_000;

const SETTINGS_HELP = `
Settings, from the environment (docs/device-teams/loader.md has them all):
  LOADER_DEVICE_CONF           /etc/fieldcast/device.conf
  RESOURCE_API_URL             the server that device.conf names
  LOADER_DEV_STAGE             main
  LOADER_ARCH                  this machine's: arm64 or amd64
  LOADER_MODEL_DIR             /var/lib/fieldcast/models
  LOADER_DOWNLOAD_STATE_DIR    /var/lib/fieldcast/loader
  LOADER_UPDATE_STATE_PATH     state.json in that folder
  LOADER_COMPOSE_FILE          /etc/fieldcast/compose.yaml, if it exists
  LOADER_UPDATE_INTERVAL_SEC   300
  SECURITY_PROVIDER            tpm if one answers, else legacy`;

const Namespace = v.pipe(
  v.string(),
  v.regex(
    /^[a-z0-9][a-z0-9._:/-]{0,127}(?<!\/)$/,
    "must be the lower-case start of an image's name, such as fieldcast",
  ),
);

export function addLoader(program: Command): void {
  addCommand(program, "loader", "keep this device's model and services at their newest releases", [
    "loader",
    "loader --once",
  ])
    .option("--once", "update what can be updated now, without waiting; exit 1 if something is left")
    .addHelpText("after", SETTINGS_HELP)
    .action(runLoader);
}

function readSettings(): LoaderSettings {
  const text = (variable: string): string | undefined => read(variable, v.string());
  const one = (variable: string): string[] | undefined =>
    read(variable, v.pipe(v.string(), v.transform(Array.of<string>)));
  const scaled = (schema: Schema<number>, by: number): Schema<number> =>
    v.pipe(
      schema,
      v.transform((value) => Math.round(value * by)),
    );
  const durationMs = (variable: string, leastSeconds = 0.1): number | undefined =>
    read(variable, scaled(numeral(between(leastSeconds, WEEK_SECONDS)), 1000));
  const command = text("LOADER_CONTAINER_COMMAND");
  return withDefaults({
    deviceConf: text("LOADER_DEVICE_CONF"),
    url: read("RESOURCE_API_URL", urlsWith(["http:", "https:"], "https://fieldcast.example.org")),
    devStage: read("LOADER_DEV_STAGE", Name),
    architecture: read("LOADER_ARCH", Name),
    downloadDir: text("LOADER_DOWNLOAD_STATE_DIR"),
    statePath: text("LOADER_UPDATE_STATE_PATH"),
    modelDir: text("LOADER_MODEL_DIR"),
    modelPrefix: read("LOADER_MODEL_PREFIX", Name),
    detectorUrl: read("LOADER_DETECTOR_URL", urlsWith(["http:", "https:"], "http://127.0.0.1:8080")),
    composeFile: text("LOADER_COMPOSE_FILE") ?? usualComposeFile(),
    containerCommand: command === undefined ? undefined : asUsage(() => splitCommand(command)),
    imageNamespace: read("LOADER_IMAGE_NAMESPACE", Namespace),
    selfName: read("LOADER_SELF_NAME", Name),
    intervalMs: durationMs("LOADER_UPDATE_INTERVAL_SEC"),
    stallMs: durationMs("LOADER_STALL_SEC"),
    healthTimeoutMs: durationMs("LOADER_HEALTH_TIMEOUT_SEC"),
    steadyMs: durationMs("LOADER_STEADY_SEC", 0),
    port: read("LOADER_PORT", whole(0, 65_535)) ?? DEFAULT_PORT,
    maxUploadBytes: read("LOADER_MAX_UPLOAD_MB", scaled(whole(1, 1_000_000), 2 ** 20)),
    securityProvider: read("SECURITY_PROVIDER", v.pipe(v.string(), v.toLowerCase(), v.picklist(PROVIDERS))),
    tcti: text("TPM2TOOLS_TCTI") ?? text("TSS2_TCTI"),
    tpmDevices: one("LOADER_TPM_DEVICE"),
    machineIdFiles: one("LOADER_MACHINE_ID_FILE"),
  });
}

async function runLoader({ once, json }: { once?: boolean; json?: boolean }): Promise<void> {
  const stopped = stopSignal();
  const settings = readSettings();
  const onEvent = json ? (event: LoaderEvent): void => print(JSON.stringify(event)) : announcer(once);
  const { DEPUTY_VARIABLE, runDeputy } = await import("../loader/install/handover.js");
  if (read(DEPUTY_VARIABLE, Switch))
    return runDeputy(settings, stopped, (message) => onEvent({ type: "warning", message }));

  const { startLoader } = await import("../loader/index.js");
  const loader = await startLoader({ ...settings, port: once ? undefined : settings.port, once, onEvent });
  void aborted(stopped).then(loader.stop);
  await loader.done;
  if (!once) return;
  const { error, updates } = loader.status;
  if (json) print(JSON.stringify({ type: "finished", ...loader.status }));
  if (stopped.aborted) throw new Error("Stopped before the end. The next run goes on from here.");
  const left = updates.filter(({ step }) => step !== "installed").map(({ resource_name }) => resource_name);
  if (error) throw new Error(error);
  if (left.length > 0) throw new Error(`${counted(left.length, "update")} not installed: ${left.join(", ")}.`);
}

/** Outcomes go to stdout and the rest to stderr. A round that finds what the last one found says nothing. */
function announcer(once?: boolean): (event: LoaderEvent) => void {
  const line = (text: string): string => plain(`${clock()} ${text}`);
  let lastCheck = "";
  let last = { step: "", atMs: 0 };
  return (event) => {
    if (event.type === "warning") warn(line(`Warning: ${event.message}`));
    if (event.type === "listening") warn(line(`Listening on ${event.url}.`));
    if (event.type === "unsealed") warn(line(`This is ${event.email}. Its security provider is ${event.provider}.`));
    if (event.type === "waiting" && !once)
      warn(line(`${event.resourceName} is tried again in ${Math.round(event.waitMs / 60_000)} min.`));
    if (event.type === "checked") {
      const versions = Object.entries(event.versions).map((entry) => entry.join(" "));
      const check = event.offered > 0 ? "" : `Up to date: ${versions.join(", ") || "nothing is released"}.`;
      if (check && check !== lastCheck) print(line(check));
      lastCheck = check;
    }
    if (event.type === "step") {
      const { resourceName, version, step, detail, bytes = 0, sizeBytes = 0 } = event;
      const isProgress = step === "downloading";
      if (isProgress && last.step === step && performance.now() - last.atMs < PROGRESS_MS) return;
      last = { step, atMs: performance.now() };
      const more = isProgress ? `${megabytes(bytes)} of ${megabytes(sizeBytes)}` : detail;
      const text = [`${resourceName} ${version} ${step.replace("_", " ")}`, more].filter(Boolean).join(": ");
      (step === "installed" ? print : warn)(line(text));
    }
  };
}
