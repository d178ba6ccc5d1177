import { Refusal } from "#domain/decision.js";
import { type HasJob, isRunning, type Job, record } from "#domain/detection/job.js";
import { derivedId, systemOrigin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EntityDriver } from "#infra/event-log/entities/entity-drivers.js";
import { claimWork } from "#infra/event-log/nats/peers.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { linkedController } from "#infra/process/signals.js";
import { pause, type Wakeup } from "#infra/process/waiting.js";
import type { WorkQueue } from "#infra/process/work-queue.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import { runJob } from "./run.js";
import type { JobSources, Subject } from "./subject.js";
import { forgetTokens } from "./tokens.js";

const ASK_AGAIN_MS = 1000;
/** In a row and without progress, of a kind that no outage explains, before the job fails. */
const MAX_UNEXPECTED_ERRORS = 5;

export interface DriverSources extends JobSources {
  sweeper: Sweeper;
  queues: { short: WorkQueue; long: WorkQueue };
}

/** Does the work of one media or flight until it has none. The log, not the claim, keeps a frame from being stored twice. */
export class JobDriver<State extends HasJob> implements EntityDriver {
  #sources: DriverSources;
  #subject: Subject<State>;
  #id: string;
  #stopped: AbortSignal;
  #changed: Wakeup;
  #forgottenTokensId?: string;
  #unexpectedErrors = { lastFrame: -1, count: 0 };

  constructor(sources: DriverSources, subject: Subject<State>, id: string, stopped: AbortSignal, changed: Wakeup) {
    this.#sources = sources;
    this.#subject = subject;
    this.#id = id;
    this.#stopped = stopped;
    this.#changed = changed;
  }

  async run(onIdle: () => void): Promise<void> {
    const { vault, queues, runner } = this.#sources;
    const state = await this.#read();
    const chore = this.#subject.chore?.(this.#id, state);
    const tokensId = state.job?.tokensId;
    if (isRunning(state.job) && !state.job.isBrought) {
      const queue = queues[this.#subject.isShort(state) ? "short" : "long"];
      // A job is left to the other detectors until this one has a model and room in its queue.
      const hasWorked = runner.serving && (await queue.run(() => this.#withClaim(() => this.#work())));
      if (!hasWorked) await pause(ASK_AGAIN_MS, this.#stopped);
    } else if (tokensId !== this.#forgottenTokensId) {
      await forgetTokens(vault, tokensId);
      this.#forgottenTokensId = tokensId;
    } else if (!chore) {
      onIdle();
    } else if (!(await this.#withClaim(() => chore(this.#stopped)))) {
      await pause(ASK_AGAIN_MS, this.#stopped);
    }
  }

  onFailure(error: unknown): void {
    const about = { err: error, [this.#subject.idField]: this.#id };
    this.#sources.logger.warn(about, "Could not go on with a detection job; trying again");
  }

  #read(suffices?: typeof FRESH): Promise<State> {
    return this.#sources.store.entities.read(this.#subject.aggregate, this.#id, suffices);
  }

  /** False if another detector is at it. */
  async #withClaim(work: () => Promise<void>): Promise<boolean> {
    const address = `detection-${derivedId(this.#subject.aggregate.kind, this.#id)}`;
    const release = await claimWork(this.#sources.store.broker, address, this.#stopped);
    if (release) await work().finally(release);
    return release !== undefined;
  }

  async #work(): Promise<void> {
    const state = await this.#read(FRESH);
    if (!isRunning(state.job) || state.job.isBrought) return;
    const job = { ...state.job };
    const over = linkedController(this.#stopped);
    const end = (): void => over.abort();
    const looks = this.#subject.looks(this.#id, state, job, over.signal);
    const watching = this.#untilOver(job, over.signal).then(end, end);
    try {
      const { sweeper } = this.#sources;
      await runJob(this.#sources, { subject: this.#subject, id: this.#id, job, looks, sweeper, signal: over.signal });
    } catch (error) {
      if (over.signal.aborted || (error instanceof Refusal && error.kind === "conflict")) return;
      if (!(error instanceof Refusal)) await this.#noteUnexpectedError(job, error);
      throw error;
    } finally {
      end();
      await watching;
      // A new run may follow so soon that the end of this one is never seen.
      const now = (await this.#read()).job;
      if (now?.tokensId !== job.tokensId) await forgetTokens(this.#sources.vault, job.tokensId);
    }
  }

  async #untilOver({ run }: Job, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.#changed.wait(signal);
      const { job } = await this.#read();
      if (!isRunning(job) || job.run !== run) return;
    }
  }

  async #noteUnexpectedError(job: Job, error: unknown): Promise<void> {
    const { lastFrame, count } = this.#unexpectedErrors;
    this.#unexpectedErrors = { lastFrame: job.lastFrame, count: job.lastFrame === lastFrame ? count + 1 : 1 };
    if (this.#unexpectedErrors.count < MAX_UNEXPECTED_ERRORS) return;
    this.#unexpectedErrors.count = 0;
    const reason = `The detector failed ${MAX_UNEXPECTED_ERRORS} times in a row: ${storable(messageOf(error), 500)}`;
    await this.#sources.store.entities.execute(this.#subject.aggregate, this.#id, systemOrigin("detector"), {
      decide: (state) => record(state, job, [{ type: "DetectionFailed", reason, percent: job.percent }]),
      answer() {},
    });
    this.#sources.counts.jobs.inc({ outcome: "failed" });
  }
}
