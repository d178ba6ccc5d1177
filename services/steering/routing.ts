import type { Item, ItemName } from "#domain/microscopes/intake/items.js";
import { isOpen } from "#domain/microscopes/state.js";
import type { Result } from "#domain/microscopes/steering/events.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { Sessions } from "../commands/sessions.js";
import { type Owners, ownersAsOfNow } from "./owners.js";

const AT_ONCE = 64;

export interface Unrouted {
  /** The session that the message or its sender named. */
  sessionId?: string;
  result: Result;
}

/** A result with its session, and with the square and hole that the acquisition puts it in, by the microscope's own ids. */
export type Routed = Required<Unrouted>;

/** Undefined for a message that must wait: its session is unknown, or could be either of two. */
export type Router = (messages: Unrouted[]) => Promise<(Routed | undefined)[]>;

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
  return async (messages) => {
    const owners = await ownersAsOfNow(store, sessions);
    const routes: (Routed | undefined)[] = [];
    for (let start = 0; start < messages.length; start += AT_ONCE) {
      routes.push(
        ...(await Promise.all(messages.slice(start, start + AT_ONCE).map((message) => route(owners, message)))),
      );
    }
    return routes;
  };
}

async function route(owners: Owners, { sessionId: named, result }: Unrouted): Promise<Routed | undefined> {
  const item = await mostSpecific(owners, namesIn(result), named);
  const itemsSession = item && (await owners.sessionOf(item));
  const sessionId = named ?? itemsSession;
  const session = sessionId === undefined ? undefined : await owners.session(sessionId);
  if (!session || sessionId === undefined) return undefined;
  // Another microscope's squares mean nothing to this one, and neither do deleted ones.
  if (item && ((itemsSession ?? sessionId) !== sessionId || (await owners.isDeleted(item))))
    return { sessionId, result };
  const placed = item ? await place(owners, result, item) : result;
  const awaitsItsSquare =
    placed.gridsquareId === undefined &&
    placed.kind !== "parameters" &&
    isOpen(session) &&
    owners.hasAcquisitions(sessionId);
  return awaitsItsSquare ? undefined : { sessionId, result: placed };
}

/** Uuids decide whose the message is. Other names then count only within that session. */
async function mostSpecific(owners: Owners, names: ItemName[], named: string | undefined): Promise<Item | undefined> {
  const byUuid = (await Promise.all(names.map(({ kind, uuid }) => owners.item(kind, uuid)))).find(Boolean);
  const sessionId = named ?? (byUuid && (await owners.sessionOf(byUuid)));
  if (byUuid && sessionId === undefined) return byUuid;
  for (const name of names) {
    if (name.kind === byUuid?.kind) break;
    const found = await owners.itemNamed(name, sessionId);
    if (found) return found;
  }
  return byUuid;
}

async function place(owners: Owners, result: Result, item: Item): Promise<Result> {
  if (result.kind === "parameters") return result;
  const uuids = { ...item.within, [item.kind]: item.uuid };
  const idOf = async (kind: "gridsquare" | "foilhole"): Promise<string | undefined> => {
    const holder = uuids[kind] && (await owners.item(kind, uuids[kind]));
    return holder ? String(holder.fields[`${kind}_id`]) : undefined;
  };
  const [gridsquareId = result.gridsquareId, foilholeId] = await Promise.all([idOf("gridsquare"), idOf("foilhole")]);
  const placed = { ...result, gridId: uuids.grid, gridsquareId } as Result;
  if (placed.kind === "micrograph")
    return {
      ...placed,
      micrographId: uuids.micrograph ?? placed.micrographId,
      foilholeId: foilholeId ?? placed.foilholeId,
    };
  if (placed.kind === "foilholes" && foilholeId)
    return { ...placed, holes: placed.holes.map((hole) => ({ ...hole, foilholeId })) };
  return placed;
}
