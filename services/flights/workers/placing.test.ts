import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import sharp from "sharp";
import { distance, planeAround } from "#domain/flights/plane.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { generateFlight } from "../placing/generated-flight.js";

const test = tests();
const survey = generateFlight({ photos: 12 });
const lost = generateFlight({
  photos: 9,
  seed: 2,
  start: { lat: 46.5, lon: 8.2 },
  jump: { at: 3, meters: 5000 },
  photosPerStrip: 9,
});
const map = temporaryFolder();
let photos = [];
test.before(async () => {
  [photos] = await Promise.all([photosOf(survey), survey.writeTiles(map), lost.writeTiles(map)]);
});
const server = serverFor(test, {
  env: {
    FIELDCAST_TILE_URL: `${pathToFileURL(map)}/{z}/{x}/{y}.jpg`,
    FIELDCAST_FLIGHT_PREFETCH_TILES: "20",
    FIELDCAST_FLIGHT_LOST_AFTER: "4",
  },
});

const metersBetween = (a, b) => distance(planeAround(a).at(b), [0, 0]);
const framesIn = ({ frames }, name) => frames.filter(({ event }) => event === name).map(({ data }) => data.frame_id);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);
const wholeStream = async ({ path }) => {
  const stream = await server.stream(`${path}/stream`);
  return until("the flight is completed", () => stream.ended && stream, 300_000);
};

async function assertPlaced(flight, truth, withinMeters = 5) {
  const frames = await server.all(`${flight.path}/frames?limit=7`);
  assert.equal(frames.length, truth.length);
  for (const [index, { gps, placed }] of frames.entries()) {
    assert.ok(placed, `photo ${index + 1} is unplaced`);
    const offMeters = metersBetween(gps, truth[index].gps);
    assert.ok(offMeters < withinMeters, `photo ${index + 1} is ${offMeters} m off`);
  }
  return frames;
}

/** Of this server's own children. */
function placerPids({ process: { child } }) {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" }).split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter((words) => Number(words[1]) === child.pid && words.at(-1).endsWith("placing/child.js"))
    .map(([pid]) => Number(pid));
}

test("a lost flight asks, shows the photo and the map, takes a fix, and places the photos before and after it", async () => {
  const flight = await createFlight(server, lost.setup);
  const stream = await server.stream(`${flight.path}/stream`);
  const original_names = upTo(9).map((number) => `DJI_${number}.JPG`);
  const own = await photosOf(lost);
  await flight.upload(own, 1, { final: true, original_names });
  assert.equal((await server.ask("DELETE", flight.path)).status, 409);
  await flight.reaches("blocked");
  const { frame_id, candidate_tiles } = (await stream.next("user_input_needed")).data;
  assert.deepEqual([frame_id, framesIn(stream, "frame_processed")], [6, [1, 2]]);
  assert.ok(candidate_tiles.length > 0 && framesIn(stream, "search_expanded").includes(3));

  const context = await server.get(`${flight.path}/frames/6/context`);
  const download = async (url) => Buffer.concat(await (await server.open("GET", url)).toArray());
  assert.deepEqual(await download(context.photo_url), own[5]);
  assert.equal((await sharp(await download(context.map_url)).metadata()).width, context.map_size.width);
  const { north_west, south_east } = context.bounds;
  const { lat, lon } = context.likely_gps;
  assert.ok(lat < north_west.lat && lat > south_east.lat && lon > north_west.lon && lon < south_east.lon);
  assert.equal((await server.ask("GET", `${flight.path}/frames/9/context`)).status, 409);

  const fix = (frameId, pixel) =>
    server.ask("POST", `${flight.path}/user-fix`, {
      body: { frame_id: frameId, uav_pixel: pixel, satellite_gps: lost.groundAt(frameId, pixel) },
    });
  assert.match((await fix(6, [641, 0])).body.detail, /outside the photo/);
  assert.equal((await fix(6, [300, 200])).body.processing_resumed, true);
  await until("the stream ends", () => stream.ended, 120_000);
  assert.deepEqual(sorted(framesIn(stream, "frame_processed")), upTo(9));
  assert.deepEqual([framesIn(stream, "processing_resumed"), stream.frames.at(-1).data.unplaced], [[6], []]);
  await assertPlaced(flight, lost.truth);
  assert.equal((await fix(6, [300, 200])).status, 409);

  const pixel = await server.post(`${flight.path}/frames/2/object-to-gps`, { pixel_x: 50, pixel_y: 400 });
  assert.ok(metersBetween(pixel.gps, lost.groundAt(2, [50, 400])) < 3);
  const frames = await server.all(`${flight.path}/frames`);
  const { waypoints } = await server.get(flight.path);
  assert.deepEqual(
    waypoints.map(({ lat, lon }) => ({ lat, lon })),
    frames.map(({ gps }) => gps),
  );
  const { features } = await server.get(`${flight.path}/export?format=geojson`);
  assert.deepEqual(
    features.map(({ properties, geometry }) => [properties.name, geometry.coordinates]),
    frames.map(({ gps }, index) => [original_names[index], [gps.lon, gps.lat]]),
  );
});

