import type { Logger } from "#infra/telemetry/logger.js";
import { startProcess } from "../inference/process.js";
import type { Serving } from "../inference/runner.js";
import type { ModelSettings } from "../settings.js";
import { openEngineCache, type Stage } from "./engine-cache.js";
import type { ModelFile } from "./sources.js";

export interface LoadOptions {
  settings: ModelSettings;
  /** Where built engines are kept. */
  engineFolder: string;
  logger: Pick<Logger, "info" | "warn" | "debug">;
  signal: AbortSignal;
  onStage?(stage: Stage | undefined): void;
}

/** Starts a process with the model, on the best engine that works. */
export async function loadModel(
  name: string,
  file: ModelFile,
  options: LoadOptions,
): Promise<Omit<Serving, "release">> {
  const { settings, logger, signal, onStage } = options;
  const { model: _, loaderUrl, ...rest } = settings;
  const cache = settings.engines.includes("tensorrt")
    ? await openEngineCache({ ...options, file, loaderUrl, folder: options.engineFolder })
    : undefined;
  const loading = { ...rest, ...file, engineFile: cache?.engineFile };
  let hasBuilt = false;
  const onBuild = (): void => {
    hasBuilt = true;
    logger.info(`Building a TensorRT engine for ${name}, which can take many minutes`);
    onStage?.("Converting");
  };
  const { process, model } = await startProcess(loading, { logger, onBuild }, signal);
  const { layout, engine, inputWidth, inputHeight, classes, classCount } = model;
  logger.info({ model: name, layout, engine }, `Loaded ${name}: ${layout}, ${inputWidth}×${inputHeight}, on ${engine}`);
  if (classes.length === 0 || (classCount !== undefined && classCount !== classes.length)) {
    logger.warn(
      `The model ${name} has ${classCount ?? "some"} classes, but ${classes.length} are named. FIELDCAST_CLASSES can name them.`,
    );
  }
  if (hasBuilt) await cache?.share();
  const engines = settings.engines.slice(settings.engines.indexOf(engine));
  const restart: Serving["restart"] = async () => {
    const again = await startProcess({ ...loading, engines }, { logger }, signal);
    model.engine = again.model.engine;
    return again.process;
  };
  return { name, model, process, restart };
}
