import { hash, randomUUID } from "node:crypto";
import type { Moment } from "#domain/aggregate.js";
import type { Decision } from "#domain/decision.js";

/** Who asked for a command, and on what occasion. It becomes the metadata of the events. */
export interface Origin {
  actor: string;
  /** One request may issue several commands. */
  requestId: string;
  /** Tells a request's commands apart. */
  part?: string;
  /** Without one, events continue the story of their cause, or start one named by `requestId`. */
  correlationId?: string;
  causationId?: string;
  traceparent?: string;
  /** Makes the request idempotent: a repeat of its `requestId` gets the first answer, if this is the same. */
  fingerprint?: string;
  /** Told the cursor of the command's last event, also on a repeat. */
  onStored?(cursor: string): void;
}

export interface Command<State, Event, Answer> {
  /** The facts that `decide` may recall. It sees the state from before the command's group. */
  needs?(state: State): string[];
  /** May run more than once. May throw a `Refusal`. */
  decide(state: State, moment: Moment): Decision<Event>;
  /** Sees the state after the events and their follow-ups. Must be plain JSON with no secret: it may be kept in the log. */
  answer(state: State, events: readonly Event[]): Answer;
}

export const KEY_REUSED = "This Idempotency-Key was already used for a different request.";

export function commandIdOf({ requestId, part }: Origin): string {
  return part === undefined ? requestId : `${requestId}/${part}`;
}

/** For a command that the server issues by itself, and whose decision is harmless to repeat. */
export function systemOrigin(worker: string): Origin {
  return { actor: `system:${worker}`, requestId: randomUUID() };
}

/** A UUID (version 8) that is the same for the same parts, so that a retry names the same thing. */
export function derivedId(...parts: string[]): string {
  const hex = hash("sha256", JSON.stringify(parts));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}
