import * as assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

const newId = () => randomBytes(16).toString("base64url");
const ctf = (micrograph_uuid, more) => ({
  event_type: "ctf.completed",
  micrograph_uuid,
  ctf_max_resolution_estimate: 9,
  ...more,
});
const payloadsOf = async ({ sessionId }) =>
  (await server.all(`/sessions/${sessionId}/instructions`)).map(({ payload }) => payload);
const skipped = async (session) =>
  (await payloadsOf(session)).map((payload) => payload.gridsquares_to_skip[0].gridsquare_id);
const keysOf = (text) => text.split(" ").sort();

/** A microscope with a session, whose agent reports one square (EPU's 11) with one hole (22). */
async function microscope({ session: given, key: ownKey, uuid = newId() } = {}) {
  const session = given ?? (await server.session({ policy: { min_micrographs: 2 } }));
  const key = ownKey ?? (await server.makeKey("agent", { agent_id: session.agentId }));
  const post = async (path, body) => {
    const answer = await server.ask("POST", path, { key, body });
    assert.equal(answer.status, 201, JSON.stringify(answer.body));
    return answer.body;
  };
  const acquisition = await post("/acquisitions", { uuid });
  const grid = await post(`/acquisitions/${uuid}/grids`, { uuid: newId(), name: "Grid", acquisition_uuid: uuid });
  const square = await post(`/grids/${grid.uuid}/gridsquares`, {
    uuid: newId(),
    gridsquare_id: "11",
    grid_uuid: grid.uuid,
    lowmag: false,
  });
  const hole = await post(`/gridsquares/${square.uuid}/foilholes`, {
    uuid: newId(),
    foilhole_id: 22,
    gridsquare_id: "11",
    gridsquare_uuid: square.uuid,
  });
  const expose = (fields) =>
    post(`/foilholes/${hole.uuid}/micrographs`, { uuid: newId(), foilhole_id: "22", ...fields });
  return { session, key, post, acquisition, grid, square, hole, expose };
}

test("each reply holds every field that SmartEM's agent checks, null if it is not set", async () => {
  const { post, acquisition, grid, square, hole, expose } = await microscope();
  const tile = { uuid: newId(), tile_id: "1" };
  const atlas = await post(`/grids/${grid.uuid}/atlas`, {
    uuid: newId(),
    grid_uuid: grid.uuid,
    name: "Atlas",
    tiles: [tile],
  });
  const position = await post(`/atlas-tiles/${tile.uuid}/gridsquares/${square.uuid}`, { center_x: 3 });
  for (const [reply, names] of [
    [
      acquisition,
      "uuid name status start_time end_time paused_time storage_path atlas_path clustering_mode clustering_radius instrument_model instrument_id computer_name",
    ],
    [grid, "uuid name acquisition_uuid status data_dir atlas_dir scan_start_time scan_end_time"],
    [atlas, "uuid grid_uuid name atlas_id acquisition_date storage_folder description tiles"],
    [atlas.tiles[0], "uuid atlas_uuid tile_id position_x position_y size_x size_y file_format base_filename"],
    [position, "gridsquare_uuid center_x center_y size_width size_height atlastile_uuid"],
    [
      square,
      "uuid gridsquare_id grid_uuid status data_dir atlas_node_id state rotation image_path selected unusable stage_position_x stage_position_y stage_position_z",
    ],
    [
      square,
      "center_x center_y physical_x physical_y size_width size_height acquisition_datetime defocus magnification pixel_size detector_name applied_defocus",
    ],
    [
      hole,
      "uuid foilhole_id gridsquare_id gridsquare_uuid status center_x center_y quality rotation size_width size_height x_location y_location",
    ],
    [hole, "x_stage_position y_stage_position diameter is_near_grid_bar"],
    [await expose(), "uuid foilhole_uuid status"],
  ]) {
    assert.deepEqual(
      keysOf(names).filter((name) => !(name in reply)),
      [],
    );
  }
  assert.deepEqual(
    [typeof acquisition.name, grid.status, hole.foilhole_id, hole.is_near_grid_bar, hole.quality],
    ["string", "none", "22", false, null],
  );
  assert.deepEqual(await server.get(`/grids/${grid.uuid}/atlas`), atlas);
  assert.deepEqual(await server.get(`/atlases/${atlas.uuid}`), atlas);
  assert.equal(await server.post(`/gridsquares/${square.uuid}/registered?count=1`), true);
});

