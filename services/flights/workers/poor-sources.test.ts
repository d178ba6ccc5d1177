import * as assert from "node:assert/strict";
import { nameOf } from "#domain/maps/mercator.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { SATELLITE, TileServer } from "#harness/tile-server.js";
import { generateFlight } from "../placing/generated-flight.js";

const test = tests();
const source = await TileServer.start(test);
const server = serverFor(test, {
  env: {
    FIELDCAST_TILE_URL: source.template,
    FIELDCAST_TILE_GAP_MS: "0",
    FIELDCAST_TILE_ATTEMPTS: "1",
    FIELDCAST_FLIGHT_PREFETCH_TILES: "0",
    FIELDCAST_FLIGHT_LOST_AFTER: "1",
  },
});
const answerAll = (status) => source.faults.set("*", (response) => response.writeHead(status).end());

async function fly(generated, on_lost = "continue") {
  const flight = await createFlight(server, generated.setup, { on_lost });
  await flight.upload(await photosOf(generated), 1, { final: true });
  return flight;
}

test("a source that refuses every tile is waited for, and then one that refuses or spoils some leaves only gaps", async () => {
  const generated = generateFlight({ photos: 2, seed: 3, start: { lat: 45.5, lon: 7.2 } });
  answerAll(403);
  const flight = await fly(generated);
  await until("it waits", async () => /Placing waits.*answered 403/.test((await flight.status()).message), 120_000);

  // A step that met both states of the source would keep the refused tiles as gaps.
  await server.stop();
  const addresses = generated.tiles();
  let wasSpoilt = false;
  const images = await Promise.all(addresses.map((address) => generated.tile(address)));
  for (const [index, address] of addresses.entries()) {
    source.faults.set(nameOf(address), (response) => {
      wasSpoilt ||= index === 0;
      response.end(index === 0 ? images[index].subarray(0, -200) : images[index]);
    });
  }
  await server.start();
  assert.equal((await flight.reaches("completed")).frames_placed, 2);
  assert.ok(wasSpoilt);
  await until("the log tells", () => /The map has gaps.*could not be fetched/.test(server.process.output.stderr));
});

test("a person who is asked is given tiles of a zoom that the source has", async () => {
  const generated = generateFlight({ photos: 1, seed: 4, start: { lat: 44.5, lon: 6.2 } });
  const coarser = generated.tiles()[0].z - 1;
  source.faults.set("*", (response, serve, { url }) =>
    url.startsWith(`/${coarser}/`) ? serve() : response.writeHead(400).end(),
  );
  const flight = await fly(generated, "ask");
  await flight.reaches("blocked");
  const stream = await server.stream(`${flight.path}/stream`);
  const { candidate_tiles } = (await stream.next("user_input_needed")).data;
  stream.close();
  const answers = await Promise.all(candidate_tiles.map(({ url }) => server.ask("GET", url)));
  assert.deepEqual(
    answers.map(({ status }) => status),
    Array(9).fill(200),
  );
});

test("a flight over an imported map is placed while the source is down, which is soon left alone", async () => {
  const generated = generateFlight({ photos: 2, seed: 5, start: { lat: 43.5, lon: 5.2 } });
  const tiles = [];
  for (const [index, address] of generated.tiles().entries())
    if (index % 7 > 0) tiles.push({ ...address, image: (await generated.tile(address)).toString("base64") });
  await server.post(`${SATELLITE}/tiles/import`, { name: "field", tiles });
  answerAll(503);
  const before = source.requests.length;
  assert.equal((await (await fly(generated)).reaches("completed")).frames_placed, 2);
  const asked = source.requests.length - before;
  assert.ok(asked > 0 && asked < 40, `${asked} requests`);
});

test.run();
