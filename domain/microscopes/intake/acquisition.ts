import { type Aggregate, type Fact, type FactKey, fact, factKey } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import { factsOfItem, type Item, type ItemKind, type ItemName, keyOf } from "./items.js";
import { type PictureStored, pictureOf } from "./pictures.js";
import { type ChosenSquare, noteChoice } from "./plan.js";

export interface Joining {
  sessionId: string;
  agentId: string;
}

export type AcquisitionEvent =
  | { type: "AcquisitionClaimed"; owner: string; agentId?: string; tokenHash?: string }
  | ({ type: "AcquisitionJoined" } & Joining)
  | { type: "ItemsRecorded"; items: Item[] }
  | ({ type: "ItemDeleted" } & ItemName)
  | PictureStored;

/** The acquisition that a token of several agents posted, without saying for which. */
export const postedWith = (tokenHash: string): FactKey<string> => factKey("posted", tokenHash);

function factsOf(event: AcquisitionEvent, acquisitionUuid: string): Fact[] {
  if (event.type === "ItemsRecorded") return event.items.flatMap(factsOfItem);
  if (event.type === "PictureStored") return [fact(pictureOf(event), event.sha256)];
  return event.type === "AcquisitionClaimed" && event.tokenHash
    ? [fact(postedWith(event.tokenHash), acquisitionUuid)]
    : [];
}

/** The items themselves are in the index, so this holds only what the rules ask for with every result. */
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
  /** By grid, and then by square: what is to be taken. */
  chosen: Map<string, Map<string, ChosenSquare>>;
}

export const acquisitionAggregate: Aggregate<Acquisition, AcquisitionEvent> = {
  kind: "acquisition",
  stateVersion: 2,
  eventTypes: {
    AcquisitionClaimed: true,
    AcquisitionJoined: true,
    ItemDeleted: true,
    ItemsRecorded: true,
    PictureStored: true,
  },
  initialState: () => ({ changes: 0, deleted: new Set(), chosen: new Map() }),
  factsOf,
  evolve(acquisition, event) {
    if (event.type === "AcquisitionClaimed") Object.assign(acquisition, { owner: event.owner, agentId: event.agentId });
    if (event.type === "AcquisitionJoined") acquisition.joined = { sessionId: event.sessionId, agentId: event.agentId };
    if (event.type === "ItemsRecorded") {
      acquisition.changes += 1;
      for (const item of event.items) noteChoice(acquisition.chosen, item);
    }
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
