import type { DomainEvent } from "./aggregate.js";

export interface NamedBlob {
  sha256: string;
  /** For a person, such as "photo 7 of flight north". */
  what: string;
  /** What `releasedBy` knows this naming by. */
  key?: string;
}

/** How the events of one kind of entity name blobs that must be in the store. */
export interface BlobNames<Event extends DomainEvent = DomainEvent> {
  kind: string;
  namedBy(event: Event, entityId: string): NamedBlob[];
  /** After an event of one of these types, the entity no longer needs what it named before. */
  droppedBy?: readonly Event["type"][];
  /** The key of one earlier naming that is no longer needed after this event. */
  releasedBy?(event: Event): string | undefined;
}
