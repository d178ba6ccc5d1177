import type { Aggregate } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import type { Joining } from "./acquisition.js";

/** Of one session's acquisitions, this many of the latest are searched for a name. A uuid finds any of them. */
const MAX_LISTED = 8;

export type Listing = Joining & { acquisitionUuid: string };
export type DirectoryEvent = { type: "AcquisitionListed" } & Listing;

/** By agent: the latest session that has acquisitions. It says where to look for a name that is no uuid. */
export type Directory = Map<string, { sessionId: string; acquisitionUuids: string[] }>;

/** There is one directory. */
export const DIRECTORY_ID = "acquisitions";

export const directoryAggregate: Aggregate<Directory, DirectoryEvent> = {
  kind: "directory",
  stateVersion: 1,
  initialState: () => new Map(),
  evolve(directory, { agentId, sessionId, acquisitionUuid }) {
    const entry = directory.get(agentId);
    const earlier = entry?.sessionId === sessionId ? entry.acquisitionUuids : [];
    directory.set(agentId, { sessionId, acquisitionUuids: [acquisitionUuid, ...earlier].slice(0, MAX_LISTED) });
  },
};

export function list(directory: Directory, listing: Listing): Decision<DirectoryEvent> {
  const entry = directory.get(listing.agentId);
  const isListed = entry?.sessionId === listing.sessionId && entry.acquisitionUuids.includes(listing.acquisitionUuid);
  return isListed ? accept() : accept({ type: "AcquisitionListed", ...listing });
}
