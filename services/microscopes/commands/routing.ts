import { type Item, type ItemKind, type ItemName, plainName } from "#domain/microscopes/intake/items.js";
import { isOpen } from "#domain/microscopes/state.js";
import type { HolePrediction, Result } from "#domain/microscopes/steering/events.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { type Owners, ownersAsOfNow } from "./owners.js";
import type { Sessions } from "./sessions.js";

const AT_ONCE = 64;

export interface Unrouted {
  /** The session that the message or its sender named. */
  sessionId?: string;
  result: Result;
  /** The kinds of its names that two open sessions had when it came. A later close does not tell whose it was. */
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
  const [hole, another] = result.kind === "foilholes" ? result.holes : [];
  const ids = {
    micrograph: result.kind === "micrograph" ? result.micrographId : undefined,
    foilhole: result.kind === "micrograph" ? result.foilholeId : another ? undefined : hole?.foilholeId,
    gridsquare: result.gridsquareId,
    grid: result.gridId,
  };
  return Object.entries(ids).flatMap(([kind, uuid]) =>
    uuid === undefined ? [] : [{ kind: kind as keyof typeof ids, uuid }],
  );
}

export function createRouter(store: EventStore, sessions: Sessions): Router {
  return async (messages, onContested) => {
    const owners = await ownersAsOfNow(store, sessions);
    const routeOne = async (message: Unrouted): Promise<Routed | undefined> =>
      route(owners, message, await mostSpecific(owners, message, (kind) => onContested?.(message, kind)));
    const routes: (Routed | undefined)[] = [];
    for (let start = 0; start < messages.length; start += AT_ONCE)
      routes.push(...(await Promise.all(messages.slice(start, start + AT_ONCE).map(routeOne))));
    return routes;
  };
}

async function route(owners: Owners, { sessionId: named, result }: Unrouted, item?: Item): Promise<Routed | undefined> {
  const itemsSession = item && (await owners.sessionOf(item));
  const sessionId = named ?? itemsSession;
  const session = sessionId === undefined ? undefined : await owners.session(sessionId);
  if (!session || sessionId === undefined) return undefined;
  if (item) {
    if (await owners.isDeleted(item)) return { sessionId, result: withoutSquare(result) };
    const holder = itemsSession === undefined ? undefined : await owners.session(itemsSession);
    if (holder && holder.agentId !== session.agentId) return { sessionId, result: await asForeign(owners, result) };
  }
  const placed = item ? await place(owners, result, item) : result;
  const awaitsItsSquare =
    placed.gridsquareId === undefined &&
    placed.kind !== "parameters" &&
    isOpen(session) &&
    owners.hasAcquisitions(sessionId);
  return awaitsItsSquare ? undefined : { sessionId, result: placed };
}

/** Uuids decide whose the message is. Other names then count only within that session. */
async function mostSpecific(
  owners: Owners,
  { sessionId: named, result, contested = [] }: Unrouted,
  noteContested: (kind: ItemKind) => void,
): Promise<Item | undefined> {
  const names = namesIn(result);
  const byUuid = (await Promise.all(names.map(({ kind, uuid }) => owners.item(kind, uuid)))).find(Boolean);
  const sessionId = named ?? (byUuid && (await owners.sessionOf(byUuid)));
  if (byUuid && sessionId === undefined) return byUuid;
  for (const name of names) {
    if (name.kind === byUuid?.kind) break;
    if (sessionId === undefined && contested.includes(name.kind)) continue;
    const [only, another] = await owners.itemsNamed(name, sessionId);
    if (another) noteContested(name.kind);
    else if (only) return only;
  }
  return byUuid;
}

/** Such a result is recorded, and steers nothing. */
function withoutSquare(result: Result): Result {
  return { ...result, gridsquareId: undefined };
}

/** The uuid of another microscope's square means nothing to this one. An id that both could have is taken as this one's. */
async function asForeign(owners: Owners, result: Result): Promise<Result> {
  const { gridsquareId } = result;
  const ownId = gridsquareId && (await owners.instrumentIdOf("gridsquare", gridsquareId));
  return (ownId ?? gridsquareId) === gridsquareId ? result : withoutSquare(result);
}

async function place(owners: Owners, result: Result, item: Item): Promise<Result> {
  if (result.kind === "parameters") return result;
  const uuids = { ...item.within, [item.kind]: item.uuid };
  const idOf = async (kind: "gridsquare" | "foilhole"): Promise<string | undefined> =>
    uuids[kind] && owners.instrumentIdOf(kind, uuids[kind]);
  const [gridsquareId = result.gridsquareId, foilholeId] = await Promise.all([idOf("gridsquare"), idOf("foilhole")]);
  const placed = { ...result, gridId: uuids.grid, gridsquareId };
  if (placed.kind === "micrograph") {
    const micrographId = uuids.micrograph ?? placed.micrographId;
    const namedAs = micrographId === placed.micrographId ? undefined : plainName(placed.micrographId);
    return { ...placed, micrographId, namedAs, foilholeId: foilholeId ?? placed.foilholeId };
  }
  if (placed.kind === "foilholes")
    return { ...placed, holes: await byInstrumentIds(owners, placed.holes, uuids.gridsquare) };
  return placed;
}

async function byInstrumentIds(
  owners: Owners,
  holes: HolePrediction[],
  squareUuid?: string,
): Promise<HolePrediction[]> {
  const ids = await owners.holeIdsIn(
    squareUuid,
    holes.map(({ foilholeId }) => foilholeId),
  );
  return holes.map((hole) => ({ ...hole, foilholeId: ids.get(hole.foilholeId) ?? hole.foilholeId }));
}
