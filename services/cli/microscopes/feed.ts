import type { Command } from "commander";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { counted, plain, show, warn } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Answer, Client } from "../../client/index.js";
import { createMessageReader, type Incoming } from "../../microscopes/readers/messages.js";
import { readMessages } from "../../microscopes/readers/messages-file.js";
import { withLocation } from "../../microscopes/readers/source.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

const BATCH_MESSAGES = Math.min(500, MAX_BATCH_ITEMS);
const PATIENCE_MS = 60_000;
const PROGRESS_MS = 1000;

type Flags = RemoteFlags & Partial<Record<"session" | "gridsquare" | "frames", string>>;
type Tally = Answer<"POST /results">;

export function addFeed(program: Command): void {
  addRemoteCommand(
    program,
    "feed <file>",
    "post a file of pipeline results: JSON Lines, a JSON list, CSV or RELION .star (- reads stdin)",
    [
      "feed results.jsonl --session grid-7",
      "feed scores.csv --session grid-7 --gridsquare GS_4",
      "feed corrected_micrographs.star --session grid-7 --frames 24",
    ],
  )
    .option("--session <id>", "the session of the messages that name none")
    .option("--gridsquare <id>", "the square of a table's rows that name none")
    .option("--frames <count>", "frames in a movie, to get the average motion from a table's total motion")
    .action(feed);
}

async function feed(path: string, flags: Flags): Promise<void> {
  const frames = numberArgument(flags.frames, "--frames");
  if (frames !== undefined && !(Number.isInteger(frames) && frames > 0))
    throw new UsageError("--frames must be a whole number above 0.");
  const name = path === "-" ? "the input" : path;
  const sourced = readMessages(readUsersFile(path), { name, gridsquareId: flags.gridsquare, frames }, (message) =>
    warn(plain(message)),
  );
  const client = connect(flags);
  const limits = await fetchLimits(client);
  const read = createMessageReader(limits);
  // The whole file is checked before any of it is sent.
  const messages = sourced.map(({ message, where }) =>
    withLocation(where, () => read(message, { at: [], fallbackId: "", sessionId: flags.session })),
  );
  const elsewhere = messages.filter(
    ({ sessionId }) => flags.session !== undefined && sessionId !== flags.session,
  ).length;
  if (elsewhere > 0)
    warn(
      plain(`${counted(elsewhere, "message")} will go to the session named in the file, and not to ${flags.session}.`),
    );

  const tally = await postInBatches(client, flags, messages, limits);
  show(
    tally,
    flags,
    ({ accepted, duplicates, parked }) =>
      `${counted(messages.length, "message")}: ${accepted} accepted, ${duplicates} already known, ${parked} parked.`,
  );
  if (tally.parked > 0) {
    warn(
      plain(
        flags.session === undefined
          ? "Parked messages fit no session yet. Name one with --session."
          : `Parked messages wait for their session. Is there a session ${flags.session}? If so, they name no square, and wait until their micrograph or hole is reported.`,
      ),
    );
  }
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

async function postInBatches(
  client: Client,
  flags: Flags,
  messages: Incoming[],
  { batchBytes }: Limits,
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
        patienceMs: PATIENCE_MS,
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
