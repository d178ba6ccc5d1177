// The vector kernels, against what plain loops and known pictures say that they must give.
import * as assert from "node:assert/strict";
import { SEED, seededRandom, tests } from "#harness/testing.js";
import { generateLandscape } from "../generated-landscape.js";
import { angleBetween, carry, fitSimilarity, scaleOf, turnOf } from "../geometry/similarity.js";
import { findAgreement } from "./agreement.js";
import { edgesFrom, edgesOf, windowAround } from "./edges.js";
import { findFeatures, WORDS } from "./features.js";
import { matchFeatures } from "./matching.js";
import { matchPatches } from "./patches.js";
import { findBestSlide } from "./sliding.js";

const test = tests();
const random = seededRandom(SEED);
const between = (low, high) => low + (high - low) * random();
const landscape = generateLandscape(SEED);
const colour = new Uint8ClampedArray(3);
const groundAt = (x, y) => landscape(x, y, colour, 0) ?? colour[1];

/** `shadeAt` is given the middle of each pixel. */
function drawn(width, height, shadeAt) {
  const pixels = Uint8Array.from({ length: width * height }, (_, i) =>
    Math.max(0, Math.min(255, Math.round(shadeAt((i % width) + 0.5, Math.floor(i / width) + 0.5)))),
  );
  return { width, height, pixels };
}
const featuresOf = (image, more) => findFeatures({ image, contrastRadius: 9, most: 2000, margin: 0, ...more });

test("a spot is found where it was drawn, at any size of image", () => {
  for (let round = 0; round < 10; round++) {
    const [width, height] = [between(90, 200), between(90, 200)].map(Math.round);
    const [x, y, sigma] = [between(40, width - 40), between(40, height - 40), between(2.5, 5)];
    const image = drawn(width, height, (u, v) => 100 + 12 * Math.exp(-0.5 * (Math.hypot(u - x, v - y) / sigma) ** 2));
    const found = featuresOf(image, { contrastRadius: 30 });
    const nearest = Math.min(...found.x.map((u, i) => Math.hypot(u - x, found.y[i] - y)));
    assert.ok(nearest < 0.5, `${nearest} pixels off in ${width}×${height}`);
  }
});

test("a blank image has no features, nor has the edge of what is known, and the largest and smallest images work", () => {
  for (const [width, height] of [
    [1, 1],
    [800, 3],
    [333, 217],
    [800, 800],
  ])
    for (const shade of [0, 1, 255]) assert.equal(featuresOf(drawn(width, height, () => shade)).count, 0);
  assert.equal(featuresOf(drawn(300, 300, (x, y) => (Math.hypot(x - 150, y - 150) < 9 ? 0 : 200))).count, 0);
  const noise = featuresOf(
    drawn(800, 800, () => between(1, 255)),
    { margin: 64 },
  );
  assert.equal(noise.count, 2000);
  assert.ok([...noise.x, ...noise.y].every((place) => place >= 64 && place <= 736));
});

test("a view that is turned, scaled, shifted and retoned is matched to within a pixel, and its mirror image is not", () => {
  const original = featuresOf(drawn(400, 400, groundAt));
  const expectation = { scale: 1, scaleLeeway: 1.75 };
  const agreementOf = (shadeAt) =>
    findAgreement(matchFeatures(featuresOf(drawn(300, 240, shadeAt)), original, expectation), expectation, 300);
  for (let round = 0; round < 6; round++) {
    const [turn, scale] = [between(-Math.PI, Math.PI), between(0.7, 1.4)];
    const [a, b] = [scale * Math.cos(turn), scale * Math.sin(turn)];
    const view = [a, b, between(180, 220) - 150 * a + 120 * b, between(180, 220) - 150 * b - 120 * a];
    const found = agreementOf((x, y) => 30 + 0.6 * groundAt(...carry(view, [x, y])));
    assert.ok(found.spots >= 60, `${found.spots} spots`);
    const fitted = fitSimilarity(found.ties);
    assert.ok(angleBetween(turnOf(fitted), turn) < 0.005 && Math.abs(scaleOf(fitted) / scale - 1) < 0.005);
    assert.ok(Math.hypot(...carry(fitted, [150, 120]).map((place, k) => place - carry(view, [150, 120])[k])) < 1);
  }
  assert.ok((agreementOf((x, y) => groundAt(350 - x, y))?.spots ?? 0) < 12);
});

