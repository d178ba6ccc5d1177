import { basename, join } from "node:path";
import type { DetectionConfig } from "#domain/detection/config.js";
import { messageOf } from "#infra/process/errors.js";
import { plain, warn } from "#infra/process/output.js";
import { dataFolder } from "#infra/settings/data-folder.js";
import { createReader } from "#infra/settings/setting.js";
import { checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { Runner } from "../../detection/inference/runner.js";
import { describeFileError } from "../../detection/media/inputs.js";
import { type LoadOptions, loadModel } from "../../detection/model/loading.js";
import { modelsAt, sidecarOf } from "../../detection/model/sources.js";
import { Config, FlightConfig } from "../../detection/routes/schemas.js";
import { type ModelSettings, readClasses, readModelSettings } from "../../detection/settings.js";
import { objectArgument } from "../arguments.js";

export interface ModelFlags {
  model?: string;
  classes?: string;
  config?: string;
}

export function configFrom({ config = "{}" }: ModelFlags, of: "files" | "flight"): DetectionConfig {
  return checkSetting(of === "files" ? Config : FlightConfig, objectArgument(config, "--config"), "--config");
}

export function settingsFrom(flags: ModelFlags): ModelSettings {
  const env = flags.classes ? { ...process.env, FIELDCAST_CLASSES: undefined } : process.env;
  const settings = readModelSettings(createReader(env));
  const classes = flags.classes ? readClasses(flags.classes, "--classes") : settings.classes;
  return { ...settings, classes, model: flags.model ?? settings.model };
}

export async function startRunner(settings: ModelSettings, signal: AbortSignal): Promise<Runner> {
  const place = settings.model;
  if (!place) throw new UsageError("Name an ONNX model with --model, or with FIELDCAST_MODEL.");
  const [path] = await modelsAt(place).catch((error: unknown) => {
    throw new UsageError(`The model ${describeFileError(place, error)}`);
  });
  if (!path) throw new UsageError(`The folder ${place} holds no .onnx file.`);
  const say = (...line: unknown[]): void => warn(plain(String(line.at(-1))));
  const logger: LoadOptions["logger"] = { info: say, warn: say, debug() {} };
  const engineFolder = join(dataFolder(undefined, process.env).path, "detector", "engines");
  const runner = new Runner();
  try {
    const file = { path, sidecar: await sidecarOf(path) };
    const loaded = await loadModel(basename(path), file, { settings, engineFolder, logger, signal });
    await runner.swap({ ...loaded, release: async () => {} });
    return runner;
  } catch (error) {
    throw new Error(`The model ${path} cannot be loaded. ${messageOf(error)}`);
  }
}
