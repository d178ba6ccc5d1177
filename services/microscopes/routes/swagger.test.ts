// Calls every operation of SmartEM's swagger.json, and holds each answer to it.
import * as assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import sharp from "sharp";
import { serverFor } from "#harness/server.js";
import { testData, tests } from "#harness/testing.js";

const file = testData("microscope", "smartem", "swagger.json");
const test = tests(file);
const server = serverFor(test);
const swagger = file.missing ? undefined : JSON.parse(readFileSync(file.path, "utf8"));
const ajv = addFormats(new Ajv2020({ strict: false }));
const called = new Set();
const TIME = "2026-03-02T10:00:00.000Z";

const operations = () =>
  Object.entries(swagger.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ name: `${method.toUpperCase()} ${path}`, ...operation })),
  );

/** Of two that match, the one with fewer parameters. */
function operationOf(request) {
  const matches = operations().filter(({ name }) =>
    new RegExp(`^${name.replace(/\{\w+\}/g, "[^/]+")}(\\?|$)`).test(request),
  );
  const [operation] = matches.sort((a, b) => a.name.split("{").length - b.name.split("{").length);
  called.add(operation.name);
  return operation;
}

const resolved = (schema) => (schema.$ref ? swagger.components.schemas[schema.$ref.split("/").at(-1)] : schema);

/** A value for every field that the schema has. */
function filled(given) {
  const schema = resolved(given.anyOf?.[0] ?? given);
  if (schema.enum) return schema.enum.at(-1);
  if (schema.properties)
    return Object.fromEntries(Object.entries(schema.properties).map(([name, one]) => [name, filled(one)]));
  return { string: schema.format ? TIME : "text", integer: 7, number: 1.5, boolean: true, array: [] }[schema.type];
}

/** With `fields`, the body has all that its schema allows, and the answer must give each back. */
async function call(request, fields, body = fields) {
  const { requestBody, responses } = operationOf(request);
  const schema = requestBody?.content["application/json"].schema;
  const whole = schema?.$ref && fields ? { ...filled(schema), ...fields } : body;
  const [method, path] = request.split(" ");
  if (method === "GET") await server.caughtUp();
  const { status, body: answer } = await server.ask(method, path, { body: whole });
  assert.ok(status < 300 && responses[status], `${request} answered ${status}: ${JSON.stringify(answer)}`);
  const expected = responses[status].content?.["application/json"].schema ?? {};
  assert.ok(ajv.validate({ ...expected, components: swagger.components }, answer), `${request}: ${ajv.errorsText()}`);
  for (const name of Object.keys(resolved(expected).properties ?? {}))
    if (name in (whole ?? {}) && !/\/(ack|batch)$/.test(path))
      assert.deepEqual(answer[name], whole[name], `${request}: ${name}`);
  return answer;
}

/** Its uuids begin with `p`. */
async function postAcquisition(p, more = {}) {
  const parentsOf = { acquisition_uuid: `${p}a`, grid_uuid: `${p}g`, atlas_uuid: `${p}t`, gridsquare_uuid: `${p}s1` };
  const own = (uuid, parent, fields) => ({ uuid: p + uuid, [parent]: parentsOf[parent], ...fields });
  const square = (number) => own(`s${number}`, "grid_uuid", { gridsquare_id: `10${number}` });
  const hole = (number) =>
    own(`h${number}`, "gridsquare_uuid", {
      foilhole_id: `20${number}`,
      gridsquare_id: "101",
      is_near_grid_bar: number === 3,
    });
  const place = { center_x: 1, center_y: 2, size_width: 3, size_height: 4, gridsquare_uuid: `${p}s1` };
  const posted = {
    acquisitions: await call("POST /acquisitions", { uuid: `${p}a`, ...more }),
    grids: await call(`POST /acquisitions/${p}a/grids`, own("g", "acquisition_uuid")),
    atlases: await call(`POST /grids/${p}g/atlas`, own("t", "grid_uuid")),
    "atlas-tiles": await call(`POST /atlases/${p}t/tiles`, own("i", "atlas_uuid", { position_x: 0, size_x: 400 })),
    gridsquares: await call(`POST /grids/${p}g/gridsquares`, square(1)),
    foilholes: (await call(`POST /gridsquares/${p}s1/foilholes`, undefined, [1, 2, 3].map(hole)))[0],
    micrographs: await call(`POST /foilholes/${p}h1/micrographs`, { uuid: `${p}m`, foilhole_uuid: `${p}h1` }),
  };
  await call(`POST /grids/${p}g/gridsquares/batch`, undefined, { gridsquares: [2, 3, 4, 5, 6, 7].map(square) });
  await call(`POST /atlas-tiles/${p}i/gridsquares/${p}s1`, place);
  await call(`POST /atlas-tiles/${p}i/gridsquares`, undefined, [place]);
  return posted;
}

