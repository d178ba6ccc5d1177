import type { DomainEvent } from "#domain/aggregate.js";
import { accept, Refusal } from "#domain/decision.js";
import { endOfTurn, pause } from "../../process/waiting.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { FactIndex } from "../facts/fact-index.js";
import type { Known } from "../facts/facts.js";
import type { Commit } from "../log/commit.js";
import type { EventLog } from "../log/log.js";
import { streamName } from "../log/streams.js";
import type { Command, Origin } from "./command.js";
import type { Entity } from "./entity.js";
import { answersNeeded, factsNeeded, Group, type Verdict } from "./group.js";

const MAX_WAITING = 50_000;
const MAX_GROUP_COMMANDS = 512;
const MAX_CONFLICTS = 100;

export interface QueueSources {
  log: EventLog;
  index: FactIndex;
  metrics: Metrics;
  nowMs(): number;
}

interface Waiting<State, Event> {
  origin: Origin;
  command: Command<State, Event, unknown>;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
}

/**
 * Load, decide, append and retry for one entity. Commands that arrive while an append is in flight share the next
 * commit, and so its fsync. Every answer, a refusal too, waits until the log has confirmed what it was decided on.
 */
export class CommandQueue<State, Event extends DomainEvent> {
  #waiting: Waiting<State, Event>[] = [];
  #running = false;
  /** In the next group. */
  #mostCommands = MAX_GROUP_COMMANDS;
  #entity: Entity<State, Event>;
  #sources: QueueSources;

  constructor(entity: Entity<State, Event>, sources: QueueSources) {
    this.#entity = entity;
    this.#sources = sources;
  }

  submit<Answer>(origin: Origin, command: Command<State, Event, Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.length >= MAX_WAITING) {
        throw new Refusal(
          "busy",
          `${MAX_WAITING} commands are already waiting for ${streamName(this.#entity.stream)}.`,
        );
      }
      this.#waiting.push({ origin, command, resolve: resolve as (answer: unknown) => void, reject });
      if (!this.#running) void this.#run();
    });
  }

  async #run(): Promise<void> {
    this.#running = true;
    let conflicts = 0;
    try {
      await endOfTurn();
      while (this.#waiting.length > 0) {
        this.#sources.log.guard.throwIfHalted();
        await this.#entity.load();
        if (await this.#commitGroup()) {
          conflicts = 0;
          continue;
        }
        this.#sources.metrics.conflicts.inc();
        if (++conflicts > MAX_CONFLICTS)
          throw new Refusal("unavailable", `Other gateways keep changing ${streamName(this.#entity.stream)}.`);
        if (conflicts > 1) await pause(Math.random() * conflicts);
        await this.#entity.refresh();
      }
    } catch (error) {
      for (const { reject } of this.#waiting.splice(0)) reject(error);
    } finally {
      this.#running = false;
    }
  }

  /** False if the entity had moved on, so that the same commands must be decided again. */
  async #commitGroup(): Promise<boolean> {
    const { log } = this.#sources;
    const { stream } = this.#entity;
    const draft = this.#entity.takeDraft();
    const expected = draft.basedOn?.sequence ?? 0;
    const { candidates, keys } = this.#candidatesFor(draft.state);
    const known = await this.#lookUp(candidates, keys, expected);
    const decided = this.#decide(candidates, draft.state, known);
    if (!decided) return true;

    const { group, verdicts } = decided;
    const { events, encoded, receipts } = group;
    const commit =
      events.length > 0 ? await log.append({ stream, previous: draft.basedOn, events, encoded, receipts }) : undefined;
    const confirmed = events.length > 0 ? commit !== undefined : (await log.lastOf(stream, expected > 0)) === expected;
    if (confirmed || events.length === 0) this.#entity.returnDraft(draft, commit);
    if (!confirmed) return false;
    for (const [index, waiting] of this.#waiting.splice(0, verdicts.length).entries()) {
      this.#settle(waiting, verdicts[index] as Verdict, commit).catch(waiting.reject);
    }
    return true;
  }

  /** The commands of the next group, and the facts that they need. One that cannot name its facts is rejected. */
  #candidatesFor(state: State): { candidates: Waiting<State, Event>[]; keys: Set<string> } {
    const keys = new Set<string>();
    const candidates: Waiting<State, Event>[] = [];
    for (const waiting of this.#waiting.slice(0, this.#mostCommands)) {
      try {
        for (const key of factsNeeded(state, waiting.origin, waiting.command)) keys.add(key);
        candidates.push(waiting);
      } catch (error) {
        this.#waiting.splice(candidates.length, 1);
        waiting.reject(error);
      }
    }
    this.#mostCommands = MAX_GROUP_COMMANDS;
    return { candidates, keys };
  }

  /**
   * Undefined if a command threw after it had begun to change the state, which is then of no more use. The commands
   * before it are decided again as a group of their own. Once it is the first and throws, it alone is rejected.
   */
  #decide(
    candidates: Waiting<State, Event>[],
    state: State,
    known: Map<string, Known>,
  ): { group: Group<State, Event>; verdicts: Verdict[] } | undefined {
    const { aggregate, stream } = this.#entity;
    const group = new Group({ aggregate, entityId: stream.entityId, state, known, nowMs: this.#sources.nowMs() });
    const verdicts: Verdict[] = [];
    try {
      for (const { origin, command } of candidates) {
        const verdict = group.add(origin, command);
        if (!verdict) break;
        verdicts.push(verdict);
      }
      return { group, verdicts };
    } catch (error) {
      if (verdicts.length > 0) this.#mostCommands = verdicts.length;
      else this.#waiting.shift()?.reject(error);
      return undefined;
    }
  }

  async #lookUp(candidates: Waiting<State, Event>[], keys: Set<string>, expected: number): Promise<Map<string, Known>> {
    const { log, index } = this.#sources;
    if (keys.size === 0) return new Map();
    // An idempotency key may first have been used on another entity, through another gateway.
    const idempotent = candidates.map(({ origin }) => origin).filter(({ fingerprint }) => fingerprint !== undefined);
    const asOf = idempotent.length > 0 ? await log.head() : expected;
    const known = await index.lookUp(keys, asOf);
    const answers = known.size > 0 ? answersNeeded(idempotent, known) : [];
    return answers.length > 0 ? new Map([...known, ...(await index.lookUp(answers, asOf))]) : known;
  }

  async #settle({ origin, resolve, reject }: Waiting<State, Event>, verdict: Verdict, commit?: Commit): Promise<void> {
    if ("error" in verdict) return reject(verdict.error);
    const { answer, place, hasMoreFollowUps } = verdict;
    if (place && origin.onStored) {
      const holder = place.sequence === undefined ? commit : await this.#sources.log.at(place.sequence);
      const cursor = holder?.events[place.offset]?.cursor;
      if (cursor) origin.onStored(cursor);
    }
    if (hasMoreFollowUps)
      await this.submit({ ...origin, fingerprint: undefined }, { decide: () => accept(), answer() {} });
    resolve(answer);
  }
}
