// How long a person's fix takes to show in its photo's record, while ten copies of the sample flight are being placed.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import type { Point } from "#domain/maps/point.js";
import { createFlight, type TestFlight } from "#harness/flights.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, testData, until } from "#harness/testing.js";
import { pause } from "#infra/process/waiting.js";
import { photoName } from "#services/flights/placing/generated-flight.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { writeForm } from "./flight-forms.js";

const [BUSY_FLIGHTS, FIXES, BATCH] = [10, 10, 50];
const BETWEEN_FIXES_MS = 700;

export const fixes: Benchmark = async (progress) => {
  const sample = testData("flights", "seneca");
  if (sample.missing) throw new Error(sample.missing);
  const { photoFolder, tileFolder, truth, ...form } = await writeForm("as flown", sample.path, temporaryFolder());
  const photos = await Promise.all(truth.map((_, index) => readFile(join(photoFolder, photoName(index + 1)))));
  const server = await new TestServer({ env: { FIELDCAST_FLIGHT_REQUESTS_PER_MINUTE: "1000000" } }).start();
  await server.cli("maps", "import", tileFolder);
  const setup = { ...form, roughWaypoints: [], geofences: [] };
  const newFlight = (start = form.start): Promise<TestFlight> =>
    createFlight(server, { ...setup, start }, { on_lost: "continue" });

  /** With a start that is 3 km off, where there is no map. */
  async function tried(some: Buffer[]): Promise<TestFlight> {
    const flight = await newFlight({ ...form.start, lat: form.start.lat + 0.03 });
    await flight.upload(some, 1, { final: true });
    await flight.reaches("completed");
    return flight;
  }

  progress("losing flights");
  const first = photos.slice(0, FIXES);
  const farOff: TestFlight[] = [];
  while (farOff.length < FIXES) farOff.push(await tried(first));
  const flopped = await Promise.all(first.map((bytes) => sharp(bytes).flop().toBuffer()));
  const mirrored: TestFlight[] = [];
  while (mirrored.length < FIXES) mirrored.push(await tried(flopped));
  const busy = await Promise.all(Array.from({ length: BUSY_FLIGHTS }, () => newFlight()));
  for (let at = 0; at < photos.length; at += BATCH)
    await Promise.all(busy.map((flight) => flight.upload(photos.slice(at, at + BATCH), at + 1)));

  /** The photo's middle is put where the camera was. */
  async function timeFix({ path }: TestFlight, frameId: number, replace: boolean): Promise<number> {
    await pause(BETWEEN_FIXES_MS);
    const placeNow = async (): Promise<string> =>
      JSON.stringify((await server.all<{ gps: unknown }>(`${path}/frames`))[frameId - 1]?.gps);
    const uav_pixel = [form.camera.resolution_width / 2, form.camera.resolution_height / 2];
    const { lat, lon } = truth[frameId - 1] as Point;
    const before = await placeNow();
    return timedMs(async () => {
      await server.post(`${path}/user-fix`, { frame_id: frameId, uav_pixel, satellite_gps: { lat, lon }, replace });
      await until("the photo has moved", async () => (await placeNow()) !== before);
    });
  }

  const cases: Record<string, (turn: number) => Promise<number>> = {
    "a flight whose start was 3 km off": (turn) => timeFix(farOff[turn] as TestFlight, 5, false),
    "the same, with photos that the map does not match": (turn) => timeFix(mirrored[turn] as TestFlight, 5, false),
    "a photo of one of the ten": (turn) => timeFix(busy[turn] as TestFlight, 2, true),
  };
  const figures: Figure[] = [];
  for (const [name, fix] of Object.entries(cases)) {
    progress(name);
    const timesMs: number[] = [];
    while (timesMs.length < FIXES) timesMs.push(await fix(timesMs.length));
    figures.push(
      { name: `${name}: median`, value: percentile(timesMs, 0.5), unit: "ms" },
      { name: `  slowest of ${FIXES}`, value: Math.max(...timesMs), unit: "ms", atMost: 2000 },
    );
  }
  const statuses = await Promise.all(busy.map((flight) => flight.status()));
  await server.stop();
  if (statuses.some(({ frames_processed }) => frames_processed === photos.length))
    throw new Error("A flight ended before the fixes did.");
  return figures;
};
