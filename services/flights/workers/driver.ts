import { type Decision, Refusal } from "#domain/decision.js";
import type { FlightEvent } from "#domain/flights/events.js";
import { exists, type Flight, flightAggregate } from "#domain/flights/flight.js";
import { notePrefetch } from "#domain/flights/lifecycle.js";
import type { FlightSetup } from "#domain/flights/placement.js";
import { delay, fail, nextTask } from "#domain/flights/progress.js";
import { derivedId, systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { Bell, pause } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { prefetchFor } from "./local-map.js";
import { type Job, type StepSources, takeStep } from "./steps.js";

/** Of one task in a row, before the flight fails. */
const MAX_CRASHES = 5;
const ASK_AGAIN_MS = 1000;
const CLAIM_SPREAD_MS = 25;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 15_000;

export const FLIGHT_JOBS = { kind: "flight" };

export interface DriverSources extends StepSources {
  store: EventStore;
  prefetchTiles: number;
  logger: Logger;
  metrics: Metrics;
}

/**
 * Does a flight's work until it has none. Workers ask each other who has a flight only to save effort: what keeps a
 * step from being stored twice is the log.
 */
export class Driver {
  /** Rung when the flight changes. */
  readonly bell = new Bell();
  #sources: DriverSources;
  #flightId: string;
  #stopped: AbortSignal;
  #release?: () => void;
  #prefetch?: AbortController;
  #failures = 0;
  #crashes = 0;
  #hasNotedGap = false;

  constructor(sources: DriverSources, flightId: string, stopped: AbortSignal) {
    this.#sources = sources;
    this.#flightId = flightId;
    this.#stopped = stopped;
  }

  /** Never rejects. `onIdle` is called in the same turn in which the flight is seen to have no work. */
  async run(onIdle: () => void): Promise<void> {
    const { store, logger } = this.#sources;
    while (!this.#stopped.aborted) {
      try {
        const flight = await store.entities.read(flightAggregate, this.#flightId);
        if (!exists(flight) || (flight.isPrefetched && flight.phase !== "processing")) {
          // A blocked flight is soon at work again.
          if (flight.phase !== "blocked") this.#sources.placers.forget(this.#flightId);
          onIdle();
          break;
        }
        if (this.#release) await this.#work(flight);
        else await this.#claim();
      } catch (error) {
        if (this.#stopped.aborted) break;
        if (this.#failures === 0)
          logger.warn({ err: error, flightId: this.#flightId }, "Could not go on with a flight; trying again");
        await pause(Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++), this.#stopped);
      }
    }
    this.#letGo();
  }

  async #claim(): Promise<void> {
    const { broker } = this.#sources.store;
    const address = `flight-${derivedId(this.#flightId)}`;
    // All workers hear of a flight in the same instant, and would all find it free.
    await pause(Math.random() * CLAIM_SPREAD_MS, this.#stopped);
    if (await askPeer(broker, address, "at work?")) return pause(ASK_AGAIN_MS, this.#stopped);
    this.#release = answerPeers(broker, address, () => true);
    this.#sources.metrics.jobs.inc(FLIGHT_JOBS);
  }

  #letGo(): void {
    this.#prefetch?.abort();
    if (this.#release) this.#sources.metrics.jobs.dec(FLIGHT_JOBS);
    this.#release?.();
    this.#prefetch = undefined;
    this.#release = undefined;
  }

  async #work(flight: Flight): Promise<void> {
    const setup = flight.created?.setup as FlightSetup;
    if (!flight.isPrefetched && !this.#prefetch) void this.#fetchAhead(setup);
    const next = nextTask(flight, this.#sources.patience);
    const waitMs = (next?.dueAtMs ?? Infinity) - Date.now();
    if (next && waitMs <= 0)
      await this.#step({
        flightId: this.#flightId,
        setup,
        after: flight.steps,
        task: next.task,
        hadMap: flight.hasMap,
        onGap: (cause) => this.#noteGap(cause),
      });
    else await this.bell.wait(this.#stopped, waitMs);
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
    while (!signal.aborted) {
      try {
        return await this.#tell((flight) => notePrefetch(flight, hasMap));
      } catch {
        await pause(ASK_AGAIN_MS, signal);
      }
    }
  }

  async #step(job: Job): Promise<void> {
    try {
      await takeStep(this.#sources, job);
      this.#failures = 0;
      this.#crashes = 0;
    } catch (error) {
      if (this.#stopped.aborted) return;
      const kind = error instanceof Refusal ? error.kind : undefined;
      const cause = storable(messageOf(error), 500);
      if (kind === "conflict" || kind === "not_found") return this.#letGo();
      this.#sources.metrics.jobFailures.inc(FLIGHT_JOBS);
      if (kind === "unavailable") {
        await this.#tell((flight) => delay(flight, job.after, cause));
      } else if (++this.#crashes >= MAX_CRASHES) {
        const what = job.task.kind === "finish" ? "the last optimisation" : `photo ${job.task.frameId}`;
        const reason = `The localizer failed ${this.#crashes} times on ${what}: ${cause}`;
        this.#sources.logger.error({ err: error, flightId: job.flightId }, "A flight has failed");
        return this.#tell((flight) => fail(flight, job.after, reason));
      }
      throw error;
    }
  }

  #tell(decide: (flight: Flight) => Decision<FlightEvent>): Promise<void> {
    return this.#sources.flights.execute(this.#flightId, systemOrigin("localizer"), { decide, answer() {} });
  }
}