test("each kind of item is given back as it was posted, changed, and deleted", async () => {
  const posted = await postAcquisition("x");
  for (const path of ["grids/xg", "gridsquares/xs1"]) assert.equal(await call(`POST /${path}/registered`), true);
  const uuidsAt = async (path) => (await call(`GET ${path}`)).map(({ uuid }) => uuid).join();
  assert.deepEqual(
    [
      await uuidsAt("/acquisitions/xa/grids"),
      await uuidsAt("/atlases/xt/tiles"),
      await uuidsAt("/grids/xg/gridsquares"),
      await uuidsAt("/gridsquares/xs1/foilholes"),
      await uuidsAt("/gridsquares/xs1/foilholes?on_square_only=True"),
      await uuidsAt("/foilholes/xh1/micrographs"),
      (await call("GET /grids/xg/atlas")).uuid,
    ],
    ["xg", "xi", "xs1,xs2,xs3,xs4,xs5,xs6,xs7", "xh1,xh2,xh3", "xh1,xh2", "xm", "xt"],
  );
  assert.deepEqual(await call("GET /acquisitions/grid-counts"), [
    { acquisition_uuid: "xa", grids_total: 1, grids_completed: 1 },
  ]);
  for (const [kind, { tiles, ...item }] of Object.entries(posted).reverse()) {
    const shown = await call(`GET /${kind}/${item.uuid}`);
    assert.deepEqual({ ...shown, ...item }, shown);
    assert.deepEqual((await call(`GET /${kind}`))[0], shown);
    await call(
      `PUT /${kind}/${item.uuid}`,
      Object.fromEntries(Object.entries(item).filter(([name]) => name.endsWith("uuid"))),
    );
    await call(`DELETE /${kind}/${item.uuid}`);
  }
  assert.deepEqual(await call("GET /acquisitions/grid-counts"), []);
});

test("items that were posted with only the required fields are valid too", async () => {
  await call("POST /acquisitions", undefined, { uuid: "ya" });
  await call("POST /acquisitions/ya/grids", undefined, { uuid: "yg", name: "", acquisition_uuid: "ya" });
  await call("POST /grids/yg/atlas", undefined, {
    uuid: "yt",
    name: "",
    grid_uuid: "yg",
  });
  await call("POST /atlases/yt/tiles", undefined, { uuid: "yi", atlas_uuid: "yt" });
  await call("POST /grids/yg/gridsquares", undefined, { uuid: "ys", gridsquare_id: "1", grid_uuid: "yg" });
  await call("POST /gridsquares/ys/foilholes", undefined, [
    { uuid: "yh", foilhole_id: "2", gridsquare_id: "1", gridsquare_uuid: "ys" },
  ]);
  await call("POST /foilholes/yh/micrographs", undefined, { uuid: "ym", foilhole_id: "2" });
});

test("models are listed, changed and removed", async () => {
  const model = await call("POST /prediction_models", { name: "net" });
  assert.deepEqual([await call("GET /prediction_models"), await call("GET /prediction_models/net")], [[model], model]);
  assert.equal((await server.ask("POST", "/prediction_models", { body: { name: "net" } })).status, 409);
  assert.deepEqual(await call("PUT /prediction_models/net", undefined, { can_train: false }), {
    ...model,
    can_train: false,
  });
  assert.equal((await call("GET /quality_metrics")).models_count, 1);
  await call("DELETE /prediction_models/net");
  assert.equal((await server.ask("GET", "/prediction_models/net")).status, 404);
});

