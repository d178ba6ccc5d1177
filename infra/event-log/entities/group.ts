import type { Aggregate, DomainEvent, Fact, FactKey, Moment } from "#domain/aggregate.js";
import { Refusal } from "#domain/decision.js";
import { answerOf, factsOfReceipt, fingerprintOf, type Known } from "../facts/facts.js";
import { encodeData, encodeEvent, type NewEvent, type Receipt } from "../log/commit.js";
import { type Command, commandIdOf, KEY_REUSED, type Origin } from "./command.js";
import { newEventId } from "./event-ids.js";

const GROUP_BYTES = 512 * 1024;
/** What is left of JetStream's 1 MiB for one command's events, after their follow-ups and a receipt. */
const COMMAND_BYTES = 960 * 1024;
/** JetStream's 1 MiB, less the commit's own fields and the message's headers. */
const COMMIT_BYTES = 2 ** 20 - 8192;
/** More than an event's metadata can take, with every id at its limit. */
const METADATA_BYTES = 1024;
/** A command's first follow-ups always share its commit, however full that is. */
const ASSURED_FOLLOW_UPS = 4;

/** Where a command's last event is: in the commit being made, or, for a repeat, in an earlier one. */
export interface Place {
  sequence?: number;
  offset: number;
}

export type Verdict = { error: unknown } | { answer: unknown; place?: Place; hasMoreFollowUps?: boolean };

export interface GroupOptions<State, Event extends DomainEvent> {
  aggregate: Aggregate<State, Event>;
  entityId: string;
  /** Changed as commands are accepted. */
  state: State;
  known: Map<string, Known>;
  nowMs: number;
}

export function factsNeeded<State, Event>(
  state: State,
  origin: Origin,
  command: Command<State, Event, unknown>,
): string[] {
  const needed = command.needs?.(state) ?? [];
  return origin.fingerprint === undefined ? needed : [...needed, fingerprintOf(origin.requestId)];
}

/** A receipt states both facts, so only a request that is `known` to have been seen can have an answer. */
export function answersNeeded(origins: Origin[], known: Map<string, Known>): string[] {
  const repeats = origins.filter(({ requestId }) => known.has(fingerprintOf(requestId)));
  return repeats.map((origin) => answerOf(commandIdOf(origin)));
}

/** Decides commands one after another, each on what the ones before it left, and gathers their events into one commit. */
export class Group<State, Event extends DomainEvent> {
  readonly events: NewEvent<Event>[] = [];
  readonly encoded: string[] = [];
  readonly receipts: Receipt[] = [];
  #sizeBytes = 0;
  #options: GroupOptions<State, Event>;
  #established = new Map<string, Place & { value: unknown }>();
  #moment: Moment;

  constructor(options: GroupOptions<State, Event>) {
    this.#options = options;
    this.#moment = {
      nowMs: options.nowMs,
      recall: <Value>(key: FactKey<Value>) => this.#find(key)?.value as Value | undefined,
    };
  }

  /** Undefined if the command has to wait for the next commit. If it throws, the group and its state are spoiled. */
  add(origin: Origin, command: Command<State, Event, unknown>): Verdict | undefined {
    const repeated = this.#repeatOf(origin);
    if (repeated) return repeated;
    const { state } = this.#options;
    let events: Event[];
    try {
      const decision = command.decide(state, this.#moment);
      if ("refusal" in decision) throw new Refusal(decision.refusal.kind, decision.refusal.detail);
      events = decision.events;
    } catch (error) {
      return { error };
    }

    const data = events.map(encodeData);
    const sizeBytes = data.reduce((sum, text) => sum + Buffer.byteLength(text) + METADATA_BYTES, 0);
    if (sizeBytes > COMMAND_BYTES) {
      return {
        error: new Refusal("too_large", `This would store ${sizeBytes} bytes at once; the most is ${COMMAND_BYTES}.`),
      };
    }
    if (this.events.length > 0 && this.#sizeBytes + sizeBytes > GROUP_BYTES) return undefined;

    const first = this.events.length;
    for (const [index, event] of events.entries()) this.#record(event, data[index] ?? "", origin, first);
    const hasMoreFollowUps = this.#followUp(origin, first);
    const answer = command.answer(state, events);
    if (this.events.length === first) return { answer };
    this.#keepReceipt(origin, answer);
    if (this.#sizeBytes > COMMIT_BYTES)
      throw new Refusal("too_large", `This would store ${this.#sizeBytes} bytes at once; the most is ${COMMIT_BYTES}.`);
    return { answer, place: { offset: this.events.length - 1 }, hasMoreFollowUps };
  }

  #find(key: string): (Place & { value: unknown }) | undefined {
    return this.#established.get(key) ?? this.#options.known.get(key);
  }

  #establish(facts: Fact[]): void {
    for (const { key, value } of facts) this.#established.set(key, { value, offset: this.events.length - 1 });
  }

  #repeatOf(origin: Origin): Verdict | undefined {
    if (origin.fingerprint === undefined) return undefined;
    const fingerprint = this.#moment.recall(fingerprintOf(origin.requestId));
    if (fingerprint === undefined) return undefined;
    if (fingerprint !== origin.fingerprint) return { error: new Refusal("conflict", KEY_REUSED) };
    const key = answerOf(commandIdOf(origin));
    const first = this.#moment.recall(key);
    return first && { answer: first.answer, place: this.#find(key) };
  }

  #keepReceipt(origin: Origin, answer: unknown): void {
    const { requestId, fingerprint } = origin;
    if (fingerprint === undefined) return;
    const text = JSON.stringify({ commandId: commandIdOf(origin), requestId, fingerprint, answer } satisfies Receipt);
    // A copy, since the answer may share parts with the state, and a repeat is answered from the commit in memory.
    const receipt: Receipt = JSON.parse(text);
    this.receipts.push(receipt);
    this.#sizeBytes += Buffer.byteLength(text);
    this.#establish(factsOfReceipt(receipt));
  }

  /** True if the commit filled up before the follow-ups ran out. */
  #followUp(origin: Origin, first: number): boolean {
    const { aggregate, state, nowMs } = this.#options;
    for (let count = 0; ; count++) {
      const event = aggregate.followUp?.(state, nowMs);
      if (!event) return false;
      if (count >= ASSURED_FOLLOW_UPS && this.#sizeBytes > GROUP_BYTES) return true;
      this.#record(event, encodeData(event), origin, first, true);
    }
  }

  /** `first` is where the command's own events begin. */
  #record(body: Event, data: string, origin: Origin, first: number, isFollowUp = false): void {
    const { aggregate, entityId, state, nowMs } = this.#options;
    const own = aggregate.causeOf?.(state, body);
    const cause = own ?? (this.events.length > first ? this.events.at(-1)?.stamp : undefined);
    const story = own && (isFollowUp || origin.correlationId === undefined) ? own : origin;
    const event: NewEvent<Event> = {
      stamp: {
        eventId: newEventId(),
        timeMs: nowMs,
        correlationId: story.correlationId ?? origin.requestId,
        traceparent: story.traceparent ?? origin.traceparent,
      },
      version: (aggregate.upcasts?.[body.type as Event["type"]]?.length ?? 0) + 1,
      actor: origin.actor,
      commandId: commandIdOf(origin),
      causationId: cause?.eventId ?? origin.causationId,
      body,
    };
    const encoded = encodeEvent(event, data);
    this.events.push(event);
    this.encoded.push(encoded);
    this.#sizeBytes += Buffer.byteLength(encoded);
    aggregate.evolve(state, body, event.stamp);
    this.#establish(aggregate.factsOf?.(body, entityId) ?? []);
  }
}
