import { Refusal } from "#domain/decision.js";
import type { Findings } from "#domain/detection/detections.js";
import { messageOf } from "#infra/process/errors.js";
import type { LoadedModel, Task } from "./messages.js";
import { Crash, type DetectorProcess } from "./process.js";

/** A process receives no message while the model runs. So one runs, one is decoded, one is measured, and one arrives meanwhile. */
export const MAX_IN_FLIGHT = 4;

/** A loaded model, and the means to load it again. */
export interface Serving {
  name: string;
  model: LoadedModel;
  process: DetectorProcess;
  restart(): Promise<DetectorProcess>;
  /** Called once it has been replaced and its process is gone. */
  release(): Promise<void>;
}

export interface Found extends Findings {
  /** The name of the model that found it. */
  model: string;
}

interface Waiting {
  task: Task;
  signal?: AbortSignal;
  /** It was in flight when a process ended. It runs once more, alone, and fails only if that ends the next one too. */
  isSuspect?: boolean;
  resolve(found: Found): void;
  reject(error: unknown): void;
}

export const NO_MODEL = "No model is loaded. Set FIELDCAST_MODEL, or publish a detection_model; /health says more.";

/** One runner, or several with the same model. */
export type Detector = Pick<Runner, "serving" | "detect" | "stop">;

/** Gives tasks, in order, to whichever model is serving, and starts its process again when that has ended. */
export class Runner {
  serving?: Serving;
  /** Why the serving model's process could not be started again. */
  trouble?: string;
  onSwap?: () => void;
  onCrash?: () => void;
  #queue: Waiting[] = [];
  #inFlight = new Map<Waiting, { serving: Serving; settled: Promise<void> }>();
  #restarting?: Promise<void>;

  /** Tasks in flight or waiting. */
  get load(): number {
    return this.#queue.length + this.#inFlight.size;
  }

  detect(task: Task, signal?: AbortSignal): Promise<Found> {
    const leave = (): void => {
      const place = this.#queue.findIndex((one) => one.task === task);
      if (place >= 0) this.#queue.splice(place, 1)[0]?.reject(signal?.reason);
    };
    signal?.addEventListener("abort", leave);
    return new Promise<Found>((resolve, reject) => {
      this.#queue.push({ task, signal, resolve, reject });
      this.#advance();
    }).finally(() => signal?.removeEventListener("abort", leave));
  }

  /** New tasks go to the new model at once. Resolves when the old one has finished its own and is gone. */
  async swap(next: Serving | undefined): Promise<void> {
    const [old, restarting] = [this.serving, this.#restarting];
    this.serving = next;
    this.trouble = undefined;
    this.onSwap?.();
    this.#advance();
    await Promise.all([restarting, ...[...this.#inFlight.values()].map((one) => one.serving === old && one.settled)]);
    await old?.process.stop();
    await old?.release();
  }

  /** Fails what is in flight as unavailable. */
  async stop(): Promise<void> {
    const { serving } = this;
    await Promise.all([this.swap(undefined), serving?.process.stop()]);
  }

  /** Starts the serving model's process again, if it has ended. */
  async restartIfEnded(): Promise<void> {
    const { serving } = this;
    if (!serving || serving.process.isAlive) return;
    if (!this.#restarting && !this.trouble) this.onCrash?.();
    this.#restarting ??= serving
      .restart()
      .then(
        (process) => {
          serving.process = process;
          if (this.serving === serving) this.trouble = undefined;
        },
        (error: unknown) => {
          if (this.serving !== serving) return;
          this.trouble = `The detector cannot be started again: ${messageOf(error)}`;
          this.#refuseAll(this.trouble);
        },
      )
      .finally(() => {
        this.#restarting = undefined;
        this.#advance();
      });
    await this.#restarting;
  }

  #refuseAll(detail: string): void {
    for (const { reject } of this.#queue.splice(0)) reject(new Refusal("unavailable", detail));
  }

  #advance(): void {
    const { serving } = this;
    if (!serving) this.#refuseAll(NO_MODEL);
    else if (!serving.process.isAlive && this.#queue.length > 0) void this.restartIfEnded();
    for (let next = this.#queue[0]; next && serving?.process.isAlive; next = this.#queue[0]) {
      const others = [...this.#inFlight].flatMap(([one, place]) => (place.serving === serving ? one : []));
      if (others.length >= (next.isSuspect || others[0]?.isSuspect ? 1 : MAX_IN_FLIGHT)) return;
      this.#queue.shift();
      if (next.signal?.aborted) next.reject(next.signal.reason);
      else this.#inFlight.set(next, { serving, settled: this.#perform(next, serving) });
    }
  }

  async #perform(waiting: Waiting, serving: Serving): Promise<void> {
    try {
      waiting.resolve({ ...(await serving.process.detect(waiting.task, waiting.signal)), model: serving.name });
    } catch (error) {
      if (error instanceof Crash && (!waiting.isSuspect || !this.serving)) {
        waiting.isSuspect = true;
        this.#queue.unshift(waiting);
      } else {
        waiting.reject(error);
      }
    }
    this.#inFlight.delete(waiting);
    this.#advance();
  }
}