test("with no map at its place, a mistyped fix is replaced, and a second one reopens the flight and refines the photo of the first", async () => {
  const unmapped = generateFlight({ photos: 4, seed: 4, start: { lat: 44.5, lon: 6.2 } });
  const flight = await createFlight(server, unmapped.setup);
  await flight.upload(await photosOf(unmapped), 1, { final: true });
  assert.match((await flight.reaches("blocked")).message, /no map for this place.*FIELDCAST_TILE_URL/);
  const mistyped = { frame_id: 4, uav_pixel: [100, 100], satellite_gps: { lat: 44.5, lon: -6.2 } };
  await server.post(`${flight.path}/user-fix`, mistyped);
  await flight.reaches("completed");
  assert.match((await server.ask("POST", `${flight.path}/user-fix`, { body: mistyped })).body.detail, /add "replace"/);
  for (const frame_id of [4, 1]) {
    const satellite_gps = unmapped.groundAt(frame_id, [100, 100]);
    const fix = { frame_id, uav_pixel: [100, 100], satellite_gps, replace: frame_id === 4 };
    assert.equal((await server.post(`${flight.path}/user-fix`, fix)).processing_resumed, true);
    await flight.reaches("completed");
  }
  const stream = await wholeStream(flight);
  assert.deepEqual(sorted(framesIn(stream, "frame_processed")), upTo(4));
  assert.ok(framesIn(stream, "frame_refined").filter((frameId) => frameId === 4).length >= 2, "once for each fix");
  const frames = await assertPlaced(flight, unmapped.truth, 30);
  assert.deepEqual(frames[3].gps, stream.frames.findLast(({ data }) => data.frame_id === 4 && data.refined).data.gps);
});

test("killing the localizer and then the server mid-flight gives each frame_processed exactly once", async () => {
  const flight = await createFlight(server, survey.setup);
  const before = await server.stream(`${flight.path}/stream`);
  await flight.upload(photos, 1, { final: true });
  await until("two photos are placed", () => framesIn(before, "frame_processed").length >= 2, 120_000);
  const pids = placerPids(server);
  assert.ok(pids.length > 0);
  for (const pid of pids) process.kill(pid, "SIGKILL");
  await until("five photos are placed", () => framesIn(before, "frame_processed").length >= 5, 120_000);
  await server.restart("SIGKILL");
  assert.ok(framesIn(before, "frame_processed").length < 12, "the kill came too late");
  const after = await server.stream(`${flight.path}/stream`, { headers: { "last-event-id": before.frames.at(-1).id } });
  const whole = await wholeStream(flight);
  await until("the resumed stream ends", () => after.ended);
  assert.deepEqual([...before.frames, ...after.frames], whole.frames);
  assert.deepEqual(sorted(framesIn(whole, "frame_processed")), upTo(12));
  await assertPlaced(flight, survey.truth);
});

test("while the map's source is away a flight waits and says why, and then goes on", async () => {
  const elsewhere = generateFlight({ photos: 2, seed: 3, start: { lat: 45.5, lon: 7.2 } });
  await elsewhere.writeTiles(map);
  renameSync(map, `${map}-away`);
  const flight = await createFlight(server, elsewhere.setup);
  await flight.upload(await photosOf(elsewhere), 1, { final: true });
  const stream = await server.stream(`${flight.path}/stream`);
  await stream.next("processing_delayed");
  assert.match((await flight.status()).message, /Placing waits.*FIELDCAST_TILE_URL/);
  renameSync(`${map}-away`, map);
  await flight.reaches("completed");
  await assertPlaced(flight, elsewhere.truth);
});

test("ten flights at once, on two workers of which one is killed on the way, do not mix", async () => {
  // Either worker may win every flight, so neither is the server: the one that is found at work must be free to die.
  server.options.args = ["--roles", "gateway,projector"];
  await server.restart();
  const workers = [1, 2].map(() => server.peer(["--roles", "localizer"]));
  for (const { dataDir } of workers) {
    mkdirSync(dataDir, { recursive: true });
    symlinkSync(join(server.dataDir, "blobs"), join(dataDir, "blobs"));
  }
  try {
    await Promise.all(workers.map((worker) => worker.start()));
    const flights = await Promise.all(
      upTo(10).map(async (first) => {
        const truth = survey.truth.slice(first, first + 2);
        const flight = await createFlight(server, { ...survey.setup, start: truth[0].gps });
        await flight.reaches("ready");
        return { ...flight, truth, first };
      }),
    );
    await Promise.all(flights.map(({ upload, first }) => upload(photos.slice(first, first + 2), 1, { final: true })));
    const placed = async () =>
      (await Promise.all(flights.map(({ status }) => status()))).filter((one) => one.frames_placed);
    await until("a photo is placed", async () => (await placed()).length > 0, 120_000);
    await workers.find((worker) => placerPids(worker).length > 0).stop("SIGKILL");
    for (const flight of flights) {
      assert.deepEqual(sorted(framesIn(await wholeStream(flight), "frame_processed")), [1, 2]);
      await assertPlaced(flight, flight.truth);
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
  }
});

test("the read models equal a rebuild", async () => {
  const before = await server.readModels();
  assert.ok(before.flight_frames.length > 40);
  assert.deepEqual([await server.rebuild(), before.skipped_events], [before, []]);
});

test.run();
