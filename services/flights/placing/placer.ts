import { type ChildProcess, fork } from "node:child_process";
import { constants, setPriority } from "node:os";
import type { PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import type { Json } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import type { FromChild, Question, ToChild } from "./messages.js";
import type { FlightToPlace, PlacerOptions } from "./placers.js";

const HANG_MS = 120_000;
const IDLE_MS = 300_000;
const MEMOS_AT_ONCE = 200;
/** WebAssembly never gives memory back, so a child that has swollen is retired. */
const MAX_RESIDENT_BYTES = 700 * 2 ** 20;

/** One child process, started when needed, which runs tasks in the order given. */
export class Placer {
  /** Tasks running or waiting. */
  load = 0;
  idleSinceMs = Number.NEGATIVE_INFINITY;
  #options: PlacerOptions;
  #child?: ChildProcess;
  #lastWords = "";
  #queue: Promise<unknown> = Promise.resolve();
  #idleTimer?: NodeJS.Timeout;
  #isStopped = false;

  constructor(options: PlacerOptions) {
    this.#options = options;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  run(flight: FlightToPlace, task: PlacingTask): Promise<PlacingStep> {
    this.load++;
    clearTimeout(this.#idleTimer);
    const result = this.#queue
      .then(() => this.#perform(flight, task))
      .finally(() => {
        this.idleSinceMs = performance.now();
        if (--this.load === 0) this.#idleTimer = setTimeout(() => this.#retire(), IDLE_MS).unref();
      });
    this.#queue = result.catch(() => {});
    return result;
  }

  forget(key: string): void {
    if (this.#child) tell(this.#child, { kind: "forget", key });
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#retire();
    await this.#queue;
    clearTimeout(this.#idleTimer);
  }

  async #retire(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    if (child?.kill("SIGKILL")) await new Promise((resolve) => child.once("exit", resolve));
  }

  #start(): ChildProcess {
    const child = fork(new URL("./child.js", import.meta.url), {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      execArgv: ["--max-semi-space-size=8", "--max-old-space-size=400"],
      env: { ...process.env, MALLOC_ARENA_MAX: "2" },
    });
    this.#lastWords = "";
    child.stderr?.on("data", (text) => {
      this.#lastWords = `${this.#lastWords}${text}`.slice(-2000);
    });
    const drop = (): void => {
      if (this.#child === child) this.#child = undefined;
    };
    child.on("error", drop).on("exit", drop);
    try {
      if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch (error) {
      this.#options.logger.debug({ err: error }, "Could not lower the priority of a placing process");
    }
    return child;
  }

  async #perform(flight: FlightToPlace, task: PlacingTask): Promise<PlacingStep> {
    if (this.#isStopped) throw new Error("Placing has stopped.");
    this.#child ??= this.#start();
    const child = this.#child;
    const { logger, hangMs = HANG_MS } = this.#options;
    const answers = answersAbout(flight);
    const outcome = new Promise<Extract<FromChild, { kind: "done" }>>((resolve, reject) => {
      let [openQuestions, isOver, isHung] = [0, false, false];
      let firstFailure: unknown;
      const watchdog = setTimeout(() => {
        if (openQuestions > 0) return;
        isHung = true;
        child.kill("SIGKILL");
      }, hangMs);
      const end = (): void => {
        isOver = true;
        clearTimeout(watchdog);
        child.off("message", onMessage).off("exit", onExit).off("error", onExit);
      };
      const onExit = (code: unknown, signal?: string | null): void => {
        end();
        if (this.#isStopped) {
          reject(new Error("Placing has stopped."));
          return;
        }
        const how = isHung ? `was silent for ${hangMs / 1000} s` : `ended (${signal ?? code})`;
        logger.warn({ stderr: this.#lastWords }, `A placing process ${how}; another takes its place`);
        reject(new Error(`The placing process ${how}.`));
      };
      const onMessage = async (message: FromChild): Promise<void> => {
        if (message.kind !== "ask") {
          end();
          return message.kind === "done" ? resolve(message) : reject(firstFailure ?? new Error(message.error));
        }
        openQuestions++;
        try {
          tell(child, { kind: "answer", id: message.id, value: await answers.to(message.question) });
        } catch (error) {
          firstFailure ??= error;
          tell(child, { kind: "answer", id: message.id, error: messageOf(error) });
        }
        openQuestions--;
        if (!isOver) watchdog.refresh();
      };
      child.on("message", onMessage).on("exit", onExit).on("error", onExit);
      tell(child, { kind: "run", key: flight.key, setup: flight.setup, steps: flight.steps, task });
    });
    const { step, residentBytes } = await outcome.finally(answers.close);
    if (residentBytes > MAX_RESIDENT_BYTES) await this.#retire();
    return step;
  }
}

/** A failure to send shows as the child's exit. */
function tell(child: ChildProcess, message: ToChild): void {
  if (child.connected) child.send(message, () => {});
}

function answersAbout(flight: FlightToPlace): { to(question: Question): Promise<unknown>; close(): void } {
  let memos: AsyncIterator<Json> | undefined;
  return {
    async to(question) {
      if (question.kind === "photo") return flight.photo(question.frameId);
      if (question.kind === "tile") return flight.tile(question.address);
      memos ??= flight.memos()[Symbol.asyncIterator]();
      const some: Json[] = [];
      while (some.length < MEMOS_AT_ONCE) {
        const next = await memos.next();
        if (next.done) break;
        some.push(next.value);
      }
      return some;
    },
    close: () => void memos?.return?.().catch(() => {}),
  };
}
