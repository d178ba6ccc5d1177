import type { Pair, Ray } from "#domain/flights/lens.js";
import type { Pose } from "#domain/flights/pose.js";
import { SharedErrors } from "./shared-errors.js";
import type { Tie } from "./similarity.js";
import { Skyline } from "./skyline.js";

/** Of a pose: the lower triangle of a 6×6 matrix, row by row. */
export type Covariance = number[];

export interface Camera {
  pose: Pose;
  covariance?: Covariance;
}

/**
 * Rays of one camera that meet the same ground as rays of another, with `sigma` in the units of rays. Without another
 * camera they meet known ground, and `sigma` is in metres.
 */
export interface Constraint {
  camera: Camera;
  other?: Camera;
  ties: Tie[];
  sigma: number;
  /** For a piece of map: the share by which it may be stretched as a whole, and the radians by which it may be turned. */
  warp?: number;
}

/** Where a camera's own instruments say that it was. */
export interface Tag {
  at: Pair;
  heading?: number;
}

export interface Problem {
  /** Quickest when cameras that share constraints are near each other in this list. */
  free: Camera[];
  /** They may name other cameras too, which stay as they are. */
  constraints: Constraint[];
  statedHeight: number;
  /** Of free cameras. */
  tags?: Map<Camera, Tag>;
}

/** Radians. The camera is taken to look roughly down. */
const TILT_SIGMA = 0.2;
/** The share by which the stated altitude may be wrong, for all photos alike. */
const HEIGHT_SIGMA = 0.3;
/** How far one photo's tag is out beyond what all tags share, in metres each way; and a compass, in radians. */
const [TAG_SIGMA, COMPASS_SIGMA] = [3, 0.15];
/** For each stage, the squared misfit (in sigmas) at which a constraint counts half. It starts lenient, to close loops. */
const LENIENCE = [1e5, 300, 20, 4];
/** A stage ends after this many steps, or with one that moves no camera by this share of its height or by as many radians. */
const [MOST_STEPS, SMALL_STEP] = [6, 0.002];
const LONGEST_STEP = 0.3;

/** Moves the free cameras to fit best, by Gauss-Newton steps with Cauchy weights. */
export function adjust(problem: Problem): void {
  const { free, constraints } = problem;
  const system = new NormalEquations(free, constraints);
  for (const lenience of LENIENCE) {
    for (let count = 0, largest = 1; count < MOST_STEPS && largest > SMALL_STEP; count++) {
      system.fill(lenience, problem);
      const step = system.matrix.factor().solve(system.gradient);
      if (!step.every(Number.isFinite)) return;
      const sizes = step.map((value, k) => Math.abs(value) / (k % 6 < 3 ? (free[Math.floor(k / 6)]?.pose[2] ?? 1) : 1));
      largest = Math.max(...sizes);
      // Heights and angles act in a straight line only over a short way. Shortening the whole step keeps its direction.
      const share = Math.min(1, LONGEST_STEP / Math.max(...sizes.filter((_, k) => k % 6 >= 2)));
      free.forEach((camera, index) => {
        camera.pose = camera.pose.map((value, k) => value - share * (step[6 * index + k] ?? 0)) as Pose;
      });
    }
  }
}

/**
 * The covariance of each free camera. The others bring their own, and since their errors may be shared to an unknown
 * degree, they count together as one (covariance intersection). Those that have none are left out.
 */
export function covariancesOf(problem: Problem): Covariance[] {
  const { free, constraints } = problem;
  const isFree = new Set(free);
  const usable = constraints.filter((each) => camerasOf(each).every((one) => isFree.has(one) || one.covariance));
  const held = [...new Set(usable.flatMap(camerasOf))].filter((camera) => !isFree.has(camera));
  const system = new NormalEquations([...held, ...free], usable);
  system.fill(LENIENCE.at(-1) ?? 1, problem);
  held.forEach(({ covariance = [] }, index) => {
    const own = Skyline.dense(6);
    for (const [k, [i, j]] of TRIANGLE.entries()) own.add(i, j, (covariance[k] ?? 0) * (i === j ? 1.000001 : 1));
    own.factor().invert();
    for (const [i, j] of TRIANGLE) system.matrix.add(6 * index + i, 6 * index + j, own.get(i, j) / held.length);
  });
  const inverse = system.matrix.factor().invert();
  return free.map((_, index) => {
    const corner = 6 * (held.length + index);
    return TRIANGLE.map(([i, j]) => inverse.get(corner + i, corner + j));
  });
}

