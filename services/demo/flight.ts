import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import geodesic from "geographiclib-geodesic";
import type { CameraParams } from "#domain/flights/placement.js";
import type { Point } from "#domain/maps/point.js";
import { clock, print } from "#infra/process/output.js";
import { type FollowOptions, followFlight } from "../client/flights/follow.js";
import { readPhotoFolder } from "../client/flights/photo-folder.js";
import { uploadPhotos } from "../client/flights/upload.js";
import type { DemoOptions } from "./demo.js";

/** In the South Pacific, far from any land, so that the generated map can never be taken for a real one. */
export const DEMO_FLIGHT = { photos: 12, photosPerStrip: 6, altitudeMeters: 100, start: { lat: -40, lon: -130 } };
/** The console credits imagery by the name of its folder. */
export const TILES_FOLDER = "generated-map";
const NAME = "Demo with generated photos";
const LOST_NAME = "Demo, lost on purpose";
/** About 700 m, which is further than the search for a photo's place goes. */
const WRONG_START_DEGREES = 0.008;

/** Imports a generated map and surveys generated photos of it, through the real routes and the real localizer. */
export async function flyDemo(options: DemoOptions): Promise<void> {
  const { client, url, key, json, stopped: signal } = options;
  const folder = join(options.folder, "demo", "flight");
  const env = { ...process.env, FIELDCAST_URL: url, FIELDCAST_KEY: key };
  const run = (program: string, ...args: string[]) =>
    promisify(execFile)(process.execPath, [fileURLToPath(new URL(program, import.meta.url)), ...args], { env, signal });
  const say = (text: string, fields: object): void =>
    print(json ? JSON.stringify(fields) : `${clock()}  demo-flight   ${text}`);

  for (const { flight_id, name } of await client.list("GET /flights")) {
    // A flight that is still being placed cannot be deleted. A later demo deletes it.
    if (name === NAME || name === LOST_NAME)
      await client.request("DELETE /flights/:flight_id", { params: { flight_id } }).catch(() => {});
  }
  if (!existsSync(join(folder, TILES_FOLDER))) await run("./generate-flight.js", folder);
  await run("../cli/main.js", "maps", "import", join(folder, TILES_FOLDER));
  const read = <Value>(name: string): Value => JSON.parse(readFileSync(join(folder, name), "utf8"));
  const truth = read<Point[]>("truth.json");

  const { start: start_gps, altitudeMeters: altitude } = DEMO_FLIGHT;
  const plan = { start_gps, altitude, camera_params: read<CameraParams>("camera.json") };
  const { flight_id: flightId } = await client.request("POST /flights", {
    body: { name: NAME, ...plan, on_lost: "continue" },
  });
  const rules = await client.request("GET /flights/batch-rules");
  const photos = await readPhotoFolder(join(folder, "photos"), () => {});
  const uploadTo = (flightId: string) =>
    uploadPhotos({ client, flightId, photos, rules, from: 1, signal, report() {} });
  const onFrame: FollowOptions["onFrame"] = ({ event, data }) => {
    if (event !== "frame_processed") return;
    const [{ lat, lon }, real] = [data.gps, truth[data.frame_id - 1]];
    if (!real) return;
    const off = geodesic.Geodesic.WGS84.Inverse(lat, lon, real.lat, real.lon).s12?.toFixed(1);
    say(`photo ${data.frame_id} placed at ${lat.toFixed(5)},${lon.toFixed(5)}, ${off} m from where it was generated`, {
      type: event,
      flight_id: flightId,
      ...data,
    });
  };
  const [{ frames_placed, frames_total }] = await Promise.all([
    followFlight({ client, flightId, photos: photos.length, signal, onFrame }),
    uploadTo(flightId),
  ]);
  const hint = `curl -H "X-API-Key: $KEY" '${url}/flights/${flightId}/export?format=csv'`;
  say(`${frames_placed} of ${frames_total} photos are placed: ${hint}`, {
    type: "flight_completed",
    flight_id: flightId,
    frames_placed,
    frames_total,
  });

  // The same photos from a wrong start, so that the console has a flight that asks a person for a fix.
  const wrongStart = { ...start_gps, lon: start_gps.lon - WRONG_START_DEGREES };
  const lost = await client.request("POST /flights", {
    body: { name: LOST_NAME, ...plan, start_gps: wrongStart, on_lost: "ask" },
  });
  await uploadTo(lost.flight_id);
}
