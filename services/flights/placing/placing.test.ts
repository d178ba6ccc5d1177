import * as assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { groundPointOf, mapZoomFor } from "#domain/flights/pose.js";
import { assertPlaced, fenceAround, gap, noMap, PlacingRun, placersFor, range } from "#harness/placing.js";
import { temporaryFolder, testData, tests } from "#harness/testing.js";
import { score, writeForm } from "../../../scripts/bench/flight-forms.js";
import { generateFlight, photoName } from "./generated-flight.js";

const test = tests();
const { placers, fly } = await placersFor(test);

test("tilted photos on two strips get their camera, heading, altitude and ground, though the altitude is 30% out", async () => {
  const flight = generateFlight({ photos: 8, photosPerStrip: 4, tiltDegrees: 15 });
  const run = await fly(flight, { setup: { ...flight.setup, altitudeMeters: 130 } });
  await run.finish();
  assertPlaced(run, flight, range(1, 8), 1);
  for (const placement of run.placed) {
    const { frameId, centerGps, headingDegrees, altitudeMeters } = flight.truth[placement.frameId - 1];
    assert.ok(gap(placement.centerGps, centerGps) < 0.5);
    assert.ok(Math.abs(((placement.headingDegrees - headingDegrees + 540) % 360) - 180) < 0.5);
    assert.ok(Math.abs(placement.altitudeMeters - altitudeMeters) < 1);
    assert.ok(gap(placement.footprint[1], flight.groundAt(frameId, [640, 0])) < 1.5);
    const { gps } = groundPointOf(placement, flight.setup.camera, flight.size, [50, 400]);
    assert.ok(gap(gps, flight.groundAt(frameId, [50, 400])) < 1);
    assert.ok(placement.confidence > 0.8 && placement.confidence < 1);
  }
});

test("a high flight across 180° in the far south, on a map of finer, larger tiles, within a fence", async () => {
  const recipe = { photos: 4, seed: 2, start: { lat: -68, lon: 179.9999 }, altitudeMeters: 1000 };
  const zooms = [mapZoomFor(generateFlight(recipe).setup) + 1];
  const flight = generateFlight({ ...recipe, zooms, tilePixels: 300 });
  const run = await fly(flight, { setup: { ...flight.setup, geofences: [fenceAround(recipe.start, 3000)] } });
  assertPlaced(run, flight, range(1, 4), 10);
  assert.equal(new Set(run.placed.flatMap(({ footprint }) => footprint.map(({ lon }) => Math.sign(lon)))).size, 2);
});

test("a low flight with a distorting lens, its photos shrunk and stored on their side, on a coarser PNG map", async () => {
  const camera = {
    focal_length: 24,
    sensor_width: 23.5,
    sensor_height: 15.6,
    resolution_width: 6252,
    resolution_height: 4168,
    distortion_coefficients: [-0.2, 0.05],
  };
  const recipe = {
    photos: 4,
    seed: 3,
    start: { lat: 1, lon: -60 },
    altitudeMeters: 30,
    camera,
    size: { width: 600, height: 900 },
  };
  const flight = generateFlight({ ...recipe, zooms: [mapZoomFor(generateFlight(recipe).setup) - 1] });
  const photo = async (id) =>
    sharp(await flight.photo(id))
      .rotate(270)
      .withMetadata({ orientation: 6 })
      .toBuffer();
  const tile = (address) => flight.tile(address).then((bytes) => bytes && sharp(bytes).greyscale().png().toBuffer());
  assertPlaced(await fly(flight, { photo, tile }), flight, range(1, 4), 0.5);
});

test("over hills, the ground that a photo shows is still right", async () => {
  const flight = generateFlight({ photos: 3, slopeDegrees: 10 });
  const run = await fly(flight);
  assert.deepEqual(run.placedIds, range(1, 3));
  for (const { frameId, centerGps } of run.placed) assert.ok(gap(centerGps, flight.truth[frameId - 1].centerGps) < 3);
});

test("a map that comes after the photos is used at the finish", async () => {
  const flight = generateFlight({ photos: 3 });
  const run = await fly(flight, { tile: noMap });
  assert.equal(run.causeOf(2), "no_map");
  run.footage.tile = flight.tile;
  await run.finish();
  assertPlaced(run, flight, range(1, 3), 1);
});

const seneca = testData("flights", "seneca");
test.needing(seneca, "the first photos of the real flight are placed within a few metres", async () => {
  const { start, camera, altitudeMeters, photoFolder, tileFolder, truth } = await writeForm(
    "as flown",
    seneca.path,
    temporaryFolder(),
  );
  const run = new PlacingRun(placers, {
    setup: { start, camera, altitudeMeters, roughWaypoints: [], geofences: [] },
    size: { width: 1600, height: 1200 },
    photo: (id) => readFile(join(photoFolder, photoName(id))),
    tile: ({ z, x, y }) => readFile(join(tileFolder, `${z}/${x}/${y}.jpg`)).catch(noMap),
  });
  await run.photos(1, 12);
  const { placed, medianErrorMeters, worstErrorMeters } = score(truth, run.placed);
  assert.equal(placed, 12);
  assert.ok(
    medianErrorMeters < 6 && worstErrorMeters < 20,
    `${medianErrorMeters} m, and at worst ${worstErrorMeters} m`,
  );
});

test.run();
