export type Point = [x: number, y: number];

/** The side of the drawing, in its own units. */
export const SIDE = 1000;
const SAMPLES = 60;
/** Of the distance between neighbours. The rest is the grid's bars. */
const SQUARE_SHARE = 0.8;
const LARGEST_PITCH = SIDE / 8;

export interface Layout {
  /** For each square. Null for one that has no position while others have. */
  spots: (Point | null)[];
  /** From a square's centre to one of its corners. */
  corner: Point;
  /** False if no square has a position, so that they stand in rows. */
  hasPositions: boolean;
}

/** Fits the squares into the drawing, and takes their size and the grid's rotation from how neighbours lie. */
export function layOut(given: (Point | null)[]): Layout {
  const hasPositions = given.some(Boolean);
  const columns = Math.ceil(Math.sqrt(given.length));
  const places = hasPositions ? given : given.map((_, index): Point => [index % columns, Math.floor(index / columns)]);
  const known = places.filter((place) => place !== null);
  const steps = known
    .filter((_, index) => index % Math.ceil(known.length / SAMPLES) === 0)
    .flatMap((from): Point[] => {
      const to = known[nearest(known, (spot) => distance(from, spot) || Infinity)];
      return to ? [[to[0] - from[0], to[1] - from[1]]] : [];
    });
  const pitch = steps.map((step) => Math.hypot(...step)).sort((a, b) => a - b)[steps.length >> 1] ?? 1;
  // A square looks the same after a quarter turn, so directions are averaged at four times their angle.
  const sum = (part: (angle: number) => number): number =>
    steps.reduce((total, [x, y]) => total + part(4 * Math.atan2(y, x)), 0);
  const toCorner = Math.atan2(sum(Math.sin), sum(Math.cos)) / 4 + Math.PI / 4;

  const [xs, ys] = [known.map(([x]) => x), known.map(([, y]) => y)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const scale = Math.min(LARGEST_PITCH / pitch, SIDE / (Math.max(right - left, bottom - top) + 1.6 * pitch));
  const reach = Math.max(2, (pitch * scale * SQUARE_SHARE) / Math.SQRT2);
  return {
    hasPositions,
    corner: [reach * Math.cos(toCorner), reach * Math.sin(toCorner)],
    spots: places.map(
      (at) => at && [SIDE / 2 + (at[0] - (left + right) / 2) * scale, SIDE / 2 + (at[1] - (top + bottom) / 2) * scale],
    ),
  };
}

export function distance([ax, ay]: Point, [bx, by]: Point): number {
  return Math.hypot(ax - bx, ay - by);
}

/** The index of the spot that costs least, or -1 if all cost Infinity. */
export function nearest(spots: (Point | null)[], costOf: (spot: Point) => number): number {
  let [best, least] = [-1, Infinity];
  spots.forEach((spot, index) => {
    const cost = spot ? costOf(spot) : Infinity;
    if (cost < least) [best, least] = [index, cost];
  });
  return best;
}

/** The spot that an arrow key leads to, or -1 at the edge. */
export function neighbour(spots: (Point | null)[], [x, y]: Point, [dx, dy]: Point): number {
  return nearest(spots, ([toX, toY]) => {
    const [ahead, aside] = [(toX - x) * dx + (toY - y) * dy, Math.abs((toX - x) * dy - (toY - y) * dx)];
    return ahead > 1e-6 ? ahead + 2 * aside : Infinity;
  });
}
