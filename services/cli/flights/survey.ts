import { createHash, randomUUID } from "node:crypto";
import { accessSync, constants, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { counted, plain, show, warn } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { ExportFormat } from "#projections/flights/schemas.js";
import type { Input } from "../../client/api.js";
import type { Client } from "../../client/client.js";
import { RequestError } from "../../client/errors.js";
import { isLargeEnough, scaleOf } from "../../client/flights/batch-rules.js";
import { type FollowOptions, followFlight } from "../../client/flights/follow.js";
import { type Photo, readPhotoFolder } from "../../client/flights/photo-folder.js";
import { type UploadOptions, uploadPhotos } from "../../client/flights/upload.js";
import { connect, endpointOf, type RemoteFlags } from "../remote.js";
import { askForHelp } from "./help.js";
import { type SetupFlags, setupOf } from "./setup.js";

const FORMATS: Readonly<Record<string, ExportFormat>> = {
  ".geojson": "geojson",
  ".json": "geojson",
  ".csv": "csv",
  ".kml": "kml",
  ".txt": "geo.txt",
};

export interface SurveyFlags extends RemoteFlags, SetupFlags {
  onLost: "ask" | "continue";
  out?: string;
  name?: string;
  again?: boolean;
}

const report = (text: string): void => warn(plain(text));

export async function survey(folder: string, flags: SurveyFlags): Promise<void> {
  const name = flags.name ?? (basename(resolve(folder)) || "flight");
  const out = flags.out ?? `${name.replace(/[\\/:]/g, "_")}.geojson`;
  const format = checkOutput(out);
  const all = await readPhotoFolder(folder, report);
  const client = connect(flags);
  const rules = await client.request("GET /flights/batch-rules");
  const photos = all.filter((photo) => isLargeEnough(photo, rules));
  for (const { name, width, height } of all.filter((photo) => !isLargeEnough(photo, rules))) {
    report(
      `${name} is left out: it is ${width}×${height}, and the least is ${rules.min_size.width}×${rules.min_size.height}.`,
    );
  }
  if (photos.length === 0) throw new Error(`No photo in ${folder} can be used.`);

  const plan = { name, ...setupOf(photos, flags, report), on_lost: flags.onLost };
  const { flightId, from } = await openFlight(client, plan, photos, flags);
  report(
    from === 1
      ? `Flight ${flightId} has ${counted(photos.length, "photo")}.`
      : `Flight ${flightId} already has ${from - 1} of its ${photos.length} photos.`,
  );

  const ending = new AbortController();
  const { signal } = ending;
  try {
    const flight = { client, flightId, photos, rules, signal };
    const [status] = await Promise.all([
      followFlight({
        ...flight,
        photos: photos.length,
        onFrame: createProgressPrinter(flight, endpointOf(flags).url),
        onRetry: (error, failures) => failures % 10 === 0 && report(`${error.message} Trying again.`),
      }),
      uploadPhotos({ ...flight, from, report }),
    ]);
    const exported = client.download("GET /flights/:flight_id/export", {
      params: { flight_id: flightId },
      query: { format },
    });
    writeFileSync(out, await buffer(exported));
    const { frames_placed, frames_total } = status;
    show(
      { flight_id: flightId, frames_total, frames_placed, out },
      flags,
      () => `Placed ${frames_placed} of ${counted(frames_total, "photo")}, and wrote ${out}.`,
    );
    if (frames_placed === 0)
      throw new Error(`Nothing could be placed. Check the start, and that the map covers it. ${status.message}`);
  } finally {
    ending.abort();
  }
}

/** Returns the format of the file. It is checked first, so that a wrong name does not waste a whole survey. */
function checkOutput(out: string): ExportFormat {
  const format = FORMATS[extname(out).toLowerCase()];
  if (!format) throw new UsageError(`--out must end in ${Object.keys(FORMATS).join(", ")}, which sets its format.`);
  const existing = statSync(out, { throwIfNoEntry: false });
  try {
    if (existing?.isDirectory()) throw new Error();
    accessSync(existing ? out : dirname(resolve(out)), constants.W_OK);
  } catch {
    throw new UsageError(`${out} cannot be written. Choose another file with --out.`);
  }
  return format;
}

/** The flight's id comes from the photos and the plan, so the same command finds the same flight and goes on with it. */
async function openFlight(
  client: Client,
  plan: Input<"POST /flights">["body"],
  photos: Photo[],
  flags: SurveyFlags,
): Promise<{ flightId: string; from: number }> {
  const identity = JSON.stringify([
    plan,
    photos.map(({ name, sizeBytes, sample }) => (sample ? [name, sizeBytes, sample] : [name, sizeBytes])),
    flags.again && randomUUID(),
  ]);
  const ignoreStatus = (status: number) => (error: unknown) => {
    if (error instanceof RequestError && error.status === status) return undefined;
    throw error;
  };
  // If the flight with this id was deleted or has failed, the next id is tried.
  for (let attempt = 0; ; attempt++) {
    const flightId = `survey-${createHash("sha256").update(`${attempt} ${identity}`).digest("hex").slice(0, 12)}`;
    await client.request("POST /flights", { body: { ...plan, flight_id: flightId } }).catch(ignoreStatus(409));
    const params = { flight_id: flightId };
    const status = await client.request("GET /flights/:flight_id/status", { params }).catch(ignoreStatus(404));
    if (status && status.status !== "failed") return { flightId, from: status.next_expected };
  }
}

function createProgressPrinter(
  { client, flightId, photos, rules, signal: ended }: Omit<UploadOptions, "from" | "report">,
  url: string,
): FollowOptions["onFrame"] {
  const nameOf = (frameId: number): string => photos[frameId - 1]?.name ?? `photo ${frameId}`;
  let asking = new AbortController();

  async function askIfBlocked(frameId: number): Promise<void> {
    asking = new AbortController();
    const signal = AbortSignal.any([asking.signal, ended]);
    const photo = photos[frameId - 1];
    const scale = photo ? scaleOf(photo, rules) : 1;
    // A survey that is resumed replays the flight's history, with blocks that are long over.
    const params = { flight_id: flightId };
    const { blocked } = await client.request("GET /flights/:flight_id/status", { params, signal, patienceMs: 0 });
    if (blocked && !signal.aborted)
      await askForHelp({ client, url, flightId, frameId, name: nameOf(frameId), scale, signal });
  }

  return ({ event, data }) => {
    if (event === "frame_processed") {
      const place = `${data.gps.lat.toFixed(6)},${data.gps.lon.toFixed(6)} ±${data.accuracy_meters.toFixed(0)} m`;
      report(`${data.frame_id}/${photos.length} ${nameOf(data.frame_id)} is at ${place}`);
    }
    if (event === "frame_withdrawn") report(`${nameOf(data.frame_id)} is in doubt, and unplaced again.`);
    if (event === "processing_delayed") report(data.reason);
    if (event === "processing_resumed" || event === "processing_blocked") asking.abort();
    if (event === "processing_blocked") askIfBlocked(data.frame_id).catch(() => {});
  };
}
