import { acquisitionOf, type Item, type ItemKind, type ItemName } from "#domain/microscopes/intake/items.js";
import type { Result } from "#domain/microscopes/steering/events.js";
import {
  awaitsSquare,
  namesToLookUp,
  placeResult,
  withoutForeignSquare,
  withoutSquare,
} from "#domain/microscopes/steering/routing.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { loadOwners, type Owners } from "./owners.js";
import type { Sessions } from "./sessions.js";

const MESSAGES_AT_ONCE = 64;

export interface Unrouted {
  /** The session that the message or its sender named. */
  sessionId?: string;
  result: Result;
  /** Which of its names matched in two open sessions when it arrived. Closing one later does not settle whose it was. */
  contested?: ItemKind[];
}

/** A result with its session, and with the square and hole that the acquisition puts it in, by the microscope's own ids. */
export type Routed = { sessionId: string; result: Result };

/** Undefined for a message that must wait: its session is unknown, or could be either of two. */
export type Router = (
  messages: Unrouted[],
  onContested?: (message: Unrouted, kind: ItemKind) => void,
) => Promise<(Routed | undefined)[]>;

/** What a result names, the most specific first. Each may be a uuid or another name. */
export function namesIn(result: Result): ItemName[] {
  if (result.kind === "note" && result.about) return [result.about];
  const [hole, another] = "holes" in result ? result.holes : [];
  const isOfOneSquare = another !== undefined && result.gridsquareId !== undefined;
  const ids = {
    micrograph: result.kind === "micrograph" ? result.micrographId : undefined,
    foilhole: result.kind === "micrograph" ? result.foilholeId : isOfOneSquare ? undefined : hole?.foilholeId,
    gridsquare: result.gridsquareId,
    grid: result.gridId,
  };
  return Object.entries(ids).flatMap(([kind, uuid]) =>
    uuid === undefined ? [] : [{ kind: kind as keyof typeof ids, uuid }],
  );
}

export function createRouter(store: EventStore, sessions: Sessions): Router {
  return async (messages, onContested) => {
    const owners = await loadOwners(store, sessions);
    const routeOne = async (message: Unrouted): Promise<Routed | undefined> =>
      route(owners, message, await findItem(owners, message, (kind) => onContested?.(message, kind)));
    const routes: (Routed | undefined)[] = [];
    for (let start = 0; start < messages.length; start += MESSAGES_AT_ONCE)
      routes.push(...(await Promise.all(messages.slice(start, start + MESSAGES_AT_ONCE).map(routeOne))));
    return routes;
  };
}

async function route(owners: Owners, { sessionId: named, result }: Unrouted, item?: Item): Promise<Routed | undefined> {
  const itemsSession = item && (await owners.sessionOf(item));
  const sessionId =
    named ?? (result.kind === "group_prediction" ? await owners.sessionOfGroup(result.groupId) : itemsSession);
  const session = sessionId === undefined ? undefined : await owners.session(sessionId);
  if (!session || sessionId === undefined) return undefined;
  if (item) {
    if (await owners.isDeleted(item)) return { sessionId, result: withoutSquare(result) };
    const holder = itemsSession === undefined ? undefined : await owners.session(itemsSession);
    if (holder && holder.agentId !== session.agentId) {
      const otherId = result.gridsquareId && (await owners.instrumentIdOf("gridsquare", result.gridsquareId));
      return { sessionId, result: withoutForeignSquare(result, otherId) };
    }
  }
  const placed = item ? await place(owners, result, item) : result;
  return awaitsSquare(placed, session, () => owners.hasAcquisitions(sessionId))
    ? undefined
    : { sessionId, result: placed };
}

/** The most specific item that a result names. A uuid settles the session, and other names then count only within it. */
async function findItem(
  owners: Owners,
  { sessionId: named, result, contested = [] }: Unrouted,
  noteContested: (kind: ItemKind) => void,
): Promise<Item | undefined> {
  const names = namesIn(result);
  const byUuid = (await Promise.all(names.map(({ kind, uuid }) => owners.item(kind, uuid)))).find(Boolean);
  const sessionId = named ?? (byUuid && (await owners.sessionOf(byUuid)));
  for (const name of namesToLookUp(names, byUuid, sessionId, contested)) {
    const [only, another] = await owners.itemsNamed(name, sessionId);
    if (another) noteContested(name.kind);
    else if (only) return only;
  }
  return byUuid;
}

async function place(owners: Owners, result: Result, item: Item): Promise<Result> {
  const uuids = { ...item.within, [item.kind]: item.uuid };
  const idOf = async (kind: "gridsquare" | "foilhole"): Promise<string | undefined> =>
    uuids[kind] && owners.instrumentIdOf(kind, uuids[kind]);
  const [gridsquareId, foilholeId] = await Promise.all([idOf("gridsquare"), idOf("foilhole")]);
  // A message that names a square speaks only of that square's holes.
  const within = result.gridsquareId === undefined ? { grid: uuids.grid } : { gridsquare: uuids.gridsquare };
  const holes =
    "holes" in result
      ? await owners.holesIn(
          within,
          result.holes.map((hole) => hole.foilholeId),
        )
      : undefined;
  const plan =
    result.kind === "micrograph" && uuids.grid ? await owners.planOf(acquisitionOf(item), uuids.grid) : undefined;
  return placeResult(result, uuids, { gridsquareId, foilholeId, holes, plan });
}
