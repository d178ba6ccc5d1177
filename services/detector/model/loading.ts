import type { Logger } from "#infra/telemetry/logger.js";
import { startProcess } from "../inference/process.js";
import type { Serving } from "../inference/runner.js";
import type { Engine, ModelSettings } from "../settings.js";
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
  const loading = { ...rest, ...file };
  const cache = settings.engines.includes("tensorrt")
    ? await openEngineCache({ ...options, file, loaderUrl, folder: options.engineFolder })
    : undefined;
  const env = cache?.env;
  const onEngine = (engine: Engine): void =>
    onStage?.(engine === "tensorrt" && cache?.isEmpty ? "Converting" : undefined);
  const { process, model } = await startProcess(loading, { logger, env, onEngine }, signal);
  const { layout, engine, inputWidth, inputHeight, classes, classCount } = model;
  logger.info({ model: name, layout, engine }, `Loaded ${name}: ${layout}, ${inputWidth}×${inputHeight}, on ${engine}`);
  if (classes.length === 0 || (classCount !== undefined && classCount !== classes.length)) {
    logger.warn(
      `The model ${name} has ${classCount ?? "some"} classes, but ${classes.length} are named. FIELDCAST_CLASSES can name them.`,
    );
  }
  if (engine === "tensorrt") await cache?.share();
  const engines = settings.engines.slice(settings.engines.indexOf(engine));
  const restart: Serving["restart"] = async () => {
    const again = await startProcess({ ...loading, engines }, { logger, env }, signal);
    model.engine = again.model.engine;
    return again.process;
  };
  return { name, model, process, restart };
}
