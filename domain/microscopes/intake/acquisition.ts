import type { Aggregate } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import { factsOfItem, type Item, type ItemKind, type ItemName, keyOf } from "./items.js";

export interface Joining {
  sessionId: string;
  agentId: string;
}

export type AcquisitionEvent =
  | { type: "AcquisitionClaimed"; owner: string; agentId?: string }
  | ({ type: "AcquisitionJoined" } & Joining)
  | { type: "ItemsRecorded"; items: Item[] }
  | ({ type: "ItemDeleted" } & ItemName);

/** The items themselves are in the index, so this stays small however much is acquired. */
export interface Acquisition {
  /** The actor that first posted it. */
  owner?: string;
  /** The agent that it was posted for. */
  agentId?: string;
  /** The session that its results steer. A session may name an acquisition before that is posted. */
  joined?: Joining;
  /** Rises with each change to an item. */
  changes: number;
  deleted: Set<string>;
}

export const acquisitionAggregate: Aggregate<Acquisition, AcquisitionEvent> = {
  kind: "acquisition",
  stateVersion: 1,
  eventTypes: { AcquisitionClaimed: true, AcquisitionJoined: true, ItemDeleted: true, ItemsRecorded: true },
  initialState: () => ({ changes: 0, deleted: new Set() }),
  factsOf: (event) => (event.type === "ItemsRecorded" ? event.items.flatMap(factsOfItem) : []),
  evolve(acquisition, event) {
    if (event.type === "AcquisitionClaimed") Object.assign(acquisition, { owner: event.owner, agentId: event.agentId });
    if (event.type === "AcquisitionJoined") acquisition.joined = { sessionId: event.sessionId, agentId: event.agentId };
    if (event.type === "ItemsRecorded") acquisition.changes += 1;
    if (event.type === "ItemDeleted") acquisition.deleted.add(keyOf(event));
  },
};

export function join({ joined }: Acquisition, joining: Joining): Decision<AcquisitionEvent> {
  return joined?.sessionId === joining.sessionId ? accept() : accept({ type: "AcquisitionJoined", ...joining });
}

/** Deleting an item deletes what it holds. */
export function isDeleted({ deleted }: Acquisition, item: Item): boolean {
  if (deleted.size === 0) return false;
  return (
    deleted.has(keyOf(item)) ||
    Object.entries(item.within).some(([kind, uuid]) => deleted.has(keyOf({ kind: kind as ItemKind, uuid })))
  );
}