/** The covariance (xx, xy, yy) of the ground that a ray meets. */
export function groundCovariance(pose: Pose, covariance: Covariance, ray: Ray): [number, number, number] {
  const [east, south] = [new Float64Array(6), new Float64Array(6)];
  meetGround(pose, ray, east, south, 0);
  const form = (left: Float64Array, right: Float64Array): number =>
    TRIANGLE.reduce((sum, [i, j], k) => {
      const both = (left[i] ?? 0) * (right[j] ?? 0) + (i === j ? 0 : (left[j] ?? 0) * (right[i] ?? 0));
      return sum + both * (covariance[k] ?? 0);
    }, 0);
  return [form(east, east), form(east, south), form(south, south)];
}

const TRIANGLE = [0, 1, 2, 3, 4, 5].flatMap((i) => Array.from({ length: i + 1 }, (_, j) => [i, j] as const));

class NormalEquations {
  readonly matrix: Skyline;
  readonly gradient: Float64Array;
  readonly #corners: Map<Camera | undefined, number>;
  readonly #constraints: Constraint[];

  constructor(cameras: Camera[], constraints: Constraint[]) {
    this.#corners = new Map(cameras.map((camera, index) => [camera, 6 * index]));
    this.#constraints = constraints;
    const firsts = cameras.map((_, index) => 6 * index);
    for (const { camera, other } of constraints) {
      const [a, b] = [this.#corners.get(camera), this.#corners.get(other)];
      if (a === undefined || b === undefined) continue;
      const later = Math.max(a, b) / 6;
      firsts[later] = Math.min(firsts[later] as number, a, b);
    }
    this.matrix = new Skyline(firsts.flatMap((first) => new Array(6).fill(first)));
    this.gradient = new Float64Array(6 * cameras.length);
  }

  fill(lenience: number, { free, statedHeight, tags }: Problem): void {
    this.matrix.clear();
    this.gradient.fill(0);
    for (const constraint of this.#constraints) this.#addConstraint(constraint, lenience);
    for (const camera of free) {
      const corner = this.#corners.get(camera) as number;
      const [x, y, height, heading, pitch, roll] = camera.pose;
      const expect = (k: number, misfit: number, sigma: number): void => {
        this.matrix.add(corner + k, corner + k, 1 / sigma ** 2);
        (this.gradient[corner + k] as number) += misfit / sigma ** 2;
      };
      // Place and heading are held only enough to give a group that nothing anchors a solution.
      const shared = Math.sqrt(free.length);
      expect(0, 0, 100 * height * shared);
      expect(1, 0, 100 * height * shared);
      expect(2, height * Math.log(height / statedHeight), HEIGHT_SIGMA * height * shared);
      expect(3, 0, 3 * shared);
      expect(4, pitch, TILT_SIGMA);
      expect(5, roll, TILT_SIGMA);
      const tag = tags?.get(camera);
      if (!tag) continue;
      const [east, south] = [x - tag.at[0], y - tag.at[1]];
      const sigma = Math.sqrt(TAG_SIGMA ** 2 + (east ** 2 + south ** 2) / (2 * lenience));
      expect(0, east, sigma);
      expect(1, south, sigma);
      if (tag.heading !== undefined) expect(3, Math.sin(heading - tag.heading), COMPASS_SIGMA);
    }
  }

  #addConstraint({ camera, other, ties, sigma, warp }: Constraint, lenience: number): void {
    const size = other ? 12 : 6;
    // A gap between two cameras' rays is measured against their height, or shrinking the flight would close it.
    const height = other ? (camera.pose[2] + other.pose[2]) / 2 : 1;
    let squares = 0;
    BLOCK.fill(0);
    const addRow = (row: Float64Array, gap: number, sign = 1): void => {
      if (other) {
        for (let k = 6; k < 12; k++) row[k] = -(row[k] as number);
        (row[2] as number) -= gap / (2 * height);
        (row[8] as number) -= gap / (2 * height);
      }
      squares += sign * gap * gap;
      for (let i = 0; i < size; i++) {
        const slope = sign * (row[i] as number);
        (BLOCK[144 + i] as number) += slope * gap;
        for (let j = 0; j <= i; j++) (BLOCK[12 * i + j] as number) += slope * (row[j] as number);
      }
    };
    const shared = warp ? new SharedErrors(ties, sigma, warp) : undefined;
    for (const { from, to } of ties) {
      const here = meetGround(camera.pose, from, EAST, SOUTH, 0);
      const there = other ? meetGround(other.pose, to, EAST, SOUTH, 6) : to;
      addRow(EAST, here[0] - there[0]);
      addRow(SOUTH, here[1] - there[1]);
      shared?.add(to, EAST, SOUTH, [here[0] - there[0], here[1] - there[1]]);
    }
    for (const { slopes, gap } of shared?.rows() ?? []) addRow(slopes, gap, -1);
    const variance = (sigma * height) ** 2;
    const weight = 1 / (variance + squares / (2 * ties.length * lenience));
    const corners = [this.#corners.get(camera), this.#corners.get(other)];
    const placeOf = (k: number): number => (corners[k < 6 ? 0 : 1] ?? -6) + (k % 6);
    for (let i = 0; i < size; i++) {
      const row = placeOf(i);
      if (row < 0) continue;
      (this.gradient[row] as number) += weight * (BLOCK[144 + i] as number);
      for (let j = 0; j <= i; j++) {
        const column = placeOf(j);
        if (column < 0) continue;
        this.matrix.add(Math.max(row, column), Math.min(row, column), weight * (BLOCK[12 * i + j] as number));
      }
    }
  }
}

/** Working space: one constraint's 12×12 matrix followed by its gradient, and two rows of slopes. */
const [BLOCK, EAST, SOUTH] = [new Float64Array(156), new Float64Array(12), new Float64Array(12)];

/** As `viewFrom`, and also writes how the ground moves east and south with each part of the pose, from `offset` on. */
function meetGround(pose: Pose, ray: Ray, east: Float64Array, south: Float64Array, offset: number): [number, number] {
  const height = pose[2];
  const [sinH, cosH] = [Math.sin(pose[3]), Math.cos(pose[3])];
  const [sinP, cosP] = [Math.sin(pose[4]), Math.cos(pose[4])];
  const [sinR, cosR] = [Math.sin(pose[5]), Math.cos(pose[5])];
  const forward = cosR - sinR * ray[0];
  const descent = Math.max(0.05, cosP * forward - sinP * ray[1]);
  const right = (cosR * ray[0] + sinR) / descent;
  const down = (cosP * ray[1] + sinP * forward) / descent;
  const write = (k: number, toRight: number, toBottom: number): void => {
    east[offset + k] = cosH * toRight - sinH * toBottom;
    south[offset + k] = sinH * toRight + cosH * toBottom;
  };
  write(0, cosH, -sinH);
  write(1, sinH, cosH);
  write(2, right, down);
  write(3, -height * down, height * right);
  write(4, height * right * down, height * (1 + down * down));
  write(5, height * (forward / descent + right * right * cosP), height * right * (down * cosP - sinP));
  return [pose[0] + height * (east[offset + 2] as number), pose[1] + height * (south[offset + 2] as number)];
}

function camerasOf({ camera, other }: Constraint): Camera[] {
  return other ? [camera, other] : [camera];
}
