import { adjust, covariancesOf, groundCovariance, type Problem } from "./geometry/adjustment.js";
import { axesOf } from "./geometry/similarity.js";
import { type Frame, GROUNDED, type Graph, isAnchored, neighboursOf, spreadFrom } from "./graph.js";

/** Photos that are solved with each new one. */
const WINDOW = 8;
/** Away from the map, errors that small windows freeze grow from strip to strip. So every few photos get a wide one. */
const [WIDE_WINDOW, WIDE_STRIDE] = [64, 4];
/** Photos that a wide optimisation solves together, and how many of their results fit in one step's memo. */
const [PATCH, SLICE] = [260, 80];

/** Solves a photo together with those nearest to it. The rest hold still. `isLast` says that all its matches are in. */
export function refineAround(graph: Graph, frame: Frame, statedHeight: number, isLast = false): void {
  const near = spreadFrom(frame, WINDOW);
  const isWide = isLast && frame.id % WIDE_STRIDE === 0 && graph.unsettled.size === 0 && !near.some(isAnchored);
  const free = isWide ? spreadFrom(frame, WIDE_WINDOW).reverse() : near;
  solve(
    problemOf(free, statedHeight, () => true),
    frame.group === GROUNDED,
  );
  for (const each of free) graph.touch(each);
}

/** Solves a patch of the unsettled photos, and settles the part of it that was reached first. */
export function settleSome(graph: Graph, statedHeight: number): void {
  const { unsettled } = graph;
  const isSteady = (frame: Frame): boolean => frame.covariance !== undefined && !unsettled.has(frame);
  const patch = new Set<Frame>();
  const grow = (seed: Frame): void => {
    const passes = (frame: Frame): boolean => unsettled.has(frame) && !patch.has(frame);
    for (const frame of spreadFrom(seed, PATCH - patch.size, passes)) patch.add(frame);
  };
  for (const seed of unsettled) {
    if (patch.size >= SLICE) break;
    if (!patch.has(seed) && (isAnchored(seed) || neighboursOf(seed).some(isSteady))) grow(seed);
  }
  for (const seed of unsettled) if (patch.size === 0) grow(seed);
  const [slice, rest] = [[...patch].slice(0, SLICE), [...patch].slice(SLICE)];
  const before = rest.map(({ pose, covariance }) => ({ pose, covariance }));
  // In reverse order of reach, the matrix has its narrowest outline.
  const counts = (frame: Frame): boolean => patch.has(frame) || frame.covariance !== undefined;
  solve(problemOf([...patch].reverse(), statedHeight, counts), true);
  for (const [index, frame] of rest.entries()) Object.assign(frame, before[index]);
  for (const frame of slice) graph.touch(frame);
  graph.record(["settled", slice.map(({ id }) => id)]);
}

/** A new anchor corrects the drift of all the unanchored photos that led up to it, and not only of the last few. */
export function unsettleDrifted(graph: Graph, anchored: Frame, hasDrifted: (frame: Frame) => boolean): void {
  const drifted = spreadFrom(anchored, PATCH, (frame) => !isAnchored(frame) && hasDrifted(frame));
  if (drifted.length > 2) graph.record(["unsettled", drifted.map(({ id }) => id)]);
}

/** The standard deviation of the ground at a photo's centre, the worst way. Undefined until it is grounded. */
export function centerSigmaOf({ pose, covariance }: Frame): number | undefined {
  return covariance && axesOf(...groundCovariance(pose, covariance, [0, 0]))[0];
}

function problemOf(free: Frame[], statedHeight: number, counts: (frame: Frame) => boolean): Problem {
  const constraints = [...new Set(free.flatMap(({ evidence }) => evidence))].filter(
    ({ camera, other }) => counts(camera) && (!other || counts(other)),
  );
  return { free, constraints, statedHeight };
}

function solve(problem: Problem, isGrounded: boolean): void {
  adjust(problem);
  if (!isGrounded) return;
  const covariances = covariancesOf(problem);
  problem.free.forEach((camera, index) => {
    camera.covariance = covariances[index]?.every(Number.isFinite) ? covariances[index] : undefined;
  });
}
