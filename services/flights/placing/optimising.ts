import { adjust, type Camera, covariancesOf, groundCovariance, type Problem } from "./geometry/adjustment.js";
import { axesOf } from "./geometry/similarity.js";
import { type Frame, GROUNDED, type Graph, isAnchored, neighboursOf, spreadFrom } from "./graph.js";
import type { Site } from "./site.js";
import { tagsOf, verdictOnTags } from "./tags.js";

/** Photos that are solved with each new one. */
const WINDOW = 8;
/** Away from the map, errors that small windows freeze grow from strip to strip. So every few photos get a wide one. */
const [WIDE_WINDOW, WIDE_STRIDE] = [64, 4];
/** Photos that a wide optimisation solves together, and how many of their results fit in one step's memo. */
const [PATCH, SLICE] = [260, 80];
/** Radians, and a share of the height. */
const STEADY_SIGMA = 0.1;

/** Solves a photo together with those nearest to it. The rest hold still. `isLast` says that all its matches are in. */
export function refineAround(graph: Graph, frame: Frame, site: Site, isLast = false): void {
  const near = spreadFrom(frame, WINDOW);
  const isWide = isLast && frame.id % WIDE_STRIDE === 0 && graph.unsettled.size === 0 && !near.some(isAnchored);
  const free = isWide ? spreadFrom(frame, WIDE_WINDOW).reverse() : near;
  solve(free, graph, site, () => true);
  for (const each of free) graph.touch(each);
}

/** Solves a patch of the unsettled photos, and settles the part of it that was reached first. */
export function settleSome(graph: Graph, site: Site): void {
  const { unsettled } = graph;
  const isSettled = (frame: Frame): boolean => frame.covariance !== undefined && !unsettled.has(frame);
  const patch = new Set<Frame>();
  const grow = (seed: Frame): void => {
    const passes = (frame: Frame): boolean => unsettled.has(frame) && !patch.has(frame);
    for (const frame of spreadFrom(seed, PATCH - patch.size, passes)) patch.add(frame);
  };
  for (const seed of unsettled) {
    if (patch.size >= SLICE) break;
    if (!patch.has(seed) && (isAnchored(seed) || neighboursOf(seed).some(isSettled))) grow(seed);
  }
  for (const seed of unsettled) if (patch.size === 0) grow(seed);
  const [slice, rest] = [[...patch].slice(0, SLICE), [...patch].slice(SLICE)];
  const before = rest.map(({ pose, covariance }) => ({ pose, covariance }));
  // In reverse order of reach, the matrix has its narrowest outline.
  const counts = (frame: Frame): boolean => patch.has(frame) || frame.covariance !== undefined;
  solve([...patch].reverse(), graph, site, counts);
  for (const [index, frame] of rest.entries()) Object.assign(frame, before[index]);
  for (const frame of slice) graph.touch(frame);
  graph.record(["settled", slice.map(({ id }) => id)]);
}

/** A new anchor corrects the drift of all the unanchored photos that led up to it, and not only of the last few. */
export function unsettleDrifted(graph: Graph, anchored: Frame, hasDrifted: (frame: Frame) => boolean): void {
  const drifted = spreadFrom(anchored, PATCH, (frame) => !isAnchored(frame) && hasDrifted(frame));
  if (drifted.length > 2) graph.record(["unsettled", drifted.map(({ id }) => id)]);
}

/** The standard deviation of the ground at a photo's centre, the worst way. Undefined while nothing holds it in place. */
export function centerSigmaOf({ pose, covariance }: Frame): number | undefined {
  return covariance && axesOf(...groundCovariance(pose, covariance, [0, 0]))[0];
}

/** Whether a photo's heading and scale are known, and not only its place. */
export function isSteady({ pose, covariance }: Camera): boolean {
  const [, , , , , heightVariance = Infinity, , , , headingVariance = Infinity] = covariance ?? [];
  return Math.max(heightVariance / pose[2] ** 2, headingVariance) < STEADY_SIGMA ** 2;
}

/** `counts` says whether the evidence of a photo that is not free may be used. */
function solve(free: Frame[], graph: Graph, site: Site, counts: (frame: Frame) => boolean): void {
  const constraints = [...new Set(free.flatMap(({ evidence }) => evidence))].filter(
    ({ camera, other }) => counts(camera) && (!other || counts(other)),
  );
  const tags = tagsOf(free, graph, site);
  const problem: Problem = { free, constraints, statedHeight: site.height, tags };
  adjust(problem);
  const isHeldByTags = (frame: Frame): boolean =>
    tags.has(frame) || neighboursOf(frame).some((other) => other.covariance && !free.includes(other));
  const tagged =
    verdictOnTags(graph, site) === "false"
      ? []
      : free.filter((frame) => frame.group !== GROUNDED && isHeldByTags(frame));
  const held = new Set([GROUNDED, ...tagged.map(({ group }) => group)]);
  const covariances = free.some(({ group }) => held.has(group)) ? covariancesOf(problem) : [];
  free.forEach((frame, index) => {
    const covariance = held.has(frame.group) ? covariances[index] : undefined;
    frame.covariance = covariance?.every(Number.isFinite) ? covariance : undefined;
  });
}
