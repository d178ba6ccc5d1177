import { randomBytes } from "node:crypto";
import { request } from "node:http";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import sharp from "sharp";
import { Request } from "zeromq";
import type { Api } from "#harness/api.js";
import { createFlight, FORM_TYPE, formOf, numbered, planOf } from "#harness/flights.js";
import { until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { LOST_PHOTOS, type Rig, startRig } from "./flight-api-rig.js";
import { peakWhile, residentMb } from "./memory.js";

const MB = 2 ** 20;
const WARM_UP = 3;
const LOAD = { flights: 100, requests: 10_000, durationMs: 60_000 };

type Work = (turn: number) => Promise<unknown>;

/** The two take turns. The target is held against the 95th percentile. */
async function compare(name: string, atMost: number, turns: number, work: Work, baseline: Work): Promise<Figure[]> {
  const [own, bare]: [number[], number[]] = [[], []];
  for (let turn = 0; turn < WARM_UP + turns; turn++) {
    const [ownMs, bareMs] = [await timedMs(() => work(turn)), await timedMs(() => baseline(turn))];
    if (turn < WARM_UP) continue;
    own.push(ownMs);
    bare.push(bareMs);
  }
  return [
    { name: `${name}, p95`, value: percentile(own, 0.95), unit: "ms", atMost },
    { name: "  its p50", value: percentile(own, 0.5), unit: "ms" },
    { name: "  its p50 against the baseline's", value: percentile(own, 0.5) / percentile(bare, 0.5), unit: "x" },
  ];
}

async function commands({ server, generated, bareLog, bareHttp, lost }: Rig): Promise<Figure[]> {
  const { setup } = generated;
  const rough_waypoints = Array.from({ length: 3000 }, (_, n) => ({ ...setup.start, lat: setup.start.lat + n / 7e5 }));
  const long = await createFlight(server, setup, { rough_waypoints });
  const bytesOf = async (path: string): Promise<number> => (await text(await server.open("GET", path))).length;
  const [flightBytes, statusBytes] = [await bytesOf(long.path), await bytesOf(`${long.path}/status`)];
  const plan = planOf(setup, { rough_waypoints: rough_waypoints.slice(0, 10) });
  const fix = { frame_id: 1, uav_pixel: [320, 240], satellite_gps: setup.start };
  const stored = (body: object) => () => bareLog.post("/flight", body);
  const sent = (sizeBytes: number) => () => bareHttp.get(`/${sizeBytes}`);
  const update: Work = (turn) => server.call("PUT", `${long.path}/waypoints/rough-${turn + 1}`, { body: setup.start });
  const giveFix: Work = (turn) => server.post(`${lost.path}/user-fix`, { ...fix, frame_id: turn + 1 });
  return [
    ...(await compare("create a flight", 500, 40, () => server.post("/flights", plan), stored(plan))),
    ...(await compare("get a flight with 3,000 waypoints", 200, 40, () => server.get(long.path), sent(flightBytes))),
    ...(await compare("update a waypoint", 100, 100, update, stored(setup.start))),
    ...(await compare("get a status", 100, 100, () => server.get(`${long.path}/status`), sent(statusBytes))),
    ...(await compare("give a fix", 200, LOST_PHOTOS - WARM_UP, giveFix, stored(fix))),
  ];
}

/** Noise, so that every byte of the file is picture, as in a real photo. */
async function photoOfAbout(sizeBytes: number): Promise<Buffer> {
  const render = (height: number): Promise<Buffer> =>
    sharp(randomBytes(height * height * 4), { raw: { width: (height * 4) / 3, height, channels: 3 } })
      .jpeg({ quality: 95, optimiseCoding: false })
      .toBuffer();
  const sample = await render(600);
  return render(3 * Math.ceil(200 * Math.sqrt(sizeBytes / sample.length)));
}

/** Streams 50 photos, each made unlike any other by a trailer. Gives the server's own time for validation. */
function postBatch(api: Api, path: string, photo: Buffer): Promise<number> {
  const form = formOf(numbered(Array(50).fill(photo)), { start_sequence: 1, end_sequence: 50 });
  const pieces = form.flatMap((piece) => (piece === photo ? [photo, randomBytes(8)] : [piece]));
  const headers = { "content-type": FORM_TYPE, "x-api-key": api.key };
  return new Promise((resolve, reject) => {
    const sending = request(api.url + path, { method: "POST", headers }, async (response) => {
      const answer = await text(response);
      if ((response.statusCode ?? 500) >= 300) reject(new Error(answer));
      resolve(Number(String(response.headers["server-timing"]).split("=")[1]));
    });
    Readable.from(pieces).pipe(sending.on("error", reject));
  });
}

async function uploads({ server, generated, bareHttp, photosHandled }: Rig): Promise<Figure[]> {
  const [usual, large] = [await photoOfAbout(2 * MB), await photoOfAbout(8 * MB)];
  const upload = async (photo: Buffer): Promise<number> =>
    postBatch(server, `${(await createFlight(server, generated.setup)).path}/images/batch`, photo);

  // In a new process, which has no memory left over from earlier work to use again.
  await server.restart();
  const handled = await photosHandled();
  await until("placing goes on", async () => (await photosHandled()) > handled, 60_000);
  const pid = server.process?.child.pid ?? 0;
  const beforeMb = residentMb(pid);
  const peakMb = await peakWhile(upload(large), () => residentMb(pid));

  const [own, bare, validation]: [number[], number[], number[]] = [[], [], []];
  while (own.length < 5) {
    own.push(await timedMs(async () => validation.push(await upload(usual))));
    bare.push(await timedMs(() => postBatch(bareHttp, "/0", usual)));
  }
  const addedMb = peakMb - beforeMb;
  return [
    { name: "upload 50 photos of 2 MB, the slowest of five", value: Math.max(...own), unit: "ms", atMost: 2000 },
    {
      name: "  its p50 against writing the same bytes to disk",
      value: percentile(own, 0.5) / percentile(bare, 0.5),
      unit: "x",
    },
    { name: "  validation, the slowest", value: Math.max(...validation), unit: "ms", atMost: 100 },
    {
      name: `memory that a batch of ${Math.round((50 * large.length) / MB)} MB adds`,
      value: addedMb,
      unit: "MB",
      atMost: 100,
    },
  ];
}

async function zeroMq({ server, lost, zeroMqAddress, bareZeroMqAddress }: Rig): Promise<Figure[]> {
  const message = JSON.stringify({ cmd: "STATUS", key: server.key, flight_id: lost.id });
  const [own, bare] = [new Request({ linger: 0 }), new Request({ linger: 0 })];
  own.connect(zeroMqAddress);
  bare.connect(bareZeroMqAddress);
  const roundTrip = (socket: Request) => async (): Promise<void> => {
    await socket.send(message);
    const { error } = JSON.parse(String(await socket.receive()));
    if (error) throw new Error(error);
  };
  const figures = await compare("a ZeroMQ STATUS round trip", 10, 500, roundTrip(own), roundTrip(bare));
  const thousandMs = await timedMs(async () => {
    for (let count = 0; count < 1000; count++) await roundTrip(own)();
  });
  for (const socket of [own, bare]) socket.close();
  return [
    ...figures,
    { name: "100 ZeroMQ messages, one after another", value: thousandMs / 10_000, unit: "s", atMost: 1 },
  ];
}

/** Requests leave on a schedule and are timed from it, so a stall counts against every request that it delays. */
async function load({ server, generated: { setup } }: Rig): Promise<Figure[]> {
  const rough_waypoints = Array(20).fill(setup.start);
  const flights = await Promise.all(
    Array.from({ length: LOAD.flights }, () => createFlight(server, setup, { rough_waypoints })),
  );
  const streams = await Promise.all(flights.map(({ path }) => server.stream(`${path}/stream`)));
  const key = await server.makeKey("operator", { requests_per_minute: 2 * LOAD.requests });
  const mix = ["/status", "", "/status", "/waypoints/rough-1", "/status", "/frames", "/waypoints/rough-2"];
  const answers: Promise<number>[] = [];
  let errors = 0;
  const startMs = performance.now();
  for (let turn = 0; turn < LOAD.requests; turn++) {
    const dueMs = startMs + (turn * LOAD.durationMs) / LOAD.requests;
    if (dueMs > performance.now()) await pause(dueMs - performance.now());
    const tail = mix[turn % mix.length] ?? "";
    const body = tail.startsWith("/waypoints") ? setup.start : undefined;
    const answer = server.call(body ? "PUT" : "GET", `${flights[turn % LOAD.flights]?.path}${tail}`, { key, body });
    answers.push(answer.catch(() => errors++).then(() => performance.now() - dueMs));
  }
  const times = await Promise.all(answers);
  for (const stream of streams) stream.close();
  return [
    { name: "10,000 requests in a minute to 100 followed flights: errors", value: errors, unit: "", atMost: 0 },
    { name: "  p50", value: percentile(times, 0.5), unit: "ms" },
    { name: "  p99", value: percentile(times, 0.99), unit: "ms", atMost: 200 },
  ];
}

/** The flight routes, all while the localizer is placing generated photos. */
export const flightApi: Benchmark = async (progress) => {
  progress("starting, with flights to place");
  const rig = await startRig();
  try {
    const before = await rig.photosHandled();
    const figures: Figure[] = [];
    for (const measure of [commands, zeroMq, uploads, load]) {
      progress(`measuring ${measure.name}`);
      figures.push(...(await measure(rig)));
    }
    return [...figures, { name: "photos handled meanwhile", value: (await rig.photosHandled()) - before, unit: "" }];
  } finally {
    await rig.stop();
  }
};
