import * as assert from "node:assert/strict";
import { points, route, square } from "#harness/map-jobs.js";
import { serverFor } from "#harness/server.js";
import { tests } from "#harness/testing.js";
import { SATELLITE, TileServer } from "#harness/tile-server.js";

const test = tests();
const tiles = await TileServer.start(test);
const server = serverFor(test, { env: { FIELDCAST_TILE_URL: tiles.template } });
const post = (path, body) => server.ask("POST", `${SATELLITE}/${path}`, { body });

test("what is too large or off the map is refused at once, with the count", async () => {
  const line = [
    [1, 1],
    [1, 1.01],
  ];
  for (const [path, body, detail] of [
    [
      "request",
      square("a", 0, 0, { sizeMeters: 10_000, zoomLevel: 22 }),
      /has 1\d{6} tiles; the most for one job is 250000/,
    ],
    [
      "request",
      square("a", 0, 0, { sizeMeters: 10_000, stitchTiles: true }),
      /4356 tiles, 16896×16896 pixels; the most is 16384/,
    ],
    ["request", square("a", 85.1, 0), /^latitude must be within 85.0511°/],
    ["request", square("a", 0, 0, { sizeMeters: 99 }), /^sizeMeters must be at least 100/],
    ["route", route("a", [[1, 1]]), /^points has 1 items; the least is 2/],
    [
      "route",
      route("a", [
        [0, 0],
        [0, 10],
      ]),
      /has 5567 points/,
    ],
    [
      "route",
      route(
        "a",
        [
          [0, 0],
          [0, 8],
        ],
        { zoomLevel: 21, requestMaps: true },
      ),
      /^This route has \d{6} tiles/,
    ],
    [
      "route",
      route("a", [
        [85, 0],
        [85, 60],
      ]),
      /goes past 85.0511°/,
    ],
    ["route", route("a", line, { requestMaps: false, createTilesZip: true }), /needs requestMaps/],
    [
      "route",
      route("a", line, { geofences: { polygons: [{ points: points(...line) }] } }),
      /^geofences.polygons\[0].points has 2/,
    ],
  ]) {
    const answer = await post(path, body);
    assert.equal(answer.status, 400, String(detail));
    assert.match(answer.body.detail, detail);
  }
  for (const path of ["region/a", "route/a", "region/farm/files/other.csv"])
    assert.equal((await server.ask("GET", `${SATELLITE}/${path}`)).status, 404);
});

test.run();
