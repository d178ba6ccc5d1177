import { mayActAs, type Principal } from "../../access/roles.js";
import { accept, type Decision, Refusal, type Refused, refuse } from "../../decision.js";
import { isOpenFor, type Session } from "../state.js";
import { type Acquisition, type AcquisitionEvent, isDeleted } from "./acquisition.js";
import { type Item, keyOf, PARENT_KINDS } from "./items.js";

export interface Poster {
  principal: Principal;
  /** The agent that the items are posted for. */
  agentId?: string;
}

/** Another request revised one of the same items first. Load them again and retry. */
export class RevisionConflict extends Error {}

/** The agent that a request names, or else the only one that its key is for. */
export function agentPostedFor({ principal, agentId: named }: Poster): string | undefined {
  const agentId = named ?? (principal.agentIds.length === 1 ? principal.agentIds[0] : undefined);
  if (agentId === undefined || mayActAs(principal, agentId)) return agentId;
  throw new Refusal("forbidden", `This key is not for agent ${agentId}.`);
}

export function checkItemCount(count: number, most: number): Refused | undefined {
  if (count <= most) return undefined;
  return refuse("too_large", `The request holds ${count} items, tiles included; the most is ${most}.`);
}

/** An agent's key reaches what it posted, what was posted for its agent, and what steers its agent's session. */
export function checkAccess(
  { owner, agentId, joined }: Acquisition,
  acquisitionUuid: string,
  { role, actor, agentIds }: Principal,
): Refused | undefined {
  if (role !== "agent" || (owner === undefined && !joined) || owner === actor) return undefined;
  if ([agentId, joined?.agentId].some((id) => id !== undefined && agentIds.includes(id))) return undefined;
  return refuse("forbidden", `Acquisition ${acquisitionUuid} is another agent's.`);
}

export type RecordItems = Poster & { acquisitionUuid: string; items: Item[] };

/** The first poster becomes the owner. `isAnyStored` says that the log already has one of these revisions. */
export function recordItems(
  acquisition: Acquisition,
  { acquisitionUuid, items, principal, agentId }: RecordItems,
  isAnyStored: boolean,
): Decision<AcquisitionEvent> {
  const refused = checkAccess(acquisition, acquisitionUuid, principal);
  if (refused) return refused;
  if (isAnyStored) throw new RevisionConflict();
  const recorded: AcquisitionEvent = { type: "ItemsRecorded", items };
  if (acquisition.owner !== undefined) return accept(recorded);
  return accept<AcquisitionEvent>({ type: "AcquisitionClaimed", owner: principal.actor, agentId }, recorded);
}

export function deleteItem(acquisition: Acquisition, item: Item): Decision<AcquisitionEvent> {
  return isDeleted(acquisition, item) ? accept() : accept({ type: "ItemDeleted", kind: item.kind, uuid: item.uuid });
}

/**
 * After another acquisition has won some of these items' uuids, by `keyOf`. The log and the read models pass over the lost
 * ones by themselves, but what was stored in them would seem to lie in the winner's.
 */
export function deleteOrphans(items: Item[], lost: ReadonlySet<string>): Decision<AcquisitionEvent> {
  const orphans = items.filter((item) => {
    const kind = PARENT_KINDS[item.kind];
    return kind && !lost.has(keyOf(item)) && lost.has(keyOf({ kind, uuid: item.within[kind] ?? "" }));
  });
  return accept(...orphans.map(({ kind, uuid }): AcquisitionEvent => ({ type: "ItemDeleted", kind, uuid })));
}

export interface JoinPlan {
  /** The acquisition joins the active session of one of these agents, if exactly one has one. */
  agentIds: readonly string[];
  /** If none has one, the acquisition is held for this agent's next session. */
  holdFor?: string;
}

/** Which session an acquisition may join after a post. `session` is the one it has joined. Undefined if it stays. */
export function planJoin(
  acquisition: Acquisition,
  session: Session | undefined,
  { principal, agentId: named }: Poster,
): JoinPlan | undefined {
  const { joined, owner, agentId = named } = acquisition;
  if (joined && isOpenFor(session, joined.agentId)) return undefined;
  // A pipeline or a person who annotates an old acquisition must not let its results steer the next grid.
  if (joined && named === undefined && principal.role !== "agent" && principal.actor !== owner) return undefined;
  return {
    agentIds: agentId !== undefined && mayActAs(principal, agentId) ? [agentId] : principal.agentIds,
    holdFor: joined ? undefined : agentId,
  };
}
