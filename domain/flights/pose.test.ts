import * as assert from "node:assert/strict";
import fc from "fast-check";
import geodesic from "geographiclib-geodesic";
import { SEED, tests } from "#harness/testing.js";
import { lensOf } from "./lens.js";
import { distance, planeAround } from "./plane.js";
import { groundPointOf, mapZoomFor, rayTowards, viewFrom } from "./pose.js";

const test = tests();
const between = (min, max) => fc.double({ min, max, noNaN: true });
const check = (...args) => fc.assert(fc.property(...args), { seed: SEED });
const near = (actual, expected, within) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not within ${within} of ${expected}`);
const line = (a, b) => geodesic.Geodesic.WGS84.Inverse(a.lat, a.lon, b.lat, b.lon);

const camera = {
  focal_length: 10,
  sensor_width: 10,
  sensor_height: 7.5,
  resolution_width: 4000,
  resolution_height: 3000,
};
const size = { width: 4000, height: 3000 };
const gps = { lat: 50, lon: 8 };
const placed = (headingDegrees, pitch = 0, roll = 0) => ({
  gps,
  altitudeMeters: 100,
  headingDegrees,
  accuracyMeters: 8,
  pose: [pitch, roll, 6, 0.02],
});

test("the plane agrees with the ellipsoid in length and bearing, anywhere and across 180°", () => {
  const longitudes = fc.oneof(between(-180, 180), fc.constantFrom(179.9999, -180));
  check(between(-80, 80), longitudes, between(0, 6.28), between(1, 1000), (lat, lon, bearing, meters) => {
    const plane = planeAround({ lat, lon });
    const at = [meters * Math.sin(bearing), -meters * Math.cos(bearing)];
    const point = plane.pointAt(at);
    const { s12, azi1 } = line({ lat, lon }, point);
    near(s12, meters, meters / 1000);
    near(Math.cos((azi1 * Math.PI) / 180 - bearing), 1, 1e-6);
    near(distance(plane.at(point), at), 0, 1e-5);
    assert.ok(Math.abs(point.lon) <= 180);
  });
});

test("the right edge of a level photo that heads east lies half a footprint to the south", () => {
  const { s12, azi1 } = line(gps, groundPointOf(placed(90), camera, size, [4000, 1500]).gps);
  near(s12, 50, 0.01);
  near(Math.abs(azi1), 180, 0.01);
});

test("a camera that leans 45° towards its top looks as far ahead as it is high, and sees no ground above the horizon", () => {
  const { s12, azi1 } = line(gps, groundPointOf(placed(30, -Math.PI / 4), camera, size, [2000, 1500]).gps);
  near(s12, 100, 0.01);
  near(azi1, 30, 0.01);
  assert.equal(groundPointOf(placed(30, -1.3), camera, size, [2000, 0]), undefined);
});

test("a point is less sure the further it is from the centre", () => {
  const [center, corner] = [
    [2000, 1500],
    [0, 0],
  ].map((pixel) => groundPointOf(placed(0), camera, size, pixel).accuracyMeters);
  assert.equal(center, 6);
  assert.ok(corner > center);
});

test("the ray towards the ground that a ray meets is that ray", () => {
  const pose = fc.tuple(
    between(-1e4, 1e4),
    between(-1e4, 1e4),
    between(30, 1000),
    between(-7, 7),
    between(-0.5, 0.5),
    between(-0.5, 0.5),
  );
  check(pose, fc.tuple(between(-0.7, 0.7), between(-0.7, 0.7)), (pose, ray) => {
    near(distance(rayTowards(pose)(viewFrom(pose)(ray)), ray), 0, 1e-9);
  });
});

test("a shrunk, turned or cropped photo has the same lens", () => {
  assert.deepEqual(lensOf(camera, { width: 800, height: 600 }).rayOf(800, 600), [0.5, 0.375]);
  assert.deepEqual(lensOf(camera, { width: 600, height: 800 }).rayOf(600, 800), [0.375, 0.5]);
  assert.deepEqual(lensOf(camera, { width: 1600, height: 900 }).rayOf(1600, 450), [0.5, 0]);
  assert.deepEqual(lensOf(camera, { width: 900, height: 900 }).rayOf(450, 900), [0, 0.375]);
});

test("distortion in OpenCV's model is undone", () => {
  const [k1, k2, p1, p2, k3] = [-0.2, 0.05, 0.002, -0.001, 0.01];
  const lens = lensOf({ ...camera, distortion_coefficients: [k1, k2, p1, p2, k3] }, size);
  check(between(-0.5, 0.5), between(-0.4, 0.4), (u, v) => {
    const r2 = u * u + v * v;
    const radial = 1 + k1 * r2 + k2 * r2 ** 2 + k3 * r2 ** 3;
    const x = u * radial + 2 * p1 * u * v + p2 * (r2 + 2 * u * u);
    const y = v * radial + p1 * (r2 + 2 * v * v) + 2 * p2 * u * v;
    near(distance(lens.rayOf(2000 + 4000 * x, 1500 + 4000 * y), [u, v]), 0, 1e-6);
  });
});

test("the map's zoom shows a photo a few hundred pixels across, at any altitude and latitude", () => {
  check(between(-80, 80), between(30, 1000), (lat, altitudeMeters) => {
    const zoom = mapZoomFor({ start: { lat, lon: 0 }, camera, altitudeMeters });
    const pixels = altitudeMeters / ((156_543 * Math.cos((lat * Math.PI) / 180)) / 2 ** zoom);
    assert.ok(pixels > 300 && pixels < 630, `${pixels} pixels`);
  });
});

test.run();
