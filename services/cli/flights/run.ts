import { createHash, randomUUID } from "node:crypto";
import { accessSync, constants, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { counted, plain, show, warn } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { RequestError } from "../../client/errors.js";
import { type NodeTransport, route } from "../../client/node-transport.js";
import { type Photo, photosIn } from "../../flights/photo-folder.js";
import { call, connectTransport, type RemoteFlags } from "../remote.js";
import { type Following, follow, type Status } from "./follow.js";
import { askForHelp } from "./help.js";
import { type SetupFlags, setupOf } from "./setup.js";
import { isLargeEnough, type Rules, scaleOf, upload } from "./upload.js";

const FORMATS: Readonly<Record<string, string>> = {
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

const tell = (text: string): void => warn(plain(text));

export async function survey(folder: string, flags: SurveyFlags): Promise<void> {
  const name = flags.name ?? (basename(resolve(folder)) || "flight");
  const out = flags.out ?? `${name.replace(/[\\/:]/g, "_")}.geojson`;
  const format = formatFor(out);
  const all = await photosIn(folder, tell);
  const rules = await call<Rules>(flags, "GET", "/flights/batch-rules");
  const photos = all.filter((photo) => isLargeEnough(photo, rules));
  for (const { name, width, height } of all.filter((photo) => !isLargeEnough(photo, rules))) {
    tell(
      `${name} is left out: it is ${width}×${height}, and the least is ${rules.min_size.width}×${rules.min_size.height}.`,
    );
  }
  if (photos.length === 0) throw new Error(`No photo in ${folder} can be used.`);

  const plan = { name, ...setupOf(photos, flags, tell), on_lost: flags.onLost };
  const { flightId, next_expected: from } = await openFlight(flags, plan, photos);
  tell(
    from === 1
      ? `Flight ${flightId} has ${counted(photos.length, "photo")}.`
      : `Flight ${flightId} already has ${from - 1} of its ${photos.length} photos.`,
  );

  const client = connectTransport(flags);
  const ending = new AbortController();
  const { signal } = ending;
  try {
    const following = {
      client,
      flightId,
      photos: photos.length,
      signal,
      ...narration(client, flightId, photos, rules, signal),
    };
    const [status] = await Promise.all([
      follow(following),
      upload({ client, flightId, photos, rules, from, signal, tell }),
    ]);
    writeFileSync(out, await client.download(route`/flights/${flightId}/export?format=${format}`));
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
    client.close();
  }
}

/** Checked before the work, and not after it. */
function formatFor(out: string): string {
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
async function openFlight(flags: SurveyFlags, plan: object, photos: Photo[]): Promise<Status & { flightId: string }> {
  const essence = JSON.stringify([
    plan,
    photos.map(({ name, sizeBytes, sample }) => (sample ? [name, sizeBytes, sample] : [name, sizeBytes])),
    flags.again && randomUUID(),
  ]);
  const unless = (status: number) => (error: unknown) => {
    if (error instanceof RequestError && error.status === status) return undefined;
    throw error;
  };
  // A flight that was deleted or has failed gives way to the next id.
  for (let attempt = 0; ; attempt++) {
    const flightId = `survey-${createHash("sha256").update(`${attempt} ${essence}`).digest("hex").slice(0, 12)}`;
    await call(flags, "POST", "/flights", { ...plan, flight_id: flightId }).catch(unless(409));
    const status = await call<Status>(flags, "GET", route`/flights/${flightId}/status`).catch(unless(404));
    if (status && status.status !== "failed") return { ...status, flightId };
  }
}

function narration(
  client: NodeTransport,
  flightId: string,
  photos: Photo[],
  rules: Rules,
  ended: AbortSignal,
): Pick<Following, "onNews" | "onRetry"> {
  let asking = new AbortController();
  return {
    onRetry: (error, failures) => failures % 10 === 0 && tell(`${error.message} Trying again.`),
    onNews(event, { frame_id: frameId, gps, accuracy_meters, reason }) {
      const photo = photos[frameId - 1];
      const name = photo?.name ?? `photo ${frameId}`;
      if (event === "frame_processed")
        tell(
          `${frameId}/${photos.length} ${name} is at ${gps.lat.toFixed(6)},${gps.lon.toFixed(6)} ±${accuracy_meters.toFixed(0)} m`,
        );
      if (event === "frame_withdrawn") tell(`${name} is in doubt, and unplaced again.`);
      if (event === "processing_delayed") tell(reason);
      if (event === "processing_resumed" || event === "processing_blocked") asking.abort();
      if (event !== "processing_blocked") return;
      asking = new AbortController();
      const scale = photo ? scaleOf(photo, rules) : 1;
      const signal = AbortSignal.any([asking.signal, ended]);
      // A flight that is taken up again tells its history, with blocks that are long over.
      client
        .request<Status>("GET", route`/flights/${flightId}/status`, { signal })
        .then(({ blocked }) =>
          blocked && !signal.aborted ? askForHelp({ client, flightId, frameId, name, scale, signal }) : undefined,
        )
        .catch(() => {});
    },
  };
}
