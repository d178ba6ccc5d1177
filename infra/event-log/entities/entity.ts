import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { overlaps } from "#domain/audit/losses.js";
import { Refusal } from "#domain/decision.js";
import { storable } from "../../input/text.js";
import { messageOf } from "../../process/errors.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Commit } from "../log/commit.js";
import type { Mark } from "../log/cursor.js";
import type { EventLog } from "../log/log.js";
import { isWithin, type Stream, streamName } from "../log/streams.js";
import type { Snapshots } from "./snapshots.js";
import type { Unreadable } from "./unreadable.js";

/** A snapshot is taken once the log since the last is this large, or as large as that snapshot if it was larger. */
const SNAPSHOT_EVERY_BYTES = 2 ** 20;

export interface EntitySources {
  log: EventLog;
  snapshots: Snapshots;
  unreadable: Unreadable;
  logger: Logger;
}

/** A private copy of an entity's state, which a group of commands changes before its commit is certain. */
export interface Draft<State> {
  state: State;
  basedOn?: Mark;
}

/** One entity in memory. `state` only ever reflects what is in the log. */
export class Entity<State, Event extends DomainEvent> {
  readonly stream: Stream;
  readonly aggregate: Aggregate<State, Event>;
  state: State;
  last?: Mark;
  #sources: EntitySources;
  #loading?: Promise<void>;
  #loaded = false;
  /** The newest commit that went by while it was loading. */
  #missed = 0;
  #spare?: Draft<State>;
  #bytesToSnapshot = SNAPSHOT_EVERY_BYTES;
  /** Set for good by a commit that it cannot fold. */
  #refusal?: string;

  constructor(aggregate: Aggregate<State, Event>, entityId: string, sources: EntitySources) {
    this.aggregate = aggregate;
    this.stream = { kind: aggregate.kind, entityId };
    this.state = aggregate.initialState();
    this.#sources = sources;
  }

  get sequence(): number {
    return this.last?.sequence ?? 0;
  }

  /** Whether `state` may be read with no `load` first. */
  get isReady(): boolean {
    return this.#loaded && !this.#refusal;
  }

  async load(): Promise<void> {
    if (!this.#loaded) {
      this.#loading ??= this.#load().finally(() => {
        this.#loading = undefined;
      });
      await this.#loading;
    }
    this.#refuseIfUnreadable();
  }

  /** Brings it up to the log as of this call. */
  async refresh(): Promise<void> {
    await this.#readUpTo(await this.#sources.log.lastOf(this.stream, this.sequence > 0));
    this.#refuseIfUnreadable();
  }

  /** Takes the entity's commits in the order of the log. A repeat is ignored. */
  hear(commit: Commit): void {
    if (this.#loaded) this.#apply(commit);
    else this.#missed = commit.sequence;
  }

  /** The copy is kept between groups and evolved alongside, so only a conflict or a failure costs a clone. */
  takeDraft(): Draft<State> {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare && spare.basedOn?.sequence === this.last?.sequence) return spare;
    return { state: structuredClone(this.state), basedOn: this.last };
  }

  /** `commit` holds the draft's changes, if it has any. */
  returnDraft({ state, basedOn }: Draft<State>, commit?: Commit): void {
    if (commit) this.#apply(commit);
    this.#spare = { state, basedOn: commit ? markOf(commit) : basedOn };
  }

  #refuseIfUnreadable(): void {
    if (this.#refusal) throw new Refusal("unavailable", this.#refusal);
  }

  async #load(): Promise<void> {
    const { log, snapshots } = this.#sources;
    const last = await log.lastOf(this.stream);
    const snapshot = last > 0 && !this.last ? await snapshots.load<State>(this.#snapshotName()) : undefined;
    if (snapshot && (await log.holds(snapshot.mark))) {
      this.state = snapshot.state;
      this.last = snapshot.mark;
      this.#bytesToSnapshot = Math.max(SNAPSHOT_EVERY_BYTES, snapshot.sizeBytes);
    }
    let upTo = 0;
    while (upTo < Math.max(last, this.#missed)) {
      upTo = Math.max(last, this.#missed);
      await this.#readUpTo(upTo);
    }
    this.#loaded = true;
    this.#snapshotIfDue();
  }

  async #readUpTo(upTo: number): Promise<void> {
    for await (const page of this.#sources.log.read({ after: this.sequence, upTo, stream: this.stream })) {
      for (const commit of page) {
        const isLinked = commit.previous === undefined || commit.previous === (this.last?.hash ?? null);
        if (!isLinked && commit.sequence > this.sequence) await this.#searchUpTo(commit.sequence - 1);
        this.#apply(commit);
      }
    }
    if (this.sequence < upTo) await this.#searchUpTo(upTo);
  }

  /** A commit of its own was left out. Only a read of the whole log can tell which, and fetch it or report it lost. */
  async #searchUpTo(upTo: number): Promise<void> {
    const { log } = this.#sources;
    // On a log that is known to be damaged, the keys must still be read.
    if (log.guard.damage || overlaps(log.guard.losses.missing, this.sequence + 1, upTo)) return;
    for await (const page of log.read({ after: this.sequence, upTo }))
      for (const commit of page) if (isWithin(commit.stream, this.stream)) this.#apply(commit);
  }

  #apply(commit: Commit): void {
    if (commit.sequence <= this.sequence) return;
    const spare = this.#spare?.basedOn?.sequence === this.last?.sequence ? this.#spare : undefined;
    const { unreadable, logger } = this.#sources;
    this.#refusal ??= unreadable.inspect(commit, this.aggregate);
    for (const { body, stamp, cursor } of this.#refusal ? [] : commit.events) {
      try {
        this.aggregate.evolve(this.state, body as Event, stamp);
        if (spare) this.aggregate.evolve(spare.state, body as Event, stamp);
      } catch (error) {
        this.#spare = undefined;
        logger.error({ err: error, cursor }, "An entity cannot apply one of its events");
        this.#refusal ??= unreadable.note(commit, { reason: storable(messageOf(error), 200), newer: false });
      }
    }
    this.last = markOf(commit);
    if (spare) spare.basedOn = this.last;
    this.#bytesToSnapshot -= commit.sizeBytes;
    if (this.#loaded) this.#snapshotIfDue();
  }

  #snapshotIfDue(): void {
    if (this.#bytesToSnapshot > 0 || !this.last || this.#refusal) return;
    const { sizeBytes, saved } = this.#sources.snapshots.save(this.#snapshotName(), this.last, this.state);
    this.#bytesToSnapshot = Math.max(SNAPSHOT_EVERY_BYTES, sizeBytes);
    saved.catch((error: unknown) => this.#sources.logger.warn({ err: error }, "Could not save a snapshot"));
  }

  #snapshotName(): string {
    return `${this.aggregate.stateVersion} ${streamName(this.stream)}`;
  }
}

function markOf({ sequence, hash }: Commit): Mark {
  return { sequence, hash };
}
