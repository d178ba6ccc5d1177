// A microscope that takes a recorded grid again, and does as it is told.
import type { Action, Result } from "#domain/microscopes/steering/events.js";
import { type Hole, type Pace, type RecordedSquare, type Shot, stepBetween } from "./recorded-grid.js";

export const NIGHT_BEGINS_MS = Date.UTC(2000, 0, 1);

export interface Night {
  /** In the order in which it takes them unless it is told otherwise. */
  squares: RecordedSquare[];
  predictions: Result[];
  pace: Pace;
  seconds: number;
  /** From a shot until its results are there. */
  lagSeconds: number;
}

export interface Taken {
  square: RecordedSquare;
  hole: Hole;
  shot: Shot;
  /** When it was done. */
  seconds: number;
}

/** Those that are listed come first, and in that order. */
function listedFirst<One extends { id: string }>(all: One[], order: { id: string }[]): [listed: One[], others: One[]] {
  const places = new Map(order.map(({ id }, place) => [id, place]));
  const listed = all
    .filter(({ id }) => places.has(id))
    .sort((a, b) => (places.get(a.id) ?? 0) - (places.get(b.id) ?? 0));
  return [listed, all.filter(({ id }) => !places.has(id))];
}

function resultsOf({ square, hole, shot, seconds }: Taken): Result[] {
  return shot.values.map(([measure, value]) => ({
    kind: "micrograph",
    messageId: `${shot.id} ${measure}`,
    micrographId: shot.id,
    gridsquareId: square.id,
    foilholeId: hole.id,
    measure,
    value,
    acquiredAtMs: NIGHT_BEGINS_MS + Math.round(seconds * 1000),
  }));
}

/**
 * Yields each result as it becomes known, is given what was decided on it, and returns the shots that fit in the night.
 * It looks at its instructions before each hole. A skip is final, and a hole that an order does not list is left out.
 */
export function* walk({
  squares,
  predictions,
  pace,
  seconds: end,
  lagSeconds,
}: Night): Generator<Result, Taken[], Action[]> {
  const taken: Taken[] = [];
  const skipped = new Set<string>();
  const holeOrders = new Map<string, { id: string }[]>();
  let [waiting, seconds, reported] = [[...squares], 0, 0];

  function* report(results: Result[]): Generator<Result, void, Action[]> {
    for (const result of results) {
      for (const action of yield result) {
        if (action.kind === "skip_gridsquares") skipped.add(action.gridsquareId);
        else if (action.kind === "reorder_foilholes") holeOrders.set(action.gridsquareId, action.order);
        else waiting = listedFirst(waiting, action.order).flat();
      }
    }
  }

  function* catchUp(): Generator<Result, void, Action[]> {
    for (let next = taken[reported]; next && next.seconds + lagSeconds <= seconds; next = taken[++reported])
      yield* report(resultsOf(next));
  }

  yield* report(predictions);
  for (let square = waiting.shift(); square; square = waiting.shift()) {
    const done = new Set<Hole>();
    let [holes, followed, last]: [Hole[], unknown, Hole?] = [square.holes.toReversed(), undefined];
    while (!skipped.has(square.id)) {
      const order = holeOrders.get(square.id);
      if (order && order !== followed)
        holes = listedFirst(square.holes, order)[0]
          .filter((hole) => !done.has(hole))
          .reverse();
      followed = order;
      const hole = holes.pop();
      if (!hole) break;
      done.add(hole);
      for (const shot of hole.shots) {
        seconds += pace[stepBetween(last, hole)];
        last = hole;
        // The allowance is for the rounding of a night that is just as long as the grid.
        if (seconds > end + 1e-6) return taken;
        taken.push({ square, hole, shot, seconds });
      }
      yield* catchUp();
    }
  }
  return taken;
}
