import { Refusal } from "#domain/decision.js";
import { type HasJob, isRunning, type Job, record } from "#domain/detection/job.js";
import { derivedId, systemOrigin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EntityDriver } from "#infra/event-log/entities/entity-drivers.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import type { Turns } from "#infra/process/turns.js";
import { Bell, pause } from "#infra/process/waiting.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import { runJob } from "./run.js";
import type { JobSources, Subject } from "./subject.js";
import { forgetTokens } from "./tokens.js";

const ASK_AGAIN_MS = 1000;
const CLAIM_SPREAD_MS = 25;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 15_000;
/** In a row and without progress, of a kind that no outage explains, before the job fails. */
const MAX_SURPRISES = 5;

export interface DriverSources extends JobSources {
  sweeper: Sweeper;
  places: { short: Turns; long: Turns };
}

/**
 * Does the work of one media or flight until it has none. Detectors ask each other who has it only to save effort:
 * what keeps a frame from being stored twice is the log.
 */
export class JobDriver<State extends HasJob> implements EntityDriver {
  readonly bell = new Bell();
  #sources: DriverSources;
  #subject: Subject<State>;
  #id: string;
  #stopped: AbortSignal;
  #failures = 0;
  #surprises = { lastFrame: -1, count: 0 };

  constructor(sources: DriverSources, subject: Subject<State>, id: string, stopped: AbortSignal) {
    this.#sources = sources;
    this.#subject = subject;
    this.#id = id;
    this.#stopped = stopped;
  }

  async run(onIdle: () => void): Promise<void> {
    const { vault, places, runner, logger } = this.#sources;
    let forgotten: string | undefined;
    while (!this.#stopped.aborted) {
      try {
        const state = await this.#read();
        const chore = this.#subject.chore?.(this.#id, state);
        const tokensId = state.job?.tokensId;
        if (isRunning(state.job)) {
          const turns = places[this.#subject.isShort(state) ? "short" : "long"];
          // A job is left to the other detectors until this one has a model and a free place.
          const hasWorked = runner.serving && (await turns.take({ urgency: 0 }, () => this.#alone(() => this.#work())));
          if (!hasWorked) await pause(ASK_AGAIN_MS, this.#stopped);
        } else if (tokensId !== forgotten) {
          await forgetTokens(vault, tokensId);
          forgotten = tokensId;
        } else if (!chore) {
          return onIdle();
        } else if (!(await this.#alone(() => chore(this.#stopped)))) {
          await pause(ASK_AGAIN_MS, this.#stopped);
        }
        this.#failures = 0;
      } catch (error) {
        if (this.#stopped.aborted) return;
        const about = { err: error, [this.#subject.idField]: this.#id };
        if (this.#failures === 0) logger.warn(about, "Could not go on with a detection job; trying again");
        await pause(Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++), this.#stopped);
      }
    }
  }

  #read(suffices?: typeof FRESH): Promise<State> {
    return this.#sources.store.entities.read(this.#subject.aggregate, this.#id, suffices);
  }

  /** False if another detector is at it. */
  async #alone(work: () => Promise<void>): Promise<boolean> {
    const { broker } = this.#sources.store;
    const address = `detection-${derivedId(this.#subject.aggregate.kind, this.#id)}`;
    // All detectors hear of a job in the same instant, and would all find it free.
    await pause(Math.random() * CLAIM_SPREAD_MS, this.#stopped);
    if (this.#stopped.aborted || (await askPeer(broker, address, "at work?"))) return false;
    await work().finally(answerPeers(broker, address, () => true));
    return true;
  }

  async #work(): Promise<void> {
    const state = await this.#read(FRESH);
    if (!isRunning(state.job)) return;
    const job = { ...state.job };
    const over = new AbortController();
    const end = (): void => over.abort();
    const looks = this.#subject.looks(this.#id, state, job, over.signal);
    const watching = this.#untilOver(job, over.signal).then(end, end);
    this.#stopped.addEventListener("abort", end);
    if (this.#stopped.aborted) end();
    try {
      const { sweeper } = this.#sources;
      await runJob(this.#sources, { subject: this.#subject, id: this.#id, job, looks, sweeper, signal: over.signal });
    } catch (error) {
      if (over.signal.aborted || (error instanceof Refusal && error.kind === "conflict")) return;
      if (!(error instanceof Refusal)) await this.#noteSurprise(job, error);
      throw error;
    } finally {
      this.#stopped.removeEventListener("abort", end);
      end();
      await watching;
      // A new run may follow so soon that the end of this one is never seen.
      const now = (await this.#read()).job;
      if (now?.tokensId !== job.tokensId) await forgetTokens(this.#sources.vault, job.tokensId);
    }
  }

  async #untilOver({ run }: Job, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.bell.wait(signal);
      const { job } = await this.#read();
      if (!isRunning(job) || job.run !== run) return;
    }
  }

  async #noteSurprise(job: Job, error: unknown): Promise<void> {
    const { lastFrame, count } = this.#surprises;
    this.#surprises = { lastFrame: job.lastFrame, count: job.lastFrame === lastFrame ? count + 1 : 1 };
    if (this.#surprises.count < MAX_SURPRISES) return;
    this.#surprises.count = 0;
    const reason = `The detector failed ${MAX_SURPRISES} times in a row: ${storable(messageOf(error), 500)}`;
    await this.#sources.store.entities.execute(this.#subject.aggregate, this.#id, systemOrigin("detector"), {
      decide: (state) => record(state, job, [{ type: "DetectionFailed", reason, percent: job.percent }]),
      answer() {},
    });
    this.#sources.counts.jobs.inc({ outcome: "failed" });
  }
}
