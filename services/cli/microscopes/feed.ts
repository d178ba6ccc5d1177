import { existsSync } from "node:fs";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { clock, counted, plain, print, show, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Answer, Client } from "../../client/index.js";
import type { Incoming } from "../../microscopes/readers/messages.js";
import { type ResultsFileOptions, readResultsFile } from "../../microscopes/readers/results-file.js";
import { numberArgument } from "../arguments.js";
import { connect, type RemoteFlags } from "../remote.js";
import { followFiles } from "./following.js";

const BATCH_MESSAGES = Math.min(500, MAX_BATCH_ITEMS);
const PATIENCE_MS = 60_000;
const PROGRESS_MS = 1000;
const LOOK_EVERY_MS = 1000;
/** A large folder is looked at less often, so that looking takes at most this share of the time. */
const MOST_SPENT_LOOKING = 0.2;

export type FeedFlags = RemoteFlags &
  Partial<Record<"session" | "gridsquare" | "frames", string>> & { follow?: boolean };
type Tally = Answer<"POST /results">;

export async function feed(path: string, flags: FeedFlags): Promise<void> {
  const frames = numberArgument(flags.frames, "--frames");
  if (frames !== undefined && !(Number.isInteger(frames) && frames > 0))
    throw new UsageError("--frames must be a whole number above 0.");
  if (flags.follow && path === "-") throw new UsageError("--follow needs a file or a folder.");
  const client = connect(flags);
  const limits = await fetchLimits(client);
  const options: ResultsFileOptions = {
    ...{ gridsquareId: flags.gridsquare, frames, sessionId: flags.session, limits },
    warn: (message) => warn(plain(message)),
  };
  if (flags.follow) return follow(client, flags, path, options);
  // The whole file is checked before any of it is sent.
  const messages = readResultsFile(path, options);
  const elsewhere = messages.filter(
    ({ sessionId }) => flags.session !== undefined && sessionId !== flags.session,
  ).length;
  if (elsewhere > 0)
    warn(
      plain(`${counted(elsewhere, "message")} will go to the session named in the file, and not to ${flags.session}.`),
    );

  const tally = await postInBatches(client, flags, messages, limits);
  show(tally, flags, describe);
  warnOfParked(tally, flags);
}

async function follow(client: Client, flags: FeedFlags, path: string, options: ResultsFileOptions): Promise<void> {
  const [signal, look] = [stopSignal(), followFiles(path, options)];
  warn(
    plain(existsSync(path) ? `Following ${path}. Ctrl-C ends it.` : `Waiting for ${path} to appear. Ctrl-C ends it.`),
  );
  let hasParked = false;
  while (!signal.aborted) {
    const startMs = performance.now();
    const messages = look();
    const lookedMs = performance.now() - startMs;
    if (messages.length > 0) {
      const tally = await postInBatches(client, flags, messages, options.limits, signal).catch((error: unknown) =>
        signal.aborted ? undefined : Promise.reject(error),
      );
      if (!tally) return;
      print(flags.json ? JSON.stringify(tally) : `${clock()} ${describe(tally)}`);
      if (!hasParked) warnOfParked(tally, flags);
      hasParked ||= tally.parked > 0;
    }
    await pause(Math.max(LOOK_EVERY_MS, lookedMs / MOST_SPENT_LOOKING), signal);
  }
}

function describe({ accepted, duplicates, parked }: Tally): string {
  return `${counted(accepted + duplicates + parked, "message")}: ${accepted} accepted, ${duplicates} already known, ${parked} parked.`;
}

function warnOfParked({ parked }: Tally, { session }: FeedFlags): void {
  if (parked === 0) return;
  warn(
    plain(
      session === undefined
        ? "Parked messages fit no session yet. Name one with --session."
        : `Parked messages wait for their session. Is there a session ${session}? If so, they name no square, and wait until their micrograph or hole is reported.`,
    ),
  );
}

async function fetchLimits(client: Client): Promise<Limits> {
  const { configuration: own } = await client.request("GET /status");
  return {
    jsonBytes: own.max_json_bytes,
    batchBytes: own.max_batch_bytes,
    jsonDepth: own.max_json_depth,
    messageBytes: own.max_instruction_bytes,
    idLength: own.max_id_length,
  };
}

/** With a signal, it waits for a server that is away until that aborts. */
async function postInBatches(
  client: Client,
  flags: FeedFlags,
  messages: Incoming[],
  { batchBytes }: Limits,
  signal?: AbortSignal,
): Promise<Tally> {
  const tally: Tally = { accepted: 0, duplicates: 0, parked: 0 };
  let sent = 0;
  const progress = setInterval(() => warn(`${sent} of ${messages.length} messages sent`), PROGRESS_MS);
  try {
    while (sent < messages.length) {
      let sizeBytes = 2;
      const batch = messages.slice(sent, sent + BATCH_MESSAGES).filter((one, index) => {
        sizeBytes += one.sizeBytes + 1;
        return index === 0 || sizeBytes <= batchBytes;
      });
      const answer = await client.request("POST /results", {
        query: { session_id: flags.session },
        body: batch.map(({ message }) => message),
        signal,
        patienceMs: signal ? Infinity : PATIENCE_MS,
        onRetry: (error, failures) => failures === 0 && warn(plain(`${error.message} Trying again.`)),
      });
      for (const outcome of ["accepted", "duplicates", "parked"] as const) tally[outcome] += answer[outcome];
      sent += batch.length;
    }
    return tally;
  } catch (error) {
    if (sent > 0) warn(`${sent} of ${messages.length} messages were sent. Feeding the file again is safe.`);
    throw error;
  } finally {
    clearInterval(progress);
  }
}
