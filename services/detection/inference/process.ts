import { Refusal } from "#domain/decision.js";
import type { Findings } from "#domain/detection/detections.js";
import type { Engine } from "#domain/detection/engines.js";
import { PendingRequests, STOPPED, Subprocess } from "#infra/process/subprocess.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { FromChild, LoadedModel, Loading, Task, ToChild } from "./messages.js";

/** A process that has tasks and sends nothing for this long is killed. */
const HANG_MS = 120_000;
/** TensorRT takes many minutes to build an engine on a small device. */
const LOAD_MS = 3_600_000;

/** The model, or the process that runs it, failed on a request that was in order. */
export class ModelFailure extends Error {}

/** The process ended before it had finished the task. */
export class Crash extends ModelFailure {}

export interface ProcessOptions {
  logger: Pick<Logger, "info" | "warn" | "debug">;
  onBuild?(): void;
}

/** One child process with one model. */
export class DetectorProcess extends Subprocess<ToChild, FromChild> {
  /** The last that it has tried. */
  engine?: Engine;
  #options: ProcessOptions;
  #loading?: { resolve(model: LoadedModel): void; reject(error: Error): void };
  #tasks = new PendingRequests<Findings>();

  constructor(options: ProcessOptions) {
    super({ program: new URL("./child.js", import.meta.url), logger: options.logger });
    this.#options = options;
    this.onMessage = (message) => this.#receive(message);
    this.onEnd = (how) => this.#failAll(how);
  }

  /** Rejects with a `Crash` if the process ends meanwhile. */
  load(loading: Loading): Promise<LoadedModel> {
    this.setWatchdog(LOAD_MS);
    this.send({ kind: "load", ...loading });
    return new Promise((resolve, reject) => {
      this.#loading = { resolve, reject };
    });
  }

  /** If the signal aborts, the tiles that are left are given up. */
  async detect(task: Task, signal?: AbortSignal): Promise<Findings> {
    if (!this.isAlive) throw new Crash("The detector process has ended.");
    if (this.#tasks.size === 0) this.setWatchdog(HANG_MS);
    let drop = (): void => {};
    const findings = this.#tasks.ask((id) => {
      drop = () => this.send({ kind: "drop", id });
      this.send({ kind: "detect", id, ...task });
    });
    signal?.addEventListener("abort", drop);
    return findings.finally(() => signal?.removeEventListener("abort", drop));
  }

  #receive(message: FromChild): void {
    if (message.kind === "loaded") this.#loading?.resolve(message.model);
    if (message.kind === "unloadable") this.#loading?.reject(new Error(message.reason));
    if (message.kind === "trying") this.engine = message.engine;
    if (message.kind === "building") this.#options.onBuild?.();
    if (message.kind === "warning") this.#options.logger.warn(message.text);
    if (message.kind === "passed") {
      const [{ logger }, { engine, reason }] = [this.#options, message];
      if (message.hasOpened) logger.warn(`Passing over the engine ${engine}. ${reason}`);
      else logger.info({ reason }, `Passing over the engine ${engine}`);
    }
    if (message.kind === "found" || message.kind === "failed") {
      const asker = this.#tasks.take(message.id);
      if (message.kind === "found") asker?.resolve(message.findings);
      else if (message.refusal) asker?.reject(new Refusal(message.refusal, message.reason));
      else asker?.reject(new ModelFailure(`The model failed: ${message.reason}`));
    }
    if (this.#tasks.size > 0) this.setWatchdog(HANG_MS);
    else if (["loaded", "found", "failed"].includes(message.kind)) this.clearWatchdog();
  }

  #failAll(how: string): void {
    if (how !== STOPPED) this.#options.logger.warn({ stderr: this.stderr }, `The detector process ${how}`);
    for (const { reject } of this.#tasks.values()) reject(new Crash(`The detector process ${how} on this image.`));
    this.#loading?.reject(new Crash(`The detector process ${how} while it loaded the model.`));
  }
}

/** Starts a process on the first engine that works. An engine that takes the process down is skipped too. */
export async function startProcess(
  loading: Loading,
  options: ProcessOptions,
  signal: AbortSignal,
): Promise<{ process: DetectorProcess; model: LoadedModel }> {
  signal.throwIfAborted();
  const child = new DetectorProcess(options);
  const stop = (): void => void child.stop();
  signal.addEventListener("abort", stop);
  try {
    return { process: child, model: await child.load(loading) };
  } catch (error) {
    await child.stop();
    const left = child.engine ? loading.engines.slice(loading.engines.indexOf(child.engine) + 1) : [];
    if (!(error instanceof Crash) || left.length === 0) throw error;
    return await startProcess({ ...loading, engines: left }, options, signal);
  } finally {
    signal.removeEventListener("abort", stop);
  }
}
