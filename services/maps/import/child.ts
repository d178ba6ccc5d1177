// Reads a file's tiles for the server, a batch for each message that it is sent.

import { messageOf } from "#infra/process/errors.js";
import { sendToParent, serveParent } from "#infra/process/subprocess.js";
import { openTileSet } from "./open.js";
import type { ImportOptions, TileResult, TileSet } from "./tile-set.js";

const BATCH = { tiles: 64, bytes: 2 ** 22, ms: 1000 };

export interface ToImportChild {
  path: string;
  options: Pick<ImportOptions, "noData" | "maxZoom">;
}

export type FromImportChild =
  { count: number; results: TileResult[]; warnings: string[]; isLast: boolean } | { error: string };

const warnings: string[] = [];
let opened: { set: TileSet; results: AsyncIterator<TileResult> } | undefined;

async function nextBatch({ path, options }: ToImportChild): Promise<FromImportChild> {
  if (!opened) {
    const set = await openTileSet(path, { ...options, warn: (text) => warnings.push(text) });
    opened = { set, results: set.read()[Symbol.asyncIterator]() };
  }
  const [results, untilMs]: [TileResult[], number] = [[], performance.now() + BATCH.ms];
  let [sizeBytes, isLast] = [0, false];
  while (!isLast && results.length < BATCH.tiles && sizeBytes < BATCH.bytes && performance.now() < untilMs) {
    const { done, value } = await opened.results.next();
    if (done) isLast = true;
    else results.push(value);
    if (!done && value.kind === "tile") sizeBytes += value.bytes.length;
  }
  if (isLast) opened.set.close?.();
  return { count: opened.set.count, results, warnings: warnings.splice(0), isLast };
}

serveParent<ToImportChild>(async (message) =>
  sendToParent(await nextBatch(message).catch((error: unknown) => ({ error: messageOf(error) }))),
);