test("lists are taken where the newer agent sends them, and come back in pages", async () => {
  const { post, grid, square, hole } = await microscope();
  const holes = await post(
    `/gridsquares/${square.uuid}/foilholes`,
    Array.from({ length: 1200 }, (_, n) => ({ uuid: newId(), foilhole_id: `${n}` })),
  );
  const { gridsquares } = await post(`/grids/${grid.uuid}/gridsquares/batch`, {
    gridsquares: [{ uuid: newId(), gridsquare_id: "12" }],
  });
  assert.deepEqual(await server.get(`/grids/${grid.uuid}/gridsquares`), [square, ...gridsquares]);
  const path = `/gridsquares/${square.uuid}/foilholes`;
  const first = await server.ask("GET", `${path}?limit=1000`);
  assert.deepEqual(
    [...first.body, ...(await server.get(path + /<(.*)>/.exec(first.headers.link)[1]))],
    [hole, ...holes],
  );
});

test("an update is partial, a repeat stores nothing, and racing updates all count", async () => {
  const { post, grid, square } = await microscope();
  const path = `/gridsquares/${square.uuid}`;
  await Promise.all(Array.from({ length: 20 }, (_, n) => server.call("PUT", path, { body: { [`note_${n}`]: n } })));
  const updated = await server.call("PUT", path, {
    body: { acquisition_datetime: "2025-03-01T10:00:00.1234567+01:00" },
  });
  assert.deepEqual([updated.gridsquare_id, updated.acquisition_datetime], ["11", "2025-03-01T09:00:00.123Z"]);
  assert.equal(Object.keys(updated).filter((name) => name.startsWith("note_")).length, 20);
  const before = await server.metric("fieldcast_log_position");
  assert.deepEqual(await post(`/grids/${grid.uuid}/gridsquares`, { uuid: square.uuid, gridsquare_id: "11" }), updated);
  assert.equal(await server.metric("fieldcast_log_position"), before);
  assert.deepEqual([await server.get(path), await server.get(`/grids/${grid.uuid}/gridsquares`)], [updated, [updated]]);
});

test("a repeat under its Idempotency-Key gets the first answer, and undoes no later update", async () => {
  const { acquisition, grid } = await microscope();
  const [uuid, headers] = [newId(), { "idempotency-key": newId() }];
  const item = { kind: "gridsquare", uuid, parent_uuid: grid.uuid, fields: { gridsquare_id: "5", status: "new" } };
  const send = async (items) => {
    const answer = await server.ask("POST", `/acquisitions/${acquisition.uuid}/items`, { headers, body: { items } });
    return [answer.status, answer.body, answer.headers["log-position"]];
  };
  const first = await send([item, item]);
  assert.deepEqual(first[1], { recorded: 1, unchanged: 1 });
  await server.call("PUT", `/gridsquares/${uuid}`, { body: { status: "done" } });
  assert.deepEqual(await send([item, item]), first);
  assert.equal((await server.get(`/gridsquares/${uuid}`)).status, "done");
  assert.equal((await send([]))[0], 409);
});

test("deleting an item takes what it holds with it", async () => {
  const { grid, square, hole, expose } = await microscope();
  const micrograph = await expose();
  assert.equal((await server.ask("DELETE", `/gridsquares/${square.uuid}`)).status, 204);
  for (const path of [`/gridsquares/${square.uuid}`, `/foilholes/${hole.uuid}`, `/micrographs/${micrograph.uuid}`])
    assert.equal((await server.ask("GET", path)).status, 404);
  assert.deepEqual(await server.get(`/grids/${grid.uuid}/gridsquares`), []);
  assert.ok(!(await server.get("/micrographs")).some(({ uuid }) => uuid === micrograph.uuid));
});