for (const [p, when] of [
  ["s", "with a session"],
  ["p", "while they are parked"],
])
  test(`predictions and results are given back ${when}`, async () => {
    await postAcquisition(p, p === "s" ? { agent_id: (await server.session()).agentId } : {});
    const predict = (target, value, name = "net") =>
      call("POST /quality_predictions", undefined, {
        prediction_model_name: name,
        value,
        [target[0] === "s" ? "gridsquare_uuid" : "foilhole_uuid"]: p + target,
      });
    const before = (await call("GET /quality_metrics")).total_predictions;
    const [older, other, hole] = [
      await predict("s1", 0.1),
      await predict("s1", 0.5, "other"),
      await predict("h1", 0.4),
    ];
    const squares = [];
    for (const number of [1, 2, 3, 4, 5, 6, 7]) squares.push(await predict(`s${number}`, 1 - number / 100));
    const parameter = (group, key, value) => ({
      event_type: "grid.model_parameter_update",
      grid_uuid: `${p}g`,
      prediction_model_name: "dae",
      group,
      key,
      value,
    });
    await server.post("/results", [
      {
        event_type: "foilhole.model_prediction",
        foilhole_uuid: `${p}h2`,
        prediction_model_name: "net",
        metric: "ctf",
        prediction_value: 0.9,
      },
      ...["s1", "s2", "s3", "h2"].map((item) => parameter("cluster_indices", p + item, 5)),
      parameter(`coordinates:${p}s1`, "x", 0.25),
    ]);

    assert.equal((await call("GET /quality_metrics")).total_predictions, before + 11);
    assert.deepEqual(await call(`GET /gridsquares/${p}s1/quality_predictions`), {
      net: [older, squares[0]],
      other: [other],
    });
    assert.deepEqual(await call(`GET /prediction_model/net/grid/${p}g/prediction`), squares);
    const holes = await call(`GET /prediction_model/net/gridsquare/${p}s1/prediction`);
    assert.deepEqual([holes[0], holes[1].value], [hole, 0.9]);
    assert.equal((await call(`GET /prediction_model/net/grid/${p}g/current_prediction`)).length, 9);
    const byHole = `gridsquares/${p}s1/foilhole_quality_predictions`;
    assert.deepEqual(await call(`GET /${byHole}`), { net: { [`${p}h1`]: [hole], [`${p}h2`]: [holes[1]] } });
    assert.deepEqual(await call(`GET /quality_metric/ctf/${byHole}`), { net: { [`${p}h2`]: [holes[1]] } });
    const overall = await call(`GET /gridsquare/${p}s1/overall_prediction`);
    assert.deepEqual(
      overall.map((one) => [one.foilhole_uuid, one.value, one.suggested_acquisition_index]),
      [
        [`${p}h2`, 0.9, 1],
        [`${p}h1`, 0.4, 2],
      ],
    );
    assert.equal((await call(`GET /grid/${p}g/model_weights`)).other[0].weight, 0.5);
    assert.deepEqual((await call(`GET /prediction_model/dae/grid/${p}g/latent_representation`))[0], {
      gridsquare_uuid: `${p}s1`,
      x: 0.25,
      y: null,
      index: 5,
    });
    assert.deepEqual(await call(`GET /prediction_model/dae/gridsquare/${p}s1/latent_representation`), [
      { foilhole_uuid: `${p}h2`, x: null, y: null, index: 5 },
    ]);
    const suggested = async (path, what) =>
      (await call(`GET ${path}/prediction_model/net/latent_rep/dae/suggested_${what}`)).map(({ uuid }) =>
        uuid.slice(1),
      );
    assert.deepEqual(
      [await suggested(`/grid/${p}g`, "squares"), await suggested(`/gridsquares/${p}s1`, "holes")],
      [["s1", "s2", "s4"], ["h2"]],
    );

    await call(`POST /micrographs/${p}m/motion_correction/completed`, { total_motion: 14.5, average_motion: 0.6 });
    await call(`POST /micrographs/${p}m/ctf_estimation/completed`, { ctf_max_res: 3.4 });
    for (const step of ["motion_correction", "ctf_estimation"])
      await call(`POST /micrographs/${p}m/${step}/registered`, {});
    const { total_motion, average_motion, ctf_max_resolution_estimate } = await call(`GET /micrographs/${p}m`);
    assert.deepEqual([total_motion, average_motion, ctf_max_resolution_estimate], [14.5, 0.6, 3.4]);
  });

