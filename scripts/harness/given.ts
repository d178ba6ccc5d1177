import * as assert from "node:assert/strict";
import type { Aggregate, DomainEvent, FactKey, Moment, Stamp } from "#domain/aggregate.js";
import type { Decision, RefusalKind, Refused } from "#domain/decision.js";

export const START_MS = Date.UTC(2025, 2, 1);

/** More than any example needs: an aggregate that gets this far would never stop. */
const MAX_FOLLOW_UPS = 100_000;

export interface Command<State, Event> {
  needs?(state: State): string[];
  decide(state: State, moment: Moment): Decision<Event>;
}

/** An event that happened, a command that was accepted, or time that went by with nothing done about it. */
export type Step<State, Event> = Event | Command<State, Event> | { laterMs: number };

export function later(laterMs: number): { laterMs: number } {
  return { laterMs };
}

/** As the log gives a value back: a copy with no undefined fields. */
function stored<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value));
}

/** One entity, run as the event store runs it: decide, evolve, then follow up until nothing is left. */
export class Story<State, Event extends DomainEvent> {
  readonly state: State;
  readonly history: { event: Event; stamp: Stamp }[] = [];
  nowMs = START_MS;
  /** What the latest `when` led to. */
  events: Event[] = [];
  refusal?: Refused["refusal"];
  #aggregate: Aggregate<State, Event>;
  #entityId: string;
  #facts: Map<string, unknown>;

  /** Stories that share `facts` are entities of one log. */
  constructor(aggregate: Aggregate<State, Event>, entityId: string, facts = new Map<string, unknown>()) {
    this.#aggregate = aggregate;
    this.#entityId = entityId;
    this.#facts = facts;
    this.state = aggregate.initialState();
  }

  given(...steps: Step<State, Event>[]): this {
    for (const step of steps) {
      if ("laterMs" in step) this.nowMs += step.laterMs;
      else if ("decide" in step) assert.equal(this.when(step).refusal, undefined);
      else this.#record(step, new Map());
    }
    return this;
  }

  /** Several commands share a commit: each recalls only what was asked for before it, or established in it. */
  when(...commands: Command<State, Event>[]): this {
    const needed = commands.flatMap((command) => command.needs?.(this.state) ?? []);
    const known = new Map(needed.map((key) => [key, this.#facts.get(key)]));
    const moment = { nowMs: this.nowMs, recall: <Value>(key: FactKey<Value>) => known.get(key) as Value | undefined };
    this.events = [];
    this.refusal = undefined;
    for (const command of commands) {
      const decision = command.decide(this.state, moment);
      if ("refusal" in decision) this.refusal = decision.refusal;
      else this.#commit(decision.events, known);
    }
    return this;
  }

  expect(...events: Event[]): this {
    assert.deepEqual(this.refusal ?? this.events, stored(events));
    return this;
  }

  expectTypes(...types: Event["type"][]): this {
    assert.deepEqual(this.refusal ?? this.events.map(({ type }) => type), types);
    return this;
  }

  expectRefusal(kind: RefusalKind, detail: RegExp): this {
    assert.equal(this.refusal?.kind ?? this.events, kind);
    assert.match(this.refusal?.detail ?? "", detail);
    return this;
  }

  /** The state that a process gets from the log, after a snapshot of that many events. */
  replayed(snapshotAt = 0): State {
    let state = this.#aggregate.initialState();
    for (const [index, { event, stamp }] of this.history.entries()) {
      if (index === snapshotAt) state = structuredClone(state);
      this.#aggregate.evolve(state, stored(event), stamp);
    }
    return state;
  }

  #commit(events: Event[], known: Map<string, unknown>): void {
    for (const event of events) this.#record(event, known);
    for (let count = 0; count < MAX_FOLLOW_UPS; count++) {
      const event = this.#aggregate.followUp?.(this.state, this.nowMs);
      if (!event) return;
      this.#record(event, known);
    }
    assert.fail("The follow-ups do not end.");
  }

  #record(body: Event, known: Map<string, unknown>): void {
    const number = this.history.length + 1;
    const stamp = { eventId: `event-${number}`, timeMs: this.nowMs, correlationId: `story-${number}` };
    const event = stored(body);
    this.history.push({ event, stamp });
    this.events.push(event);
    this.#aggregate.evolve(this.state, stored(body), stamp);
    for (const { key, value } of this.#aggregate.factsOf?.(event, this.#entityId) ?? []) {
      if (this.#facts.has(key)) assert.deepEqual(value, this.#facts.get(key), `The fact ${key} has changed.`);
      this.#facts.set(key, value);
      known.set(key, value);
    }
  }
}

export function givenFor<State, Event extends DomainEvent>(
  aggregate: Aggregate<State, Event>,
  entityId: string,
): (...steps: Step<State, Event>[]) => Story<State, Event> {
  return (...steps) => new Story(aggregate, entityId).given(...steps);
}
