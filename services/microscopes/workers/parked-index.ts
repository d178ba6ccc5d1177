import type { SessionEvent } from "#domain/microscopes/events.js";
import type { AcquisitionEvent } from "#domain/microscopes/intake/acquisition.js";
import { namesOf, plainName } from "#domain/microscopes/intake/items.js";
import type { Parked, ParkingEvent } from "#domain/microscopes/parking.js";
import { namesIn } from "../commands/routing.js";

/** The events of other entities are passed over. */
export type Heard = ParkingEvent | AcquisitionEvent | SessionEvent;

const NO_SESSION = "no session";
const sessionKey = (sessionId: string): string => `session ${sessionId}`;
const nameKey = (name: string): string => `name ${name}`;

/** Finds the parked results that an event may have given an owner, at a cost that the others do not add to. */
export class ParkedIndex {
  /** The ids of those to look at again. The caller takes them out. */
  readonly due = new Set<string>();
  #idsByKey = new Map<string, Set<string>>();
  #keysById = new Map<string, string[]>();

  /** A new one is due, since its owner may have appeared just before it was parked. */
  add({ parkedId, sessionId, result }: Parked): void {
    const keys = [
      sessionId === undefined ? NO_SESSION : sessionKey(sessionId),
      ...namesIn(result).map(({ uuid }) => nameKey(plainName(uuid))),
      ...(result.kind === "group_prediction" ? [nameKey(result.groupId)] : []),
    ];
    this.#keysById.set(parkedId, keys);
    for (const key of keys) this.#idsByKey.set(key, (this.#idsByKey.get(key) ?? new Set<string>()).add(parkedId));
    this.due.add(parkedId);
  }

  hear(event: Heard, entityId: string): void {
    switch (event.type) {
      case "ResultParked":
        this.add(event);
        break;
      case "ParkedResultApplied":
      case "ParkedResultDiscarded":
        this.#remove(event.parkedId);
        break;
      case "ItemsRecorded":
        for (const item of event.items)
          for (const name of [plainName(item.uuid), ...namesOf(item)]) this.#markDue(nameKey(name));
        break;
      case "ResultRecorded":
        if (event.result.kind === "group") this.#markDue(nameKey(event.result.groupId));
        break;
      // A closed session waits for no more micrographs.
      case "SessionClosed":
      case "SessionOpened":
      case "AcquisitionJoined":
        this.#markDue(sessionKey("sessionId" in event ? event.sessionId : entityId));
        this.#markDue(NO_SESSION);
    }
  }

  #markDue(key: string): void {
    for (const parkedId of this.#idsByKey.get(key) ?? []) this.due.add(parkedId);
  }

  #remove(parkedId: string): void {
    for (const key of this.#keysById.get(parkedId) ?? []) {
      const ids = this.#idsByKey.get(key);
      if (ids?.delete(parkedId) && ids.size === 0) this.#idsByKey.delete(key);
    }
    this.#keysById.delete(parkedId);
    this.due.delete(parkedId);
  }
}
