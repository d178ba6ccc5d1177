import { type ChildProcess, fork } from "node:child_process";
import { constants, setPriority } from "node:os";
import { Refusal } from "#domain/decision.js";
import type { Findings } from "#domain/detection/detections.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Engine } from "../settings-type.js";
import type { FromChild, LoadedModel, Loading, Task, ToChild } from "./messages.js";

/** With work in hand and no word. */
const HANG_MS = 120_000;
/** TensorRT takes many minutes to build an engine on a small device. */
const LOAD_MS = 3_600_000;

/** The model, or the process that runs it, failed on a request that was in order. */
export class ModelFailure extends Error {}

/** The process ended with the task in hand. */
export class Crash extends ModelFailure {}

export interface ProcessOptions {
  logger: Pick<Logger, "info" | "warn" | "debug">;
  onBuild?(): void;
}

/** One child process with one model. */
export class DetectorProcess {
  /** Resolves with how it ended. */
  readonly ended: Promise<string>;
  isAlive = true;
  /** The last that it has tried. */
  engine?: Engine;
  #child: ChildProcess;
  #options: ProcessOptions;
  #lastWords = "";
  #lastId = 0;
  #inHand = new Map<number, { resolve(findings: Findings): void; reject(error: Error): void }>();
  #watchdog?: NodeJS.Timeout;
  #ending?: string;

  constructor(options: ProcessOptions) {
    this.#options = options;
    const child = fork(new URL("./child.js", import.meta.url), {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      execArgv: ["--max-semi-space-size=8"],
      env: { ...process.env, MALLOC_ARENA_MAX: "2" },
    });
    this.#child = child;
    child.stderr?.on("data", (text) => {
      this.#lastWords = `${this.#lastWords}${text}`.slice(-2000);
    });
    child.on("message", (message: FromChild) => this.#hear(message));
    this.ended = new Promise<string>((resolve) => {
      child.on("error", ({ message }) => resolve(`could not run (${message})`));
      child.on("close", (code, signal) => resolve(`ended (${signal ?? code})`));
    }).then((how) => this.#end(how));
    try {
      if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch (error) {
      options.logger.debug({ err: error }, "Could not lower the priority of the detector process");
    }
  }

  /** Rejects with a `Crash` if the process ends meanwhile. */
  load(loading: Loading): Promise<LoadedModel> {
    this.#watch(LOAD_MS);
    this.#tell({ kind: "load", ...loading });
    return new Promise((resolve, reject) => {
      this.#child.on("message", (message: FromChild) => {
        if (message.kind === "loaded") resolve(message.model);
        if (message.kind === "unloadable") reject(new Error(message.reason));
      });
      void this.ended.then((how) => reject(new Crash(`The detector process ${how} while it loaded the model.`)));
    });
  }

  /** If the signal aborts, the tiles that are left are given up. */
  async detect(task: Task, signal?: AbortSignal): Promise<Findings> {
    const id = ++this.#lastId;
    const drop = (): void => this.#tell({ kind: "drop", id });
    signal?.addEventListener("abort", drop);
    return new Promise<Findings>((resolve, reject) => {
      if (!this.isAlive) return reject(new Crash("The detector process has ended."));
      if (this.#inHand.set(id, { resolve, reject }).size === 1) this.#watch(HANG_MS);
      this.#tell({ kind: "detect", id, ...task });
    }).finally(() => signal?.removeEventListener("abort", drop));
  }

  async stop(): Promise<void> {
    this.#ending ??= "was stopped";
    this.#child.kill("SIGKILL");
    await this.ended;
  }

  #hear(message: FromChild): void {
    if (message.kind === "trying") this.engine = message.engine;
    if (message.kind === "building") this.#options.onBuild?.();
    if (message.kind === "warning") this.#options.logger.warn(message.text);
    if (message.kind === "passed") {
      this.#options.logger.info({ reason: message.reason }, `Passing over the engine ${message.engine}`);
    }
    if (message.kind === "found" || message.kind === "failed") {
      const asker = this.#inHand.get(message.id);
      this.#inHand.delete(message.id);
      if (message.kind === "found") asker?.resolve(message.findings);
      else if (message.refusal) asker?.reject(new Refusal(message.refusal, message.reason));
      else asker?.reject(new ModelFailure(`The model failed: ${message.reason}`));
    }
    if (this.#inHand.size > 0) this.#watch(HANG_MS);
    else if (["loaded", "found", "failed"].includes(message.kind)) clearTimeout(this.#watchdog);
  }

  #watch(limitMs: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => {
      this.#ending ??= `was silent for ${limitMs / 1000} s`;
      this.#child.kill("SIGKILL");
    }, limitMs);
  }

  #end(exit: string): string {
    const how = this.#ending ?? exit;
    this.isAlive = false;
    clearTimeout(this.#watchdog);
    if (how !== "was stopped") this.#options.logger.warn({ stderr: this.#lastWords }, `The detector process ${how}`);
    for (const { reject } of this.#inHand.values()) reject(new Crash(`The detector process ${how} on this image.`));
    this.#inHand.clear();
    return how;
  }

  /** A failure to send shows as the child's end. */
  #tell(message: ToChild): void {
    if (this.#child.connected) this.#child.send(message, () => {});
  }
}

/** Starts a process on the first engine that works. An engine that takes the process down is passed over too. */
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
