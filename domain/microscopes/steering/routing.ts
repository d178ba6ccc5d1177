import { type Item, type ItemKind, type ItemName, plainName } from "../intake/items.js";
import { isOpen, type Session } from "../state.js";
import type { NamedHole, Plan, Result } from "./events.js";

/** The microscope's own ids for what a result names by uuid. */
export interface InstrumentIds {
  gridsquareId?: string;
  foilholeId?: string;
  /** By uuid, for a result that lists holes. */
  holes?: ReadonlyMap<string, { foilholeId: string; gridsquareId?: string }>;
  plan?: Plan;
}

/**
 * Which of a result's names to look up, given most specific first: those more specific than what a uuid found. With no
 * session to search in, a name that was contested is never tried again.
 */
export function namesToLookUp(
  names: ItemName[],
  byUuid: Item | undefined,
  sessionId: string | undefined,
  contested: ItemKind[],
): ItemName[] {
  if (!byUuid) return names.filter(({ kind }) => sessionId !== undefined || !contested.includes(kind));
  if (sessionId === undefined) return [];
  return names.slice(
    0,
    names.findIndex(({ kind }) => kind === byUuid.kind),
  );
}

/** The uuids that a name stands for in open sessions, or in closed ones if no open session has it. */
export function preferOpen(matches: { uuid: string; session: Session }[]): string[] {
  const inOpen = matches.filter(({ session }) => isOpen(session));
  return [...new Set((inOpen.length > 0 ? inOpen : matches).map(({ uuid }) => uuid))];
}

/** A result with no square is recorded, and steers nothing. */
export function withoutSquare(result: Result): Result {
  return { ...result, gridsquareId: undefined };
}

/** Drops a square that is named by another microscope's uuid. `otherId` is what that microscope calls it. */
export function withoutForeignSquare(result: Result, otherId: string | undefined): Result {
  return otherId === undefined || otherId === result.gridsquareId ? result : withoutSquare(result);
}

/** Gives a result the grid, square and hole that its item lies in. */
export function placeResult(result: Result, uuids: Item["within"], ids: InstrumentIds): Result {
  if (!isOfSquare(result)) return result;
  const placed = { ...result, gridId: uuids.grid, gridsquareId: ids.gridsquareId ?? result.gridsquareId };
  if (placed.kind === "micrograph") {
    const micrographId = uuids.micrograph ?? placed.micrographId;
    const namedAs = micrographId === placed.micrographId ? undefined : plainName(placed.micrographId);
    return { ...placed, micrographId, namedAs, foilholeId: ids.foilholeId ?? placed.foilholeId, plan: ids.plan };
  }
  const placeHole = <Hole extends NamedHole>(hole: Hole): Hole => {
    const found = ids.holes?.get(hole.foilholeId);
    if (!found) return hole;
    const gridsquareId = found.gridsquareId === placed.gridsquareId ? undefined : found.gridsquareId;
    return { ...hole, foilholeId: found.foilholeId, gridsquareId };
  };
  if (placed.kind === "foilholes") return { ...placed, holes: placed.holes.map(placeHole) };
  return placed.kind === "group" ? { ...placed, holes: placed.holes.map(placeHole) } : placed;
}

function isOfSquare(result: Result): result is Exclude<Result, { gridsquareId?: undefined }> {
  return result.kind !== "parameters" && result.kind !== "note" && result.kind !== "group_prediction";
}

/** A result that names no square waits for its micrograph or hole, if an acquisition may still report that. */
export function awaitsSquare(result: Result, session: Session, hasAcquisitions: () => boolean): boolean {
  return result.gridsquareId === undefined && isOfSquare(result) && isOpen(session) && hasAcquisitions();
}
