import * as assert from "node:assert/strict";
import { createFlight, planOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { withGpsTag } from "#harness/tagged-photos.js";
import { tests, until } from "#harness/testing.js";
import { generateFlight } from "../placing/generated-flight.js";

const test = tests();
const server = serverFor(test, { env: { FIELDCAST_FLIGHT_IDLE_SECONDS: "0.3", FIELDCAST_BATCH_MIN_PHOTOS: "1" } });
const generated = generateFlight({ photos: 1, blank: [1] });
const { setup } = generated;
const clouds = async (count) => Array(count).fill(await generated.photo(1));
const told = ({ frames }) => frames.map(({ event }) => event).filter((event) => event !== "search_expanded");
const ended = (stream) => until("the stream ends", () => stream.ended && stream);
const resuming = (id) => ({ headers: { "last-event-id": id } });

test("a new flight is shown as it was given, and says that there is no map and how to set one", async () => {
  const fields = {
    flight_id: "é/north field.1",
    description: "Wet",
    rough_waypoints: [{ lat: 47.21, lon: 9.11 }],
    geofences: { polygons: [{ north_west: { lat: 48, lon: 179 }, south_east: { lat: 47, lon: -179 } }] },
  };
  const flight = await createFlight(server, setup, fields);
  const { message, has_map, next_expected, created_at } = await flight.reaches("ready");
  assert.match(message, /no map.*FIELDCAST_TILE_URL/);
  assert.deepEqual([has_map, next_expected], [false, 1]);
  const { rough_waypoints, ...given } = planOf(setup, fields);
  const { updated_at: _, ...shown } = await server.get(flight.path);
  const waypoint = {
    id: "rough-1",
    ...rough_waypoints[0],
    altitude: null,
    confidence: 0,
    timestamp: created_at,
    refined: false,
  };
  const counts = { frames_processed: 0, frames_total: 0 };
  assert.deepEqual(shown, {
    ...given,
    ...counts,
    on_lost: "ask",
    gps: "ignore",
    status: "ready",
    created_at,
    waypoints: [waypoint],
  });
  assert.equal((await server.ask("POST", "/flights", { body: planOf(setup, fields) })).status, 409);
});

test("a bad plan is refused by field", async () => {
  const fence = (north_west, south_east) => ({ geofences: { polygons: [{ north_west, south_east }] } });
  for (const [fields, detail] of [
    [{ start_gps: { lat: 91, lon: 0 } }, /^start_gps.lat must be at most 85/],
    [{ altitude: 0 }, /^altitude must be at least 1/],
    [{ camera_params: { ...setup.camera, focal_length: 0 } }, /^camera_params.focal_length must be at least/],
    [fence({ lat: 1, lon: 1 }, { lat: 2, lon: 2 }), /^geofences.polygons\[0] must have north_west north of/],
    [fence({ lat: 2, lon: 2 }, { lat: 1, lon: 1 }), /^geofences.polygons\[0] must have north_west west of/],
    [{ rough_waypoints: Array(10_001).fill(setup.start) }, /^rough_waypoints has 10001 items/],
    [{ flight_id: "batch-rules" }, /^flight_id cannot be/],
  ]) {
    const { status, body } = await server.ask("POST", "/flights", { body: planOf(setup, fields) });
    assert.match(body.detail, detail);
    assert.equal(status, 400);
  }
});

test("good waypoints apply when others fail, and each is told on the stream", async () => {
  const rough_waypoints = Array.from({ length: 10_000 }, (_, n) => ({ lat: 47.2 + n / 7e6, lon: 9.1 + n / 3e6 }));
  const flight = await createFlight(server, setup, { rough_waypoints });
  const put = (tail, body) => server.ask("PUT", `${flight.path}/waypoints/${tail}`, { body });
  const { waypoints } = await server.get(flight.path);
  const moved = waypoints.slice(0, 1200).map((one) => ({ ...one, lat: 40, confidence: 0.5 }));
  const { body } = await put("batch", [
    { id: "rough-9999", lat: 99, lon: 0 },
    ...moved,
    { id: "frame-1", lat: 1, lon: 1 },
    7,
  ]);
  assert.deepEqual(
    [body.success, body.updated_count, body.failed_ids],
    [false, 1200, ["rough-9999", "[1202]", "frame-1"]],
  );
  assert.match(body.errors["rough-9999"], /lat must be at most 90/);
  assert.deepEqual((await put("batch", [])).body, { success: true, updated_count: 0, failed_ids: [], errors: {} });
  assert.deepEqual((await put("rough-1", { ...moved[0], lon: 3 })).body, { updated: true, waypoint_id: "rough-1" });
  assert.deepEqual(
    [(await put("rough-10001", setup.start)).status, (await put("rough-2", moved[0])).status],
    [404, 400],
  );
  assert.deepEqual((await server.get(flight.path)).waypoints, [
    { ...moved[0], lon: 3 },
    ...moved.slice(1),
    ...waypoints.slice(1200),
  ]);
  await server.post(`${flight.path}/complete`);
  const { frames } = await ended(await server.stream(`${flight.path}/stream`));
  assert.deepEqual(
    [frames.length, frames[1200].event, frames[1200].data],
    [1203, "route_api_updated", { waypoint_id: "rough-1", gps: { lat: 40, lon: 3 } }],
  );
});

test("a lost flight blocks after ten photos and goes on when skipped; its stream ends, resumes anywhere, and then gives 204", async () => {
  const flight = await createFlight(server, setup);
  const stream = await server.stream(`${flight.path}/stream`);
  assert.equal((await server.ask("POST", `${flight.path}/skip`)).status, 409);
  await flight.upload(await clouds(12), 1, { final: true });
  assert.equal((await stream.next("processing_blocked")).data.frame_id, 10);
  const { blocked, frames_processed, active_connections } = await flight.status();
  assert.deepEqual([blocked, frames_processed, active_connections], [true, 10, 1]);
  await server.post(`${flight.path}/skip`);
  await ended(stream);
  assert.deepEqual(told(stream), [
    "user_input_needed",
    "processing_blocked",
    "processing_resumed",
    "route_completed",
    "flight_completed",
  ]);
  assert.deepEqual(stream.frames.at(-1).data, {
    frames_total: 12,
    frames_placed: 0,
    unplaced: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  });
  assert.deepEqual((await ended(await server.stream(`${flight.path}/stream`))).frames, stream.frames);
  for (let left = 1; left < 5; left++) {
    const rest = await server.stream(`${flight.path}/stream`, resuming(stream.frames.at(-left - 1).id));
    assert.deepEqual((await ended(rest)).frames, stream.frames.slice(-left));
  }
  assert.equal((await server.ask("GET", `${flight.path}/stream`, resuming(stream.frames.at(-1).id))).status, 204);
  const reset = await ended(await server.stream(`${flight.path}/stream`, resuming("nonsense")));
  assert.deepEqual([reset.frames[0].event, reset.frames.slice(1)], ["reset", stream.frames]);
  assert.equal((await flight.status()).active_connections, 0);
});

test("an idle flight completes, a later batch reopens it, and a new client reads past the first completion", async () => {
  const flight = await createFlight(server, setup, { on_lost: "continue" });
  await flight.upload(await clouds(11));
  const first = await ended(await server.stream(`${flight.path}/stream`));
  await flight.upload(await clouds(2), 12);
  const rest = await ended(await server.stream(`${flight.path}/stream`, resuming(first.frames.at(-1).id)));
  const whole = await ended(await server.stream(`${flight.path}/stream`));
  assert.deepEqual(whole.frames, [...first.frames, ...rest.frames]);
  assert.deepEqual(
    whole.frames.filter(({ event }) => event === "flight_completed").map(({ data }) => data.frames_total),
    [11, 13],
  );
});

test("a deleted flight is gone from every route, and its followers are told", async () => {
  const flight = await createFlight(server, setup);
  const stream = await server.stream(`${flight.path}/stream`);
  assert.deepEqual(await server.call("DELETE", flight.path), { deleted: true, flight_id: flight.id });
  assert.deepEqual(told(await ended(stream)), ["flight_deleted"]);
  assert.equal((await server.ask("GET", `${flight.path}/stream`, resuming(stream.frames[0].id))).status, 204);
  for (const tail of [
    "",
    "/status",
    "/frames",
    "/export",
    "/stream",
    "/frames/1/context",
    "/frames/1/photo",
    "/map/1/0/0",
  ]) {
    assert.equal((await server.ask("GET", flight.path + tail)).status, 404, tail);
  }
  assert.equal((await server.ask("DELETE", flight.path)).status, 404);
  assert.ok(!(await server.all("/flights?limit=2")).some(({ flight_id }) => flight_id === flight.id));
});

test("a key gets 100 requests a minute on flight routes, but not on images, streams or other routes", async () => {
  const flight = await createFlight(server, setup);
  await flight.upload(await clouds(1), 1, { final: true });
  await flight.reaches("completed");
  const served = async (key) => {
    const answers = await Promise.all(
      Array.from({ length: 130 }, () => server.ask("GET", "/flights/batch-rules", { key })),
    );
    return answers.filter(({ status }) => status === 200).length;
  };
  const key = await server.makeKey("operator");
  const count = await served(key);
  assert.ok(count >= 100 && count < 130, `${count} were served`);
  for (const path of [
    `${flight.path}/frames/1/photo`,
    `${flight.path}/stream`,
    `${flight.path}/map/1/0/0`,
    "/sessions",
  ]) {
    for (let n = 0; n < 3; n++) assert.equal((await server.ask("GET", path, { key })).status, 200, path);
  }
  assert.equal(await served(await server.makeKey("analyst", { requests_per_minute: 1000 })), 130);
  assert.equal(await served(await server.makeKey("admin")), 130);
});

test("the read models equal a rebuild", async () => {
  const before = await server.readModels();
  assert.deepEqual([await server.rebuild(), before.skipped_events], [before, []]);
});

test("a flight reads its photos' GPS tags only if it asks to", async () => {
  const photo = await withGpsTag(await generateFlight({ photos: 1 }).photo(1), setup.start);
  const outcomes = [];
  for (const fields of [{}, { gps: "use" }]) {
    const flight = await createFlight(server, setup, fields);
    await flight.upload([photo], 1, { final: true });
    await flight.reaches("completed");
    const [{ basis, unplaced_cause, tag_offset_meters }] = await server.all(`${flight.path}/frames`);
    outcomes.push([basis, unplaced_cause, tag_offset_meters && Math.round(tag_offset_meters)]);
  }
  assert.deepEqual(outcomes, [
    [null, "no_map", null],
    ["own_tag", null, 0],
  ]);
});

test.run();
