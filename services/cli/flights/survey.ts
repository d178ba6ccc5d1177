import { mkdirSync, writeFileSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { messageOf } from "#infra/process/errors.js";
import { counted, show } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { EXPORTERS } from "#projections/flights/exports.js";
import type { ExportFormat } from "#projections/flights/schemas.js";
import { isLargeEnough, type Rules } from "../../client/flights/batch-rules.js";
import { type Photo, readPhotoFolder } from "../../client/flights/photo-folder.js";
import { requireWritable } from "../arguments.js";
import { type FlightSearch, searchFlight } from "../detection/flight-search.js";
import { configFrom, type ModelFlags, settingsFrom, startRunner } from "../detection/model.js";
import { describeCounts } from "../detection/objects.js";
import type { RemoteFlags } from "../remote.js";
import { type CameraFlags, photosOfOneCamera } from "./cameras.js";
import { parseWait } from "./help.js";
import { openFlight } from "./opening.js";
import { describeOutcome } from "./outcome.js";
import { type Connection, withServer } from "./own-server.js";
import { placePhotos, report } from "./placing.js";
import { type Results, writeResults } from "./results.js";
import { type SetupFlags, setupOf } from "./setup.js";

const FORMATS: Readonly<Record<string, ExportFormat>> = {
  ".geojson": "geojson",
  ".json": "geojson",
  ".csv": "csv",
  ".kml": "kml",
  ".txt": "geo.txt",
};

export interface SurveyFlags extends RemoteFlags, SetupFlags, CameraFlags, ModelFlags {
  onLost: "ask" | "continue";
  waitForHelp?: string;
  out?: string;
  report?: string | true;
  name?: string;
  again?: boolean;
}

interface Order {
  folder: string;
  all: Photo[];
  name: string;
  waitForHelpMs: number;
  search?: Pick<FlightSearch, "runner" | "config">;
  /** Says that photos are not surveyed, now and in the report. */
  leaveOut(text: string): void;
}

/** Whatever can be wrong with the flags and the model is found before the long work begins. */
export async function survey(folder: string, flags: SurveyFlags): Promise<void> {
  const name = flags.name ?? (basename(resolve(folder)) || "flight");
  const stem = name.replace(/[\\/:]/g, "_");
  if (!flags.model && (flags.classes ?? flags.config)) throw new UsageError("--classes and --config need --model.");
  const waitForHelpMs = parseWait(flags.waitForHelp);
  const leftOut: string[] = [];
  const leaveOut = (text: string): void => {
    leftOut.push(text);
    report(text);
  };
  const all = await readPhotoFolder(folder, leaveOut);
  const reportFolder =
    typeof flags.report === "string" ? flags.report : (flags.report || flags.model) && `${stem}-report`;
  if (reportFolder) makeFolder(reportFolder);
  const out = flags.out ?? (reportFolder ? join(reportFolder, "positions.geojson") : `${stem}.geojson`);
  const format = checkOutput(out);
  const search = flags.model
    ? {
        config: configFrom(flags, "flight"),
        runner: await startRunner(settingsFrom(flags), new AbortController().signal),
      }
    : undefined;
  const { results, signal } = await withServer(flags, async (connection) => ({
    results: await fly(connection, { folder, all, name, waitForHelpMs, search, leaveOut }, flags),
    signal: connection.signal,
  })).finally(() => search?.runner.stop());

  const { flightId, frames, findings, problems } = results;
  for (const line of describeOutcome(frames)) report(line);
  writeFileSync(out, EXPORTERS[format].write(name, frames));
  const page = reportFolder ? await writeResults(reportFolder, results, leftOut, signal) : undefined;
  const [frames_total, frames_placed] = [frames.length, frames.filter(({ placed }) => placed).length];
  show({ flight_id: flightId, frames_total, frames_placed, out, report: page, counts: findings?.counts }, flags, () => [
    `Placed ${frames_placed} of ${counted(frames_total, "photo")}, and wrote ${out}.`,
    ...(page && findings ? [`Counted ${describeCounts(findings)}`] : []),
    ...(page ? [`The report is ${page}.`] : []),
  ]);
  if (problems.length > 0) throw new Error(problems.join("\n"));
}

/** All that needs the server. */
async function fly(
  connection: Connection,
  { folder, all, name, waitForHelpMs, search, leaveOut }: Order,
  flags: SurveyFlags,
): Promise<Results> {
  const { client } = connection;
  const rules = await client.request("GET /flights/batch-rules");
  const photos = photosOfOneCamera(largeEnough(all, rules, leaveOut), flags, leaveOut);
  if (photos.length === 0) throw new Error(`No photo in ${folder} can be used.`);
  const plan = { name, ...setupOf(photos, flags, report), on_lost: flags.onLost };
  const { flightId, from } = await openFlight(client, plan, photos, flags);
  report(
    from === 1
      ? `Flight ${flightId} has ${counted(photos.length, "photo")}.`
      : `Flight ${flightId} already has ${from - 1} of its ${photos.length} photos.`,
  );
  await placePhotos({ ...connection, flightId, photos, rules, from, usesTags: plan.gps === "use", waitForHelpMs });

  const call = { params: { flight_id: flightId }, patienceMs: 60_000 };
  const { status, message } = await client.request("GET /flights/:flight_id/status", call);
  const frames = await client.list("GET /flights/:flight_id/frames", { ...call, query: { limit: 1000 } });
  const flight = {
    flightId,
    frames,
    camera: plan.camera_params as Results["camera"],
    fileOf: (frameId: number) => (photos[frameId - 1] as Photo).path,
  };
  if (search) await searchFlight({ ...connection, ...flight, ...search });
  const wantsObjects = Boolean(flags.report || search);
  const job = wantsObjects ? await client.request("GET /flights/:flight_id/detect", call) : undefined;
  const objects = job && (await client.request("GET /flights/:flight_id/objects", call));
  const findings = job?.state !== "new" || objects?.counts.length ? objects : undefined;

  const problems: string[] = [];
  if (status !== "completed")
    problems.push(
      `The flight is lost, and no help came. ${message} It stays open, and the same command goes on with it.`,
    );
  else if (!frames.some(({ placed }) => placed))
    problems.push(`Nothing could be placed. Check the start, and that the map covers it. ${message}`);
  if (findings?.incomplete)
    problems.push(
      `The count may be too low. ${findings.incomplete.errorMessage ?? `The search is ${findings.incomplete.state}.`}`,
    );
  return { name, ...flight, findings, problems };
}

function largeEnough(photos: Photo[], rules: Rules, leaveOut: Order["leaveOut"]): Photo[] {
  const least = `${rules.min_size.width}×${rules.min_size.height}`;
  for (const { name, width, height } of photos.filter((photo) => !isLargeEnough(photo, rules)))
    leaveOut(`${name} is left out: it is ${width}×${height}, and the least is ${least}.`);
  return photos.filter((photo) => isLargeEnough(photo, rules));
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw new UsageError(`The folder ${path} cannot be made (${messageOf(error)}). Choose another with --report.`);
  }
}

/** Returns the format of the file. */
function checkOutput(out: string): ExportFormat {
  const format = FORMATS[extname(out).toLowerCase()];
  if (!format) throw new UsageError(`--out must end in ${Object.keys(FORMATS).join(", ")}, which sets its format.`);
  requireWritable(out);
  return format;
}
