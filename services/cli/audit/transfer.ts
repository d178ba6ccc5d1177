// What the commands that move a whole log have in common.
import { once } from "node:events";
import { createReadStream, statSync } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "#infra/process/errors.js";
import { RequestError } from "../../agent/client.js";
import { warn } from "../output.js";
import { connect, endpointOf, type RemoteFlags } from "../remote.js";

const SILENCE_MS = 120_000;
const PROGRESS_EVERY_MS = 2000;
const CHUNK_BYTES = 256 * 1024;

/** The answer to a GET, as it comes. */
export async function* fetchChunks(flags: RemoteFlags, path: string): AsyncGenerator<Buffer> {
  const { url } = connect(flags);
  const endpoint = endpointOf(flags);
  const key = endpoint.key?.trim() || decodeURIComponent(new URL(endpoint.url).password);
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const request = (url.startsWith("https:") ? https : http).get(url + path, {
    headers,
    agent: false,
    timeout: SILENCE_MS,
  });
  request.on("error", () => {}).on("timeout", () => request.destroy(new Error(`silence for ${SILENCE_MS / 1000} s`)));
  let response: IncomingMessage | undefined;
  try {
    [response] = (await once(request, "response")) as [IncomingMessage];
    if (response.statusCode === 200) return yield* response;
  } catch (error) {
    const what = response
      ? `Fieldcast at ${url} broke off its answer, and its log may say why`
      : `No answer from Fieldcast at ${url}`;
    throw new RequestError(`${what}: ${messageOf(error)}.`);
  } finally {
    if (response?.statusCode === 200) request.destroy();
  }
  const detail = await text(response)
    .then((problem) => JSON.parse(problem).detail)
    .catch(() => undefined);
  throw new RequestError(
    typeof detail === "string" ? detail : `${url} answered ${response.statusCode}.`,
    response.statusCode,
  );
}

/** Refuses what cannot be read twice, such as a pipe. */
export function sizeOfFile(path: string): number {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) throw new Refusal("invalid", `${path} ${found ? "is not a file" : "does not exist"}.`);
  return found.size;
}

/** `end` is the last byte wanted. */
export function readChunks(path: string, end?: number): AsyncIterable<Buffer> {
  return createReadStream(path, { end, highWaterMark: CHUNK_BYTES });
}

/**
 * Writes a file that only its owner can read. It gets its name once it is whole, on disk, and has passed `accept`;
 * until then an earlier file of that name stays as it is.
 */
export async function writeWhole<Accepted>(
  path: string,
  chunks: AsyncIterable<Uint8Array | string>,
  accept: (unfinished: string) => Promise<Accepted>,
): Promise<Accepted> {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw new Refusal("invalid", `${path} is not a file.`);
  const unfinished = `${path}.${process.pid}.partial`;
  const file = await open(unfinished, "wx", 0o600).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? "its folder does not exist" : messageOf(error);
    throw new Refusal("invalid", `${path} cannot be written: ${cause}.`);
  });
  const abandon = (): void => void rm(unfinished, { force: true }).finally(() => process.exit(1));
  process.once("SIGINT", abandon).once("SIGTERM", abandon);
  try {
    try {
      for await (const chunk of chunks) await file.appendFile(chunk);
      await file.sync();
    } finally {
      await file.close();
    }
    const accepted = await accept(unfinished);
    await rename(unfinished, path);
    return accepted;
  } finally {
    process.off("SIGINT", abandon).off("SIGTERM", abandon);
    await rm(unfinished, { force: true });
  }
}

/** Says how far the work is, every two seconds at most. Short work stays silent. */
export function progressLine(): (text: string) => void {
  let saidAtMs = performance.now();
  return (line) => {
    if (performance.now() - saidAtMs < PROGRESS_EVERY_MS) return;
    saidAtMs = performance.now();
    warn(line);
  };
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}