test("the matcher picks the feature with the fewest different bits, and when guided only a near one that points the same way", () => {
  const count = 203;
  const floats = (valueAt) => Float32Array.from({ length: count }, (_, i) => valueAt(i));
  const to = {
    ...{ count, x: floats((i) => 10 * i), y: floats(() => 0), size: floats(() => 1), angle: floats(() => 3.1) },
    bits: Int32Array.from({ length: count * WORDS }, () => between(-(2 ** 31), 2 ** 31)),
  };
  const flipped = to.bits.map((word) => word ^ (1 << between(0, 32)));
  const from = { ...to, angle: floats((i) => (i % 2 ? -3.1 : 1)), bits: flipped };
  const matched = (guide) => matchFeatures(from, to, { scale: 1, scaleLeeway: 1.1, guide });
  assert.deepEqual(
    matched().map((one) => [one.from[0], one.to[0], one.doubt]),
    [...to.x].map((x) => [x, x, WORDS / 150]),
  );
  const guide = { placeOf: ([x, y]) => (x < 1000 ? [x, y + 4] : [x, y + 6]), radius: 5, turn: 0 };
  assert.deepEqual(
    matched(guide).map((one) => one.to[0]),
    [...to.x].filter((x, i) => i % 2 && x < 1000),
  );
});

test("sliding finds the heading and shift of a photo, as prominent as plain sums make it", () => {
  const side = 64;
  const shades = Float32Array.from({ length: side * side }, (_, i) =>
    groundAt(3 * ((i % side) + 0.5), 3 * (Math.floor(i / side) + 0.5)),
  );
  const map = edgesOf(shades, { corner: [0, 0], pixelMeters: 3, side });
  const shift = [between(-9, 9), between(-9, 9)].map((pixels) => 3 * Math.round(pixels));
  const photo = {
    ...drawn(30, 30, (x, y) => groundAt(96 + shift[0] + 3 * (x - 15), 96 + shift[1] + 3 * (y - 15))),
    focalPixels: 30,
  };
  const [poses, window] = [[1, 0, 2].map((heading) => [96, 96, 90, heading, 0, 0]), windowAround([96, 96], 3, 40)];
  const peak = findBestSlide({ map, photo, poses, window, reachMeters: Infinity });
  assert.deepEqual([peak.pose, peak.shift.map((meters) => meters + 0)], [poses[1], shift.map((meters) => meters + 0)]);

  const piece = edgesFrom(photo, poses[1], window).values;
  const fits = Array.from({ length: side * side }, (_, corner) =>
    piece.reduce((sum, value, k) => {
      const [x, y] = [(corner + ((k >> 1) % 40)) % side, (Math.floor(corner / side) + Math.floor(k / 80)) % side];
      return sum + value * map.values[2 * (y * side + x) + (k % 2)];
    }, 0),
  );
  assert.ok(Math.abs((Math.max(...fits) * side) / Math.hypot(...fits) / peak.prominence - 1) < 1e-4);
});

test("each patch of a shifted picture is found at that shift", () => {
  const window = { corner: [0, 0], pixelMeters: 1, side: 91 };
  const shift = [between(-7, 7), between(-7, 7)].map(Math.round);
  const [photo, map] = [shift, [0, 0]].map(([east, south]) =>
    edgesOf(
      Float32Array.from({ length: 91 * 91 }, (_, i) =>
        groundAt(2 * ((i % 91) + east), 2 * (Math.floor(i / 91) + south)),
      ),
      window,
    ),
  );
  const matches = matchPatches(photo, map);
  assert.ok(matches.length >= 14);
  for (const { from, to } of matches)
    assert.ok(Math.hypot(to[0] - from[0] - shift[0], to[1] - from[1] - shift[1]) < 0.5);
});

test.run();
