import type { Aggregate } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import type { Joining } from "./acquisition.js";

/** Of one session's acquisitions, this many of the latest are searched for a name. A uuid finds any of them. */
const MAX_LISTED = 8;

export type Listing = Joining & { acquisitionUuid: string };
export type Holding = Omit<Listing, "sessionId">;
export type DirectoryEvent = ({ type: "AcquisitionListed" } & Listing) | ({ type: "AcquisitionHeld" } & Holding);

export interface Directory {
  /** By agent: the latest session that has acquisitions. It says where to look for a name that is no uuid. */
  joined: Map<string, { sessionId: string; acquisitionUuids: string[] }>;
  /** By agent: what was reported while it had no session, oldest first. Its next session takes these up. */
  held: Map<string, string[]>;
}

/** There is one directory. */
export const DIRECTORY_ID = "acquisitions";

export const directoryAggregate: Aggregate<Directory, DirectoryEvent> = {
  kind: "directory",
  stateVersion: 2,
  eventTypes: { AcquisitionHeld: true, AcquisitionListed: true },
  initialState: () => ({ joined: new Map(), held: new Map() }),
  evolve({ joined, held }, event) {
    const { agentId, acquisitionUuid } = event;
    if (event.type === "AcquisitionHeld") {
      held.set(agentId, [...(held.get(agentId) ?? []), acquisitionUuid].slice(-MAX_LISTED));
      return;
    }
    const { sessionId } = event;
    const entry = joined.get(agentId);
    const earlier = entry?.sessionId === sessionId ? entry.acquisitionUuids : [];
    joined.set(agentId, { sessionId, acquisitionUuids: [acquisitionUuid, ...earlier].slice(0, MAX_LISTED) });
    for (const [holder, uuids] of held) {
      const rest = uuids.filter((uuid) => uuid !== acquisitionUuid);
      if (rest.length > 0) held.set(holder, rest);
      else held.delete(holder);
    }
  },
};

export function list({ joined }: Directory, listing: Listing): Decision<DirectoryEvent> {
  const entry = joined.get(listing.agentId);
  const isListed = entry?.sessionId === listing.sessionId && entry.acquisitionUuids.includes(listing.acquisitionUuid);
  return isListed ? accept() : accept({ type: "AcquisitionListed", ...listing });
}

export function hold({ held }: Directory, holding: Holding): Decision<DirectoryEvent> {
  const isHeld = held.get(holding.agentId)?.includes(holding.acquisitionUuid);
  return isHeld ? accept() : accept({ type: "AcquisitionHeld", ...holding });
}
