import { readFile } from "node:fs/promises";
import type { BatchRules } from "#domain/flights/batch-rules.js";
import {
  type BatchMetadata,
  type UploadedFile,
  type Validation,
  validateBatch,
} from "#domain/flights/batch-validator.js";
import type { Photo } from "#domain/flights/events.js";
import { gpsTagOf } from "#domain/flights/tags.js";
import type { Blobs, StagedBlob } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { inParallel } from "#infra/process/parallel.js";
import type { Flights } from "./flights.js";
import { inspectPhoto } from "./photo-structure.js";

const KEPT_AT_ONCE = 8;

/** Passes each file to `take` as it arrives. Resolves with the metadata, or with why that is invalid. */
export type BatchSource = (
  take: (name: string, bytes: AsyncIterable<Buffer> | Buffer[]) => Promise<void>,
) => Promise<BatchMetadata | string>;

export interface BatchResult {
  validation: Validation;
  nextExpected: number;
  /** Empty unless the batch is valid. */
  sequences: number[];
  isRepeat: boolean;
  /** What the checks cost, reading the files' structure included. */
  validationMs: number;
}

export interface BatchOptions {
  flights: Flights;
  blobs: Blobs;
  rules: BatchRules;
}

interface ReceivedFile {
  file?: UploadedFile;
  staged?: StagedBlob;
}

/**
 * Photos are staged while they are checked, kept only if the whole batch is good, and named in the log only once all
 * are kept. `originFor` gets a text that identifies the batch's content.
 */
export async function receiveBatch(
  { flights, blobs, rules }: BatchOptions,
  flightId: string,
  source: BatchSource,
  originFor: (content: string) => Origin,
): Promise<BatchResult> {
  const received: ReceivedFile[] = [];
  const taking: Promise<void>[] = [];
  let validationMs = 0;
  const timed = <Result>(work: () => Result): Result => {
    const startMs = performance.now();
    const result = work();
    validationMs += performance.now() - startMs;
    return result;
  };

  async function take(name: string, bytes: AsyncIterable<Buffer> | Buffer[]): Promise<void> {
    const entry: ReceivedFile = {};
    const isOverCount = received.push(entry) > rules.maxPhotos;
    const inspection = inspectPhoto();
    let sizeBytes = 0;
    // What is over a limit is still measured, so that the answer can name every problem, but it reaches no disk.
    async function* inspected(): AsyncGenerator<Buffer> {
      for await (const chunk of bytes) {
        timed(() => inspection.feed(chunk));
        sizeBytes += chunk.length;
        if (!isOverCount && sizeBytes < rules.maxPhotoBytes) yield chunk;
      }
    }
    if (isOverCount) await inspected().next();
    else entry.staged = await blobs.stage(inspected());
    entry.file = { name, sizeBytes, ...inspection.result() };
  }

  try {
    const metadata = await source((name, bytes) => {
      const taken = take(name, bytes);
      taking.push(taken);
      return taken;
    });
    await Promise.all(taking);
    const { framesTotal, created } = await flights.get(flightId);
    const flight = { nextExpected: framesTotal + 1, camera: created.setup.camera };
    const files = received.flatMap(({ file }) => file ?? []);
    const validation = timed(() => validateBatch({ files, metadata }, rules, flight));
    if (!validation.valid || typeof metadata === "string") {
      return { validation, validationMs, nextExpected: flight.nextExpected, sequences: [], isRepeat: false };
    }
    const photos = received.flatMap((entry, index) => photoFrom(entry, index, metadata) ?? []);
    if (created.setup.usesTags) await addTags(photos, received, metadata);
    const batch = { photos, batchNumber: metadata.batchNumber, isFinal: metadata.isFinal };
    const origin = originFor(JSON.stringify(batch));
    await flights.tryBatch(flightId, batch, origin);
    // Also photos that the flight has already, which repairs any that the store has lost.
    await inParallel(received, KEPT_AT_ONCE, keep);
    const stored = await flights.storeBatch(flightId, batch, origin);
    return { validation, validationMs, sequences: photos.map(({ frameId }) => frameId), ...stored };
  } finally {
    await Promise.allSettled(taking);
    await Promise.all(received.map(({ staged }) => staged?.discard()));
  }
}

function photoFrom({ file, staged }: ReceivedFile, index: number, metadata: BatchMetadata): Photo | undefined {
  if (!file?.size || !file.format || !staged) return undefined;
  const { name, format, size, sizeBytes } = file;
  const originalName = metadata.originalNames?.[index];
  return {
    frameId: metadata.startSequence + index,
    name,
    originalName,
    format,
    ...size,
    sha256: staged.sha256,
    sizeBytes,
  };
}

async function addTags(photos: Photo[], received: ReceivedFile[], { gpsTags }: BatchMetadata): Promise<void> {
  const { readPhotoTags } = await import("#infra/input/photo-tags.js");
  for (const [index, photo] of photos.entries()) {
    const path = received[index]?.staged?.path as string;
    photo.tag = gpsTags ? (gpsTags[index] ?? undefined) : gpsTagOf(await readPhotoTags(await readFile(path)));
  }
}

async function keep(entry: ReceivedFile): Promise<void> {
  await entry.staged?.keep();
  entry.staged = undefined;
}
