import * as assert from "node:assert/strict";
import fc from "fast-check";
import geographiclib from "geographiclib-geodesic";
import { SEED, tests } from "#harness/testing.js";
import { blockAround, countOf, tilesAlong, tilesOf, unionOf } from "./coverage.js";
import { circlesPole, isInside } from "./geofence.js";
import { centreOf, isOnMap, nameOf, tileAt, wrapLongitude } from "./mercator.js";

const test = tests();
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 300 });
const between = (least, most) =>
  fc.integer({ min: least * 1e6, max: most * 1e6 }).map((millionths) => millionths / 1e6);
const Lon = fc.oneof(between(-180, 180), between(179.99, 180), between(-180, -179.99));
const Place = fc.record({ lat: between(-80, 80), lon: Lon });
const zooms = (min, max) => fc.integer({ min, max });
const namesIn = (blocks) => blocks.flatMap((block) => [...tilesOf(block)].map(nameOf));

function moved({ lat, lon }, bearing, meters) {
  const { lat2, lon2 } = geographiclib.Geodesic.WGS84.Direct(lat, lon, bearing, meters);
  return { lat: lat2, lon: lon2 };
}

test("every place has a tile, whose centre is in the same tile", () => {
  holds(fc.record({ lat: between(-90, 90), lon: Lon }), zooms(0, 22), (place, z) => {
    const tile = tileAt(place, z);
    assert.ok(isOnMap(tile));
    assert.deepEqual(tileAt(centreOf(tile), z), tile);
  });
});

test("a square's block reaches its four sides, has no tile twice, and has no row or column to spare", () => {
  holds(Place, between(100, 3000), zooms(0, 16), (centre, size, z) => {
    const block = blockAround(centre, size, z);
    const names = namesIn([block]);
    assert.equal(new Set(names).size, countOf([block]));
    for (const bearing of [0, 90, 180, 270])
      assert.ok(names.includes(nameOf(tileAt(moved(centre, bearing, size * 0.4999), z))));
    const [north, east, south, west] = [0, 90, 180, 270].map((bearing) =>
      tileAt(moved(centre, bearing, size * 0.5005), z),
    );
    assert.ok(block.rows <= south.y - north.y + 1 && block.columns <= ((east.x - west.x + 2 ** z) % 2 ** z) + 1);
  });
});

test("a union has each tile of its blocks once", () => {
  const side = zooms(1, 6);
  const Block = fc.record({ z: fc.constant(4), west: zooms(0, 15), north: zooms(0, 5), columns: side, rows: side });
  holds(fc.array(Block), (blocks) =>
    assert.deepEqual(namesIn(unionOf(blocks)).sort(), [...new Set(namesIn(blocks))].sort()),
  );
});

test("a corridor begins at its start, covers its width, and takes the short way across 180°", () => {
  holds(
    Place,
    between(0, 360),
    between(0, 3000),
    between(1, 400),
    between(0, 1),
    between(0, 360),
    (start, bearing, length, radius, part, aside) => {
      const names = [...tilesAlong([start, moved(start, bearing, length)], radius, 15)].map(nameOf);
      assert.deepEqual([names[0], new Set(names).size], [nameOf(tileAt(start, 15)), names.length]);
      assert.ok(names.length < 200);
      assert.ok(
        names.includes(
          nameOf(tileAt(moved(moved(start, bearing, length * part), aside, Math.max(0, radius * 0.98 - 2)), 15)),
        ),
      );
    },
  );
});

test("a narrow corridor covers a tile whose corner it clips just after its start", () => {
  const start = { lat: -0.000009, lon: 49.612026 };
  const names = [...tilesAlong([start, moved(start, 67.504021, 2999.188995)], 1, 15)].map(nameOf);
  assert.ok(names.includes(nameOf(tileAt(moved(start, 67.504021, 10), 15))));
});

test("a polygon with a notch holds the same points wherever it lies, and whichever way round it is given", () => {
  const notched = [
    [0, 0],
    [0, 3],
    [2, 3],
    [2, 2],
    [1, 2],
    [1, 1],
    [2, 1],
    [2, 0],
  ];
  const cell = (count) => zooms(-1, count).map((index) => index + 0.5);
  holds(fc.oneof(Lon, between(177, 180)), fc.boolean(), cell(2), cell(3), (shift, isReversed, lat, lon) => {
    const corners = (isReversed ? notched.toReversed() : notched).map(([y, x]) => ({
      lat: y,
      lon: wrapLongitude(x + shift),
    }));
    const isIn = lat > 0 && lat < 2 && lon > 0 && lon < 3 && !(lat === 1.5 && lon === 1.5);
    assert.deepEqual(
      [isInside({ lat, lon: wrapLongitude(lon + shift) }, corners), circlesPole(corners)],
      [isIn, false],
    );
    assert.ok(corners.every((corner) => isInside(corner, corners)));
  });
  assert.ok(circlesPole([0, 120, -120].map((lon) => ({ lat: 80, lon }))));
});

test.run();
