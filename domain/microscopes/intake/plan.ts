// How many squares and holes a grid's run will take, as far as the instrument has said.
import type { Plan } from "../steering/events.js";
import type { Acquisition } from "./acquisition.js";
import { type Item, keyOf } from "./items.js";

export interface ChosenSquare {
  /** Undefined if the instrument does not say. */
  isSelected?: boolean;
  /** The uuids of its holes, but for those that are marked as not selected. */
  holes: Set<string>;
}

export function noteChoice(chosen: Acquisition["chosen"], { kind, uuid, within, fields }: Item): void {
  const [gridUuid, squareUuid] = [within.grid, kind === "gridsquare" ? uuid : within.gridsquare];
  if ((kind !== "gridsquare" && kind !== "foilhole") || !gridUuid || !squareUuid) return;
  const squares = chosen.get(gridUuid) ?? new Map<string, ChosenSquare>();
  const square = squares.get(squareUuid) ?? { holes: new Set() };
  chosen.set(gridUuid, squares.set(squareUuid, square));
  if (kind === "gridsquare") square.isSelected = typeof fields.selected === "boolean" ? fields.selected : undefined;
  else if (fields.selected === false) square.holes.delete(uuid);
  else square.holes.add(uuid);
}

/** A square counts if it is selected, or, where that is not said, has holes. One with no holes yet is taken to be like the rest. */
export function planOf({ chosen, deleted }: Acquisition, gridUuid: string): Plan | undefined {
  let [squares, withHoles, holes] = [0, 0, 0];
  for (const [uuid, { isSelected, holes: own }] of chosen.get(gridUuid) ?? []) {
    if (!(isSelected ?? own.size > 0) || (deleted.size > 0 && deleted.has(keyOf({ kind: "gridsquare", uuid }))))
      continue;
    squares += 1;
    withHoles += own.size > 0 ? 1 : 0;
    holes += own.size;
  }
  return withHoles > 0 ? { squares, holes: Math.round((holes * squares) / withHoles) } : undefined;
}
