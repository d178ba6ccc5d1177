import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import type { Site } from "./site.js";
import type { Block, MapFeatures } from "./vision/map-features.js";

/** The sides of the squares of blocks that are searched in turn around a guess. */
export const GRID_SIDES = [1, 2, 3, 4, 5];
/** Blocks beyond those that one photo may search. The photos after it take up the rest. */
const FAR_BLOCKS = 9;
/** In blocks each way. */
const [OPEN_REACH, FENCED_REACH] = [5, 20];
const MOST_ROUTE_BLOCKS = 600;

type Blocks = Pick<MapFeatures, "blockAt" | "centerOf" | "blockMeters">;

/** The square of blocks whose middle is nearest to a place, without those outside the geofences. */
export function gridAround(map: Blocks, site: Site, at: Pair, side: number): Block[] {
  const [left, top] = map.blockAt(at).map((place) => Math.round(place - side / 2)) as Pair;
  return Array.from(
    { length: side * side },
    (_, index): Block => [left + (index % side), top + Math.floor(index / side)],
  ).filter((block) => site.allows(map.centerOf(block), map.blockMeters));
}

/**
 * Where else to look, in two lists: along the rough route, and outwards from the guess as far as the geofences. Each
 * `turn` takes the next few of each.
 */
export function farBlocks(map: Blocks, site: Site, guess: Pair, turn: number): Block[] {
  const searched = new Set(gridAround(map, site, guess, Math.max(...GRID_SIDES)).map(String));
  const nearestFirst = (blocks: Block[]): Block[] =>
    [...new Map(blocks.map((block) => [String(block), block])).values()]
      .filter((block) => !searched.has(String(block)))
      .map((block) => ({ block, gap: distance(map.centerOf(block), guess) }))
      .sort((a, b) => a.gap - b.gap)
      .map(({ block }) => block);
  const share = (blocks: Block[], count: number): Block[] => {
    const first = (turn % Math.ceil(blocks.length / count)) * count;
    return blocks.slice(first, first + count);
  };
  const around = (places: Pair[]): Block[] => places.flatMap((at) => gridAround(map, site, at, 2));
  const waypoints = site.route.length > 1 ? share(nearestFirst(around(site.route)), 4) : [];
  const between = share(nearestFirst(around(placesAlong(site.route, map.blockMeters))), 4);
  const reach = site.isFenced ? FENCED_REACH : OPEN_REACH;
  const outwards = share(nearestFirst(gridAround(map, site, guess, 2 * reach + 1)), FAR_BLOCKS - between.length);
  return [...waypoints, ...between, ...outwards];
}

function placesAlong(route: Pair[], blockMeters: number): Pair[] {
  const legs = route.slice(1).map((to, index) => ({ from: route[index] ?? to, to }));
  const length = legs.reduce((sum, { from, to }) => sum + distance(from, to), 0);
  const stride = Math.max(blockMeters, length / MOST_ROUTE_BLOCKS);
  return legs.flatMap(({ from, to }) => {
    const count = Math.ceil(distance(from, to) / stride);
    return Array.from({ length: count }, (_, index): Pair => {
      const part = (index + 1) / count;
      return [from[0] + (to[0] - from[0]) * part, from[1] + (to[1] - from[1]) * part];
    });
  });
}
