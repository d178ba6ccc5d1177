import type { PlacingStep, PlacingTask } from "#domain/flights/placement.js";
import type { Json } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { Subprocess } from "#infra/process/subprocess.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import type { FromChild, Question, ToChild } from "./messages.js";
import type { FlightToPlace, PlacerOptions } from "./placers.js";

const PROGRAM = new URL("./child.js", import.meta.url);
const NODE_FLAGS = ["--max-old-space-size=400"];
const HANG_MS = 120_000;
const IDLE_MS = 300_000;
const MEMOS_AT_ONCE = 200;
/** A child that has grown this large, and this much more for each thread, is replaced. */
const [MAX_RESIDENT_BYTES, THREAD_BYTES] = [600 * 2 ** 20, 100 * 2 ** 20];

/** One child process, started when needed, which runs one task at a time, urgent ones first. */
export class Placer {
  /** Tasks running or waiting. */
  load = 0;
  idleSinceMs = Number.NEGATIVE_INFINITY;
  #options: PlacerOptions;
  #child?: Subprocess<ToChild, FromChild>;
  #queue = createWorkQueue({ atOnce: 1 });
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
    const { isUrgent, withdrawal } = flight;
    return new Promise<PlacingStep>((resolve, reject) => {
      const withdraw = (): void => reject(withdrawal?.reason);
      withdrawal?.addEventListener("abort", withdraw);
      const begin = async (): Promise<PlacingStep> => {
        withdrawal?.throwIfAborted();
        withdrawal?.removeEventListener("abort", withdraw);
        return this.#perform(flight, task);
      };
      this.#queue.run(begin, { urgency: isUrgent ? 0 : 1 }).then(resolve, reject);
    }).finally(() => {
      this.idleSinceMs = performance.now();
      if (--this.load === 0) this.#idleTimer = setTimeout(() => this.#retire(), IDLE_MS).unref();
    });
  }

  forget(key: string): void {
    this.#child?.send({ kind: "forget", key });
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#retire();
    await this.#queue.run(async () => {}, { urgency: Infinity });
    clearTimeout(this.#idleTimer);
  }

  async #retire(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    await child?.stop();
  }

  async #perform(flight: FlightToPlace, task: PlacingTask): Promise<PlacingStep> {
    if (this.#isStopped) throw new Error("Placing has stopped.");
    const { logger, threads = 1, hangMs = HANG_MS } = this.#options;
    if (!this.#child?.isAlive) this.#child = new Subprocess({ program: PROGRAM, nodeFlags: NODE_FLAGS, logger });
    const child = this.#child;
    const answers = answersAbout(flight);
    let [openQuestions, isOver] = [0, false];
    let firstFailure: unknown;
    const outcome = new Promise<Extract<FromChild, { kind: "done" }>>((resolve, reject) => {
      child.onEnd = (how) => {
        if (this.#isStopped) return reject(new Error("Placing has stopped."));
        logger.warn({ stderr: child.stderr }, `A placing process ${how}; another takes its place`);
        reject(new Error(`The placing process ${how}.`));
      };
      child.onMessage = async (message) => {
        if (message.kind === "done") return resolve(message);
        if (message.kind === "failed") return reject(firstFailure ?? new Error(message.error));
        // A child that waits for an answer is not hung.
        child.clearWatchdog();
        openQuestions++;
        try {
          child.send({ kind: "answer", id: message.id, value: await answers.to(message.question) });
        } catch (error) {
          firstFailure ??= error;
          child.send({ kind: "answer", id: message.id, error: messageOf(error) });
        }
        if (--openQuestions === 0 && !isOver) child.setWatchdog(hangMs);
      };
    });
    child.setWatchdog(hangMs);
    const { key, setup, steps, waiting = [] } = flight;
    child.send({
      kind: "run",
      key,
      setup,
      steps,
      task,
      threads,
      upcoming: threads > 1 ? waiting.slice(0, threads + 1) : [],
    });
    const { step, residentBytes } = await outcome.finally(() => {
      isOver = true;
      child.clearWatchdog();
      [child.onEnd, child.onMessage] = [undefined, undefined];
      answers.close();
    });
    if (residentBytes > MAX_RESIDENT_BYTES + threads * THREAD_BYTES) await this.#retire();
    return step;
  }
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
