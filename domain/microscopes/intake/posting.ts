import { mayActAs, type Principal } from "../../access/roles.js";
import { accept, type Decision, Refusal, type Refused, refuse } from "../../decision.js";
import { isOpenFor, type Session } from "../state.js";
import { type Acquisition, type AcquisitionEvent, isDeleted } from "./acquisition.js";
import { type Item, type ItemChange, keyOf, PARENT_KINDS } from "./items.js";

export interface Poster {
  principal: Principal;
  /** The agent that the items are posted for. */
  agentId?: string;
}

/** Another request revised one of the same items first. Load them again and retry. */
export class RevisionConflict extends Error {}

/** The agent that a request names, or else the only one that its key is for, or the one that is called like its instrument. */
export function agentPostedFor({ principal, agentId: named }: Poster, changes: ItemChange[] = []): string | undefined {
  const { computer_name, instrument_id } = changes.find(({ kind }) => kind === "acquisition")?.fields ?? {};
  const names = [computer_name, instrument_id].map((name) => String(name ?? "").toLowerCase());
  const { agentIds } = principal;
  const [only, another] = agentIds.length > 1 ? agentIds.filter((id) => names.includes(id.toLowerCase())) : agentIds;
  const agentId = named ?? (another === undefined ? only : undefined);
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
  const unnamed = agentId === undefined && principal.agentIds.length > 1 && { tokenHash: principal.tokenHash };
  return accept<AcquisitionEvent>(
    { type: "AcquisitionClaimed", owner: principal.actor, agentId, ...unnamed },
    recorded,
  );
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
  /** The acquisition joins this agent's active session. */
  agentId: string;
  /** If there is none, it is held for the next. */
  isHeld: boolean;
}

/**
 * Which session an acquisition may join after a post. `session` is the one it has joined. Undefined if it stays. Of a
 * caller's several agents none is guessed, since the only one with a session need not be the one that posted.
 */
export function planJoin(
  acquisition: Acquisition,
  session: Session | undefined,
  { principal, agentId: named }: Poster,
): JoinPlan | undefined {
  const { joined, owner } = acquisition;
  if (joined && isOpenFor(session, joined.agentId)) return undefined;
  // A pipeline or a person who annotates an old acquisition must not let its results steer the next grid.
  if (joined && named === undefined && principal.role !== "agent" && principal.actor !== owner) return undefined;
  const known = [acquisition.agentId, named, principal.role === "agent" ? joined?.agentId : undefined];
  const agentId = known.find((id) => id !== undefined && mayActAs(principal, id));
  return agentId === undefined ? undefined : { agentId, isHeld: !joined };
}
