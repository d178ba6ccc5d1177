import { addAbortSignal } from "node:stream";
import type { ImportOutcome, ImportProgress, ImportRequest } from "#domain/maps/job-events.js";
import { nameOf } from "#domain/maps/mercator.js";
import { missingBlob } from "#infra/blobs/blobs.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { storable } from "#infra/input/text.js";
import { Subprocess } from "#infra/process/subprocess.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { GivenTile, ImportTiles } from "../commands/imports.js";
import type { FromImportChild, ToImportChild } from "../import/child.js";
import type { JobSources } from "./job-sources.js";

const PROGRAM = new URL("../import/child.js", import.meta.url);
const HANG_MS = 600_000;
const MAX_WARNINGS = 20;

export interface ImportJobRun {
  request: ImportRequest;
  /** Is kept up to date. */
  progress: ImportProgress;
  origin(): Origin;
  stopped: AbortSignal;
  logger: Logger;
}

/** Makes tiles of an uploaded file. The file is read in a child process, since that is heavy work on bytes from outside. */
export async function workOnImport(run: ImportJobRun, { blobs, importTiles }: JobSources): Promise<ImportOutcome> {
  const { request, stopped, logger } = run;
  const { name, sha256, noData, maxZoom } = request;
  const bytes = await blobs.open(sha256);
  if (!bytes) return { files: [], error: missingBlob(name, sha256).message };
  const file = await blobs.stage(addAbortSignal(stopped, bytes));
  const child = new Subprocess<ToImportChild, FromImportChild>({ program: PROGRAM, logger });
  const stop = (): void => void child.stop();
  stopped.addEventListener("abort", stop);
  const nextBatch = (): Promise<FromImportChild> =>
    new Promise<FromImportChild>((resolve, reject) => {
      child.onMessage = resolve;
      child.onEnd = (how) => reject(new Error(`The process that read ${name} ${how}.`));
      if (!child.isAlive || stopped.aborted) child.onEnd("ended");
      child.setWatchdog(HANG_MS);
      child.send({ path: file.path, options: { noData, maxZoom } });
    }).finally(() => child.clearWatchdog());
  try {
    return await storeBatches(run, importTiles, nextBatch, (text) => storable(text.replaceAll(file.path, name), 1000));
  } finally {
    stopped.removeEventListener("abort", stop);
    await child.stop();
    await file.discard();
  }
}

async function storeBatches(
  { request: { name }, progress, origin }: ImportJobRun,
  importTiles: ImportTiles,
  nextBatch: () => Promise<FromImportChild>,
  reword: (text: string) => string,
): Promise<ImportOutcome> {
  const outcome = { files: [], imported: 0, unchanged: 0, skipped: 0, warnings: [] as string[] };
  progress.done = 0;
  for (let isLast = false; !isLast; ) {
    const batch = await nextBatch();
    if ("error" in batch) return { ...outcome, error: reword(batch.error) };
    // Of two rows for one tile, the later counts.
    const tiles = new Map<string, GivenTile>();
    for (const result of batch.results) {
      if (result.kind === "tile")
        tiles.set(nameOf(result.address), { ...result.address, bytes: Buffer.from(result.bytes) });
      if (result.kind !== "flawed") continue;
      outcome.skipped += 1;
      batch.warnings.push(`Skipped ${result.what}: it is ${result.flaw}.`);
    }
    const { imported, unchanged } = await importTiles([...tiles.values()], name, origin());
    outcome.imported += imported;
    outcome.unchanged += unchanged;
    outcome.warnings = [...outcome.warnings, ...batch.warnings.map(reword)].slice(0, MAX_WARNINGS);
    Object.assign(progress, { done: progress.done + batch.results.length, total: batch.count });
    isLast = batch.isLast;
  }
  return outcome.imported + outcome.unchanged > 0 ? outcome : { ...outcome, error: `No imagery was found in ${name}.` };
}
