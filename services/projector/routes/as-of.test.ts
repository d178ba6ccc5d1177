import * as assert from "node:assert/strict";
import { fillLog } from "#harness/large-log.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test, { args: ["--roles", "gateway,projector"] });

test("as_of gives what the route gave then, by cursor and by time", async () => {
  await server.caughtUp();
  const session = await server.session();
  const agentKey = await server.makeKey("agent", { agent_id: session.agentId });
  const paths = [`/sessions/${session.sessionId}`];
  const moments = [];
  const remember = async () => {
    const answers = await Promise.all(paths.map((path) => server.get(path)));
    const { cursor, time } = (await server.all("/events?limit=1000")).at(-1);
    moments.push({ answers, cursor, time });
    await until("the clock has moved on", () => Date.now() > Date.parse(time));
  };
  await remember();
  const id = await session.send();
  paths.push(`/instructions/${id}`);
  for (const act of [
    () => {},
    () => server.call("POST", "/acquisitions", { key: agentKey, body: { uuid: "joins" } }),
    async () => (await session.connect()).next("instruction"),
    () => session.ack(id, "failed", { error_message: "Stuck" }),
    () => server.call("PUT", `${paths[0]}/policy`, { body: { min_micrographs: 9 } }),
    () => server.post(`${paths[0]}/close`),
  ]) {
    await act();
    await remember();
  }
  assert.deepEqual(
    moments.slice(1, 3).map(({ answers }) => answers[0].acquisition_uuid),
    [null, "joins"],
  );
  for (const { answers, cursor, time } of moments)
    for (const asOf of [cursor, time])
      assert.deepEqual(
        await Promise.all(answers.map((_, index) => server.get(`${paths[index]}?as_of=${asOf}`))),
        answers,
      );

  const [{ cursor }] = moments;
  for (const [asOf, status, cause] of [
    [cursor, 404, /There was no instruction .* as of/],
    ["yesterday", 400, /as_of must be an ISO 8601 time/],
    [cursor.replace(/^./, (digit) => (digit === "0" ? "1" : "0")), 400, /another log/],
    [cursor.replace(/-\d+-/, "-99999999-"), 400, /past the end/],
  ]) {
    const answer = await server.ask("GET", `${paths[1]}?as_of=${asOf}`);
    assert.equal(answer.status, status);
    assert.match(answer.body.detail, cause);
  }
});

test("a deleted flight leaves no row, and as_of shows it as it was, even within a commit", async () => {
  await fillLog(server, 100);
  const [flight] = (await server.get("/flights?limit=1")).items;
  const path = `/flights/${flight.flight_id}`;
  const [step, placed] = await server
    .all(`/events?stream=flight/${flight.flight_id}&type=PlacingStepTaken,FramePlaced&limit=1000`)
    .then((events) => events.slice(events.findIndex(({ type }) => type === "FramePlaced") - 1));
  await server.call("DELETE", path);
  await server.caughtUp();
  for (const table of ["flights", "flight_frames", "flight_rough_waypoints"])
    assert.deepEqual(await server.sql(`select from fieldcast.${table} where flight_id = '${flight.flight_id}'`), []);
  assert.deepEqual(await server.get(`${path}?as_of=${flight.updated_at}`), flight);
  const waypoints = async ({ cursor }) => (await server.get(`${path}?as_of=${cursor}`)).waypoints.length;
  assert.deepEqual([await waypoints(step), await waypoints(placed)], [1, 2]);
  assert.equal((await server.ask("GET", `${path}?as_of=2100-01-01`)).status, 404);
});

test.run();
