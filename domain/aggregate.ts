import type { JsonObject } from "./json.js";

export interface DomainEvent {
  type: string;
}

/** The identity that an event is given when it is recorded. Later events name it as their cause. */
export interface Stamp {
  eventId: string;
  timeMs: number;
  correlationId: string;
  traceparent?: string;
}

/**
 * Names something that must be remembered for longer than an entity's state holds it. A fact is derived from one event,
 * and again whenever it is read, so it must rest on that event alone. Of two events that state one key, the later counts.
 */
export type FactKey<Value> = string & { readonly value?: Value };
export type Fact = { key: string; value: unknown };

export function factKey<Value>(...parts: string[]): FactKey<Value> {
  return JSON.stringify(parts);
}

export function fact<Value>(key: FactKey<Value>, value: Value): Fact {
  return { key, value };
}

/** What a decision may know of the world beyond its entity. */
export interface Moment {
  nowMs: number;
  /** Answers for the facts that the command said it needs, and for those that the same commit establishes. */
  recall<Value>(key: FactKey<Value>): Value | undefined;
}

/** Turns the data of one version of an event into that of the next. */
export type Upcast = (data: JsonObject) => JsonObject;

export interface Aggregate<State, Event extends DomainEvent> {
  /** The first part of its entities' stream names. */
  kind: string;
  /** Raise it when `State` or `evolve` changes: snapshots of another version are ignored. */
  stateVersion: number;
  /** 1 by default. Raise it when an event that has been released gives other facts: the index is then made again. */
  factsVersion?: number;
  /** Every type that `evolve` knows. An entity whose log holds another is refused, since its state would be a guess. */
  eventTypes: Readonly<Record<Event["type"], true>>;
  initialState(): State;
  /** Changes the state in place, so that an event costs the same however much is open. Never changes the event. */
  evolve(state: State, event: Event, stamp: Stamp): void;
  /** The next event that the state calls for by itself. It is asked after every command until there is none. */
  followUp?(state: State, nowMs: number): Event | undefined;
  /** The earlier event that caused this one, where the cause is not the current command. */
  causeOf?(state: State, event: Event): Stamp | undefined;
  factsOf?(event: Event, entityId: string): Fact[];
  /** An event type's version is one more than the number of its upcasts. */
  upcasts?: { [Type in Event["type"]]?: Upcast[] };
}