test("bad items are refused by name, and nothing of their request is stored", async () => {
  const [{ acquisition, grid, square, hole }, other] = [await microscope(), await microscope()];
  const good = { kind: "gridsquare", uuid: newId(), parent_uuid: grid.uuid, fields: { gridsquare_id: "5" } };
  const items = `/acquisitions/${acquisition.uuid}/items`;
  for (const [path, body, status, detail] of [
    ["/acquisitions", { name: "x" }, 422, /^uuid is missing/],
    ["/acquisitions", { uuid: "u", status: "busy" }, 422, /^status must be "planned"/],
    ["/grids/none/gridsquares", { uuid: "u", gridsquare_id: "1" }, 404, /no grid none/],
    [`/grids/${grid.uuid}/gridsquares`, { uuid: "u" }, 422, /^gridsquare_id of the gridsquare u is missing/],
    [
      `/grids/${grid.uuid}/gridsquares`,
      { uuid: "u", gridsquare_id: "1", grid_uuid: "else" },
      422,
      /^grid_uuid is "else"/,
    ],
    [
      `/gridsquares/${square.uuid}/foilholes`,
      [
        { uuid: "u", foilhole_id: "1" },
        { uuid: "v", quality: "high" },
      ],
      422,
      /^\[1].quality must be a number/,
    ],
    [`/gridsquares/${other.square.uuid}/foilholes`, { uuid: hole.uuid }, 409, /already in another gridsquare/],
    [items, { items: [good, { ...good, uuid: "w", parent_uuid: other.grid.uuid }] }, 404, /no grid/],
    [
      items,
      { items: [good, { ...good, uuid: "w", fields: { gridsquare_id: "1", note: "x".repeat(70_000) } }] },
      413,
      /gridsquare w would be larger/,
    ],
  ]) {
    const answer = await server.ask("POST", path, { body });
    assert.match(answer.body.detail, detail);
    assert.equal(answer.status, status);
  }
  assert.deepEqual(await server.post(items, { items: [good, good] }), { recorded: 1, unchanged: 1 });
});

test("of two acquisitions that race for a uuid one gets it and one gets 409, on one gateway or two", async () => {
  const peer = await server.peer(["--roles", "gateway"]).start();
  const item = (kind, uuid, parent_uuid, fields) => ({ kind, uuid, parent_uuid, fields });
  try {
    for (const gateways of [[server, server], ...Array(6).fill([server, peer])]) {
      const [grid, uuids] = [newId(), [newId(), newId()]];
      for (const [index, uuid] of uuids.entries()) await gateways[index].post("/acquisitions", { uuid });
      const post = (uuid, index) => {
        const items = [
          item("grid", grid, uuid, { name: "new" }),
          item("gridsquare", `square-${uuid}`, grid, { gridsquare_id: "1" }),
          item("grid", grid, uuid, { name: uuid }),
        ];
        const ask = { body: { items }, headers: { "idempotency-key": uuid } };
        return gateways[index].ask("POST", `/acquisitions/${uuid}/items`, ask);
      };
      const answers = await Promise.all(uuids.map(post));
      const winner = answers.findIndex(({ status }) => status < 300);
      assert.deepEqual(
        [answers[1 - winner].status, answers[1 - winner].body.detail],
        [409, `The grid ${grid} is already in another acquisition.`],
      );
      assert.deepEqual((await post(uuids[winner], winner)).body, answers[winner].body);
      assert.equal((await post(uuids[1 - winner], 1 - winner)).status, 409);
      const shown = [await server.get(`/grids/${grid}`), ...(await server.get(`/acquisitions/${uuids[winner]}/grids`))];
      for (const { name, acquisition_uuid } of shown)
        assert.deepEqual([name, acquisition_uuid], [uuids[winner], uuids[winner]]);
      assert.deepEqual(
        (await server.get(`/grids/${grid}/gridsquares`)).map(({ uuid }) => uuid),
        [`square-${uuids[winner]}`],
      );
    }
  } finally {
    await peer.stop();
  }
  assert.deepEqual(await server.sql("select * from fieldcast.skipped_events"), []);
});

