import * as assert from "node:assert/strict";
import fc from "fast-check";
import { distance } from "#domain/flights/plane.js";
import { rayTowards, viewFrom } from "#domain/flights/pose.js";
import { SEED, seededRandom, tests } from "#harness/testing.js";
import { radiusOf } from "../reports.js";
import { adjust, covariancesOf } from "./adjustment.js";
import { Skyline } from "./skyline.js";

const test = tests();
const random = seededRandom(SEED);
const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const RAYS = [-0.5, 0, 0.5].flatMap((u) => [-0.4, 0, 0.4].map((v) => [u, v]));

/** A line of cameras 20 m apart, each tied to the one before, and the first to the ground. */
function chain(length, noise) {
  const truth = Array.from({ length }, (_, i) => [
    20 * i,
    3 * normal(),
    100,
    normal(),
    0.15 * normal(),
    0.15 * normal(),
  ]);
  const free = truth.map(([x, y, height, heading]) => ({ pose: [x + 5, y - 5, height * 1.1, heading + 0.1, 0, 0] }));
  const constraints = truth.map((pose, i) => {
    const sigma = i === 0 ? 0.3 : 0.003;
    const ties = RAYS.map((from) => {
      const ground = viewFrom(pose)(from);
      const to = i === 0 ? ground : rayTowards(truth[i - 1])(ground);
      return { from, to: to.map((value) => value + noise * sigma * normal()) };
    });
    return { camera: free[i], other: free[i - 1], ties, sigma };
  });
  return { truth, free, constraints, statedHeight: 120 };
}

test("a skyline matrix solves, and gives the entries of its inverse", () => {
  const outlines = fc.array(fc.nat(6), { minLength: 1, maxLength: 20 });
  const property = fc.property(outlines, (widths) => {
    const firsts = widths.map((width, row) => Math.max(0, row - width));
    const entry = (i, j) => (i < j ? entry(j, i) : i === j ? 30 : j < firsts[i] ? 0 : Math.sin(7 * i + j));
    const matrix = new Skyline(firsts);
    for (const [i, first] of firsts.entries()) for (let j = first; j <= i; j++) matrix.add(i, j, entry(i, j));
    matrix.factor();
    const columns = firsts.map((_, j) => matrix.solve(Float64Array.from(firsts, (_, i) => +(i === j))));
    matrix.invert();
    for (const [i, first] of firsts.entries()) {
      for (const [j, column] of columns.entries()) {
        const product = column.reduce((sum, value, k) => sum + entry(i, k) * value, 0);
        assert.ok(Math.abs(product - +(i === j)) < 1e-12);
        if (j >= first && j <= i) assert.ok(Math.abs(matrix.get(i, j) - column[i]) < 1e-12);
      }
    }
  });
  fc.assert(property, { seed: SEED });
});

test("exact ties give back the true poses, from a poor start and a wrong altitude", () => {
  const problem = chain(6, 0);
  adjust(problem);
  for (const [i, { pose }] of problem.free.entries()) {
    assert.ok(distance(pose, problem.truth[i]) < 0.3, `${pose} against ${problem.truth[i]}`);
    assert.ok(Math.abs(pose[2] - 100) < 0.3);
  }
});

test("a false match with the map is outvoted", () => {
  const problem = chain(4, 0);
  const onMap = (i, shift) => ({
    camera: problem.free[i],
    sigma: 0.3,
    ties: RAYS.map((from) => ({ from, to: viewFrom(problem.truth[i])(from).map((value) => value + shift) })),
  });
  problem.constraints.push(onMap(1, 0), onMap(2, 60), onMap(3, 0));
  adjust(problem);
  assert.ok(distance(problem.free[2].pose, problem.truth[2]) < 0.5);
});

test("the radius from the covariance holds the end of a drifting chain about nine times in ten", () => {
  const trials = Array.from({ length: 300 }, () => {
    const problem = chain(8, 1);
    adjust(problem);
    return distance(problem.free[7].pose, problem.truth[7]) <= radiusOf(...covariancesOf(problem)[7].slice(0, 3));
  });
  const share = trials.filter(Boolean).length / trials.length;
  assert.ok(share > 0.85 && share < 0.98, `${share}`);
});

test("a camera solved by itself inherits the doubt of those that are held", () => {
  const problem = chain(8, 1);
  adjust(problem);
  const whole = covariancesOf(problem);
  problem.free[6].covariance = whole[6];
  const [alone] = covariancesOf({ ...problem, free: [problem.free[7]], constraints: problem.constraints.slice(7) });
  const ratio = radiusOf(...alone.slice(0, 3)) / radiusOf(...whole[7].slice(0, 3));
  assert.ok(ratio > 0.9 && ratio < 1.1, `${ratio}`);
});

test.run();
