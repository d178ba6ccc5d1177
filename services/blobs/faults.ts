import type { BlobNames } from "#domain/blob-names.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { OnBlobFault } from "#infra/blobs/checked-reads.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { inParallel } from "#infra/process/parallel.js";
import { Wakeup } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { namedBlobs } from "./named-blobs.js";
import type { BlobProgress, FaultyBlob } from "./schemas.js";

const AT_ONCE = 4;
const PROGRESS_MS = 1000;

export function reportBlobFaults(logger: Logger, metrics: Metrics): OnBlobFault {
  const faults = metrics.counter("blob_faults", "Reads that found a blob of the log missing or damaged.");
  return (sha256, fault, isNew) => {
    faults.inc();
    if (isNew) logger.error({ sha256 }, `A blob is ${fault}; fieldcast audit verify --blobs says what needs it`);
  };
}

export interface BlobCheck {
  log: EventLog;
  blobs: Pick<Blobs, "faultOf">;
  blobNames: readonly BlobNames[];
}

/** Reads every blob that the log names. It yields each second, however long one takes, and stops when it is left. */
export async function* checkBlobs({ log, blobs, blobNames }: BlobCheck): AsyncGenerator<BlobProgress> {
  const [left, ended] = [new AbortController(), new Wakeup()];
  const faulty: FaultyBlob[] = [];
  let [checked, done] = [0, false];

  async function check(): Promise<void> {
    for await (const page of namedBlobs(log, blobNames, await log.head())) {
      await inParallel(page, AT_ONCE, async ({ sha256, what, isDroppedByNow }) => {
        left.signal.throwIfAborted();
        const fault = await blobs.faultOf(sha256);
        if (fault && !(await isDroppedByNow())) faulty.push({ sha256, fault, what });
        checked += 1;
      });
    }
  }
  const checking = check().finally(() => {
    done = true;
    ended.notify();
  });
  // It is awaited once it has ended.
  checking.catch(() => {});
  try {
    while (!done) {
      yield { checked, faulty: faulty.splice(0), done: false };
      await ended.wait(left.signal, PROGRESS_MS);
    }
    await checking;
    yield { checked, faulty, done };
  } finally {
    left.abort();
  }
}
