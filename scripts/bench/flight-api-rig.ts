import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { createFlight, photosOf, type TestFlight } from "#harness/flights.js";
import { run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, until } from "#harness/testing.js";
import { freePort } from "#infra/process/ports.js";
import { type GeneratedFlight, generateFlight } from "#services/flights/placing/generated-flight.js";

/** Each is a flight of 50 photos: more work than the benchmark lasts. */
const BUSY_FLIGHTS = 12;
export const LOST_PHOTOS = 33;

/** A server that is placing photos, and the bare servers that it is compared with. */
export interface Rig {
  server: TestServer;
  zeroMqAddress: string;
  generated: GeneratedFlight;
  photos: Buffer[];
  /** Does one durable publish for each POST. */
  bareLog: Api;
  /** Writes a POST to disk, and answers `/N` with N bytes. */
  bareHttp: Api;
  bareZeroMqAddress: string;
  /** Its photos show nothing, so each can take a fix. */
  lost: TestFlight;
  /** Throws if the background work has run out. */
  photosHandled(): Promise<number>;
  stop(): Promise<void>;
}

export async function startRig(): Promise<Rig> {
  const generated = generateFlight({ photos: 10 });
  const map = temporaryFolder();
  const [photos] = await Promise.all([photosOf(generated), generated.writeTiles(map)]);
  const zeroMqAddress = `tcp://127.0.0.1:${await freePort()}`;
  const env = {
    FIELDCAST_TILE_URL: `${pathToFileURL(map)}/{z}/{x}/{y}.jpg`,
    FIELDCAST_ZMQ_COMMAND: zeroMqAddress,
    FIELDCAST_ZMQ_DATA: `tcp://127.0.0.1:${await freePort()}`,
  };
  const server = await new TestServer({ env }).start();
  const bare = ["bare-server", "bare-upload-server"].map((name) =>
    run(process.execPath, [join(ROOT, `dist/scripts/bench/${name}.js`), temporaryFolder()]),
  );
  const printed = await Promise.all(bare.map(({ output }) => until("a baseline is ready", () => output.stdout.trim())));
  const [logUrl = "", httpUrl = "", bareZeroMqAddress = ""] = printed.join(" ").split(" ");

  const cloud = await generateFlight({ photos: 1, blank: [1] }).photo(1);
  const lost = await createFlight(server, generated.setup, { on_lost: "continue" });
  await lost.upload(Array(LOST_PHOTOS).fill(cloud), 1, { final: true });
  await lost.reaches("completed");

  const thereAndBack = [photos, photos.toReversed(), photos, photos.toReversed(), photos].flat();
  const busy: TestFlight[] = [];
  while (busy.length < BUSY_FLIGHTS) {
    const flight = await createFlight(server, generated.setup, { on_lost: "continue" });
    await flight.upload(thereAndBack);
    busy.push(flight);
  }
  return {
    ...{ server, zeroMqAddress, generated, photos, bareZeroMqAddress, lost },
    bareLog: new Api(logUrl, ""),
    bareHttp: new Api(httpUrl, ""),
    async photosHandled() {
      const statuses = await Promise.all(busy.map((flight) => flight.status()));
      const handled = statuses.reduce((sum, { frames_processed }) => sum + Number(frames_processed), 0);
      if (handled === BUSY_FLIGHTS * thereAndBack.length) throw new Error("The photos ran out; raise BUSY_FLIGHTS.");
      return handled;
    },
    stop: async () => void (await Promise.all([server.stop(), ...bare.map((one) => one.end())])),
  };
}