test("pictures are given back, whole or in part", async () => {
  await postAcquisition("i");
  const jpeg = await sharp({ create: { width: 100, height: 80, channels: 3, background: "#888" } })
    .jpeg()
    .toBuffer();
  async function show(path) {
    const [{ responses }, answer] = [operationOf(`GET ${path}`), await server.open("GET", path)];
    const { format, width, height } = await sharp(await buffer(answer)).metadata();
    assert.ok(
      responses[answer.statusCode].content[`image/${format}`] && answer.headers["content-type"] === `image/${format}`,
    );
    return [format, width, height];
  }
  for (const [path, format] of [
    ["/grids/ig/atlas_image", "png"],
    ["/gridsquares/is1/gridsquare_image", "png"],
    ["/micrographs/im/micrograph_image", "jpeg"],
  ]) {
    assert.equal((await server.ask("GET", path)).status, 404);
    await server.call("PUT", path, { body: jpeg });
    assert.deepEqual(await show(path), [format, 100, 80]);
  }
  assert.deepEqual(await show("/grids/ig/atlas_image?x=200&y=20&w=80&h=80"), ["png", 20, 15]);
});

test("the routes of agents, of debugging and of the web page answer", async () => {
  for (const path of ["/health", "/status", "/version"]) await call(`GET ${path}`);
  const { agent_id, session_id } = await call("POST /debug/sessions/create", undefined, { agent_id: "krios" });
  await postAcquisition("f", { agent_id });
  const [base, open] = [
    `/agent/${agent_id}/session/${session_id}`,
    (path) => operationOf(`GET ${path}`) && server.stream(path),
  ];
  const [agent, page] = [
    await open(`${base}/instructions/stream`),
    await open(`/frontend/events/stream?agent_id=krios&acquisition_uuid=fa`),
  ];
  assert.equal((await page.next("agent.status")).data.status, "online");
  const progress = (await page.next("acquisition.progress")).data;
  assert.deepEqual([progress.gridsquare_count, progress.foilhole_count, progress.micrograph_count], [7, 3, 1]);

  const { instruction_id } = await call(`POST /debug/session/${session_id}/create-instruction`, undefined, {});
  await agent.next("instruction");
  await call(`POST ${base}/instructions/${instruction_id}/ack`, { status: "processed" });
  await call(`POST ${base}/heartbeat`);
  await call(`POST ${base}/logs`, { logs: [{ timestamp: TIME, level: "INFO", logger_name: "epu", message: "Hello" }] });
  await call("POST /micrographs/fm/ctf_estimation/completed", { ctf_max_res: 3.4 });
  assert.equal((await page.next("agent.log")).data.message, "Hello");
  assert.deepEqual((await page.next("processing.metric")).data, {
    micrograph_uuid: "fm",
    foilhole_uuid: "fh1",
    ctf_max_resolution_estimate: 3.4,
  });
  assert.equal(page.frames.findLast(({ event }) => event === "instruction.lifecycle").data.ack_status, "processed");

  for (const path of ["agent-connections", "connection-stats", "sessions", `session/${session_id}/instructions`])
    await call(`GET /debug/${path}`);
  await call("POST /debug/sessions/create-managed", undefined, { agent_id: "glacios" });
  await call(`DELETE /debug/sessions/${session_id}/close`);
  assert.equal((await page.next("agent.status")).data.status, "offline");
  page.close();
});

test("that was every operation", () => {
  assert.deepEqual([called.size, operations().filter(({ name }) => !called.has(name))], [89, []]);
});

test.run();