test("an agent's key reaches no other agent's acquisition", async () => {
  const [own, other] = [await microscope(), await microscope()];
  for (const [method, path, body] of [
    ["POST", "/acquisitions", { uuid: other.acquisition.uuid }],
    ["POST", "/acquisitions", { uuid: newId(), agent_id: other.session.agentId }],
    ["POST", `/acquisitions/${other.acquisition.uuid}/items`, { items: [] }],
    ["POST", `/foilholes/${other.hole.uuid}/micrographs`, { uuid: newId() }],
    ["POST", `/grids/${other.grid.uuid}/registered`],
    ["GET", `/grids/${other.grid.uuid}/gridsquares`],
    ["GET", "/micrographs"],
    ...["GET", "PUT", "DELETE"].map((method) => [method, `/gridsquares/${other.square.uuid}`]),
  ]) {
    assert.equal((await server.ask(method, path, { key: own.key, body })).status, 403, `${method} ${path}`);
  }
});

test("results that name only a micrograph, hole or square steer its session, by the microscope's own ids", async () => {
  const [a, b, c] = [await microscope(), await microscope(), await microscope()];
  const [first, second] = [await a.expose(), await a.expose({ name: "FoilHole_22_Data_1_2_20250301_101500" })];
  await server.post(`/micrographs/${first.uuid}/ctf_estimation/completed`, { ctf_max_res: 9 });
  const messages = [
    ctf("MotionCorr/job002/FoilHole_22_Data_1_2_20250301_101500_EER.mrc"),
    ctf(second.uuid),
    { event_type: "foilhole.model_prediction", foilhole_uuid: b.hole.uuid, prediction_value: 0.9 },
    { event_type: "gridsquare.model_prediction", gridsquare_uuid: c.square.uuid, prediction_value: 0.1 },
  ];
  assert.deepEqual(await server.post("/results", messages), { accepted: 3, duplicates: 1, parked: 0 });
  assert.deepEqual([await skipped(a.session), await skipped(c.session)], [["11"], ["11"]]);
  assert.deepEqual(
    (await payloadsOf(b.session)).map((one) => [one.gridsquare_id, one.foilhole_order]),
    [["11", [{ foilhole_id: "22", priority_score: 0.9 }]]],
  );
});

test("results that come before their micrographs wait for them, also when they name the session", async () => {
  const { session, expose } = await microscope();
  const uuids = [newId(), newId()];
  assert.equal(
    (await server.post("/results", [ctf(uuids[0]), ctf(uuids[1], { session_id: session.sessionId })])).parked,
    2,
  );
  for (const uuid of uuids) await expose({ uuid });
  await until("the square is skipped", async () => (await skipped(session)).length === 1);
  await until("nothing is parked", async () => (await server.all("/results/parked")).length === 0);
});

test("an acquisition finds a session that is opened later, and follows its agent into the next", async () => {
  const key = await server.makeKey("agent", { agent_id: "early" });
  const { expose } = await microscope({ session: {}, key });
  const twoBad = async () => server.post("/results", [ctf((await expose()).uuid), ctf((await expose()).uuid)]);
  assert.equal((await twoBad()).parked, 2);
  const first = await server.session({ agent_id: "early", policy: { min_micrographs: 2 } });
  await until("the first is steered", async () => (await skipped(first)).length === 1);
  await server.post(`/sessions/${first.sessionId}/close`);
  const second = await server.session({ agent_id: "early", policy: { min_micrographs: 2 } });
  await twoBad();
  assert.deepEqual(await skipped(second), ["11"]);
});

test("a session may name an acquisition that another key posts, and all of it survives a kill and a rebuild", async () => {
  const uuid = newId();
  const session = await server.session({ acquisition_uuid: uuid, policy: { min_micrographs: 1 } });
  const micrograph = await (await microscope({ session, key: server.key, uuid })).expose();
  server.signal("nats", "SIGKILL");
  await server.restart("SIGKILL");
  await server.post("/results", ctf(micrograph.uuid));
  assert.deepEqual(await skipped(session), ["11"]);
  const before = await server.readModels();
  assert.deepEqual([await server.rebuild(), before.skipped_events], [before, []]);
});

test.run();
