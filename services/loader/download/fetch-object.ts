import { writeSync } from "node:fs";
import { open } from "node:fs/promises";
import { explainWrite, lengthOf } from "#infra/process/disk.js";
import { pause } from "#infra/process/waiting.js";
import { UpdateError } from "../events.js";
import type { Offer } from "../offer.js";
import type { DownloadRecord } from "./record.js";
import { Denied, type Transfer, transfer, WrongRange } from "./transfer.js";

/** Tries in a row that bring nothing, after which the download is paused. */
const MAX_EMPTY_TRIES = 4;
/** Wrong answers in a row, after which the server is taken not to know ranges. */
const WRONG_RANGES = 2;
const CHECKPOINT_MS = 2000;
/** A try that brings less is followed by a pause, so that a server which trickles is not hammered. */
const TRICKLE_BYTES = 4096;
const TRICKLE_PAUSE_MS = 50;

export interface Fetching extends Pick<Transfer, "stallMs" | "signal" | "headersFor"> {
  record: DownloadRecord;
  /** The same offer afresh: a URL or a token may have expired. */
  renew(): Promise<Offer>;
  onProgress(bytes: number): void;
}

/** Fetches what is missing of the object. It goes on at once for as long as its tries bring bytes. */
export async function fetchObject(offer: Offer, fetching: Fetching): Promise<void> {
  const { record, renew, onProgress, signal } = fetching;
  const { sizeBytes } = offer;
  let { url } = offer;
  const file = await open(record.partPath, "a", 0o600);
  let bytes = lengthOf(record.partPath);

  const write = (chunk: Buffer): void => {
    for (let done = 0; done < chunk.length; ) {
      const written = writeSync(file.fd, chunk, done);
      done += written;
      bytes += written;
    }
  };
  const checkpoint = async (): Promise<void> => {
    const syncedBytes = bytes;
    await file.datasync();
    record.save("downloading", { url, syncedBytes });
  };
  let saving: Promise<void> | undefined;
  const timer = setInterval(() => {
    onProgress(bytes);
    // A disk that fails here fails the next write too.
    saving ??= checkpoint()
      .catch(() => {})
      .then(() => (saving = undefined));
  }, CHECKPOINT_MS);

  try {
    for (let emptyTries = 0, wrongRanges = 0; bytes < sizeBytes; ) {
      const fromByte = bytes;
      try {
        await transfer({ ...fetching, url, fromByte, sizeBytes, useRange: wrongRanges < WRONG_RANGES, write });
      } catch (error) {
        if (!(error instanceof UpdateError) || error.step !== "paused" || signal.aborted) throw error;
        if (error instanceof WrongRange) wrongRanges++;
        else if (bytes > fromByte) wrongRanges = 0;
        emptyTries = bytes > fromByte ? 0 : emptyTries + 1;
        // A URL that is denied when it is fresh is not the network's fault, and the rollout should know of it.
        if (emptyTries === MAX_EMPTY_TRIES) throw error instanceof Denied ? new Error(error.message) : error;
        if (bytes - fromByte < TRICKLE_BYTES) await pause(TRICKLE_PAUSE_MS, signal);
        if (emptyTries > 0) ({ url } = await renew());
      }
    }
  } catch (error) {
    throw explainWrite(error, record.partPath);
  } finally {
    clearInterval(timer);
    await saving;
    await checkpoint().catch(() => {});
    await file.close();
  }
}
