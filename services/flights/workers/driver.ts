import { type Decision, Refusal } from "#domain/decision.js";
import type { FlightEvent } from "#domain/flights/events.js";
import { exists, type Flight, flightAggregate } from "#domain/flights/flight.js";
import { notePrefetch } from "#domain/flights/lifecycle.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { delay, fail, nextTask, waitingPhotos } from "#domain/flights/progress.js";
import { LostBlob } from "#infra/blobs/blobs.js";
import { derivedId, systemOrigin } from "#infra/event-log/entities/command.js";
import type { EntityDriver } from "#infra/event-log/entities/entity-drivers.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { claimWork } from "#infra/event-log/nats/peers.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { retry } from "#infra/process/retry.js";
import { Stopwatch } from "#infra/process/stopwatch.js";
import type { Uptime } from "#infra/process/uptime.js";
import { pause, type Wakeup } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { prefetchFor } from "./local-map.js";
import { type Job, type StepSources, takeStep } from "./steps.js";

/** Of one task in a row, before the flight fails. */
const MAX_CRASHES = 5;
const ASK_AGAIN_MS = 1000;
/** The uptime may stand still just short of a deadline. */
const LEAST_WAIT_MS = 50;

/** One more than the most threads that a child can have. */
const MOST_AHEAD = 65;

export const FLIGHT_JOBS = { kind: "flight" };

export interface DriverSources extends StepSources {
  store: EventStore;
  prefetchTiles: number;
  uptime: Uptime;
  logger: Logger;
  metrics: Metrics;
}

/** Does a flight's work until it has none. The log, not the claim, keeps a step from being stored twice. */
export class Driver implements EntityDriver {
  #sources: DriverSources;
  #flightId: string;
  #stopped: AbortSignal;
  #changed: Wakeup;
  #stopwatch: Stopwatch;
  #release?: () => void;
  #prefetch?: AbortController;
  #crashes = 0;
  #hasNotedGap = false;

  constructor(sources: DriverSources, flightId: string, stopped: AbortSignal, changed: Wakeup) {
    this.#sources = sources;
    this.#flightId = flightId;
    this.#stopped = stopped;
    this.#changed = changed;
    this.#stopwatch = new Stopwatch(sources.uptime);
  }

  /** Returns after each step, since only a step shows that a failure is over. */
  async run(onIdle: () => void): Promise<void> {
    while (!this.#stopped.aborted) {
      const flight = await this.#sources.store.entities.read(flightAggregate, this.#flightId);
      if (!exists(flight) || (flight.isPrefetched && flight.phase !== "processing")) {
        // A blocked flight is soon at work again.
        if (flight.phase !== "blocked") this.#sources.placers.forget(this.#flightId);
        return onIdle();
      }
      if (!this.#release) await this.#claim();
      else if (await this.#stepOrWait(flight)) return;
    }
  }

  onFailure(error: unknown): void {
    this.#sources.logger.warn({ err: error, flightId: this.#flightId }, "Could not go on with a flight; trying again");
  }

  /** Releases the claim. */
  close(): void {
    this.#prefetch?.abort();
    if (this.#release) this.#sources.metrics.jobs.dec(FLIGHT_JOBS);
    this.#release?.();
    this.#prefetch = undefined;
    this.#release = undefined;
  }

  async #claim(): Promise<void> {
    this.#release = await claimWork(this.#sources.store.broker, `flight-${derivedId(this.#flightId)}`, this.#stopped);
    if (this.#release) this.#sources.metrics.jobs.inc(FLIGHT_JOBS);
    else await pause(ASK_AGAIN_MS, this.#stopped);
  }

  /** False if no step was due. */
  async #stepOrWait(flight: Flight): Promise<boolean> {
    const setup = flight.created?.setup as FlightSetup;
    if (!flight.isPrefetched && !this.#prefetch) void this.#fetchAhead(setup);
    const next = nextTask(flight, this.#sources.patience);
    const idleForMs = this.#sources.uptime.nowMs() - this.#stopwatch.look()(flight.activeAtMs);
    const waitMs = (next?.dueAtMs ?? Infinity) - flight.activeAtMs - idleForMs;
    if (!next || waitMs > 0)
      return this.#changed.wait(this.#stopped, Math.max(waitMs, LEAST_WAIT_MS)).then(() => false);
    const [isUrgent, stepping] = [flight.fixes.length > 0, new AbortController()];
    if (!isUrgent) void this.#withdrawForFix(stepping);
    await this.#step({
      flightId: this.#flightId,
      setup,
      after: flight.steps,
      task: next.task,
      hadMap: flight.hasMap,
      waiting: waitingPhotos(flight, MOST_AHEAD),
      isUrgent,
      withdrawal: stepping.signal,
      onGap: (cause) => this.#noteGap(cause),
    }).finally(() => stepping.abort());
    return true;
  }

  /** A fix cannot pass its own flight's step, which may be waiting behind other flights. */
  async #withdrawForFix(stepping: AbortController): Promise<void> {
    while (!stepping.signal.aborted) {
      await this.#changed.wait(stepping.signal);
      const flight = await this.#sources.store.entities.read(flightAggregate, this.#flightId).catch(() => undefined);
      if (flight?.fixes.length) stepping.abort();
    }
  }

  #noteGap(cause: string): void {
    if (!this.#hasNotedGap) this.#sources.logger.warn({ flightId: this.#flightId }, `The map has gaps. ${cause}`);
    this.#hasNotedGap = true;
  }

  async #fetchAhead(setup: FlightSetup): Promise<void> {
    const { tiles, prefetchTiles: maxTiles } = this.#sources;
    this.#prefetch = new AbortController();
    const { signal } = this.#prefetch;
    const hasMap = await prefetchFor(tiles, setup, { maxTiles, signal }).catch(() => undefined);
    if (signal.aborted) return;
    const backoff = { firstMs: ASK_AGAIN_MS, maxMs: ASK_AGAIN_MS };
    await retry(() => this.#execute((flight) => notePrefetch(flight, hasMap)), { backoff, signal }).catch(() => {});
  }

  async #step(job: Job): Promise<void> {
    try {
      await takeStep(this.#sources, job);
      this.#crashes = 0;
    } catch (error) {
      if (this.#stopped.aborted) return;
      const kind = error instanceof Refusal ? error.kind : undefined;
      const cause = storable(messageOf(error), 500);
      if (kind === "conflict" || kind === "not_found") return this.close();
      this.#sources.metrics.jobFailures.inc(FLIGHT_JOBS);
      if (error instanceof LostBlob) {
        const reason = `The flight cannot go on. ${cause} A skip then tries again.`;
        return this.#execute((flight) => fail(flight, job.after, reason));
      }
      if (kind === "unavailable") {
        await this.#execute((flight) => delay(flight, job.after, cause));
      } else if (++this.#crashes >= MAX_CRASHES) {
        const what = job.task.kind === "finish" ? "the last optimisation" : `photo ${job.task.frameId}`;
        const reason = `The localizer failed ${this.#crashes} times on ${what}: ${cause}`;
        this.#sources.logger.error({ err: error, flightId: job.flightId }, "A flight has failed");
        return this.#execute((flight) => fail(flight, job.after, reason));
      }
      throw error;
    }
  }

  #execute(decide: (flight: Flight) => Decision<FlightEvent>): Promise<void> {
    return this.#sources.flights.execute(this.#flightId, systemOrigin("localizer"), { decide, answer() {} });
  }
}
