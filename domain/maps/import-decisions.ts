import type { Decision } from "../decision.js";
import { accept, refuse } from "../decision.js";
import type { ImportOutcome, ImportProgress, ImportRequest, JobEvent } from "./job-events.js";
import type { JobQueue } from "./job-queue.js";

const MAX_WAITING_IMPORTS = 100;

/** The same file under the same name is not queued twice. */
export function requestImport(queue: JobQueue, request: ImportRequest, nowMs: number): Decision<JobEvent> {
  if (sameImportIn(queue, request)) return accept();
  if (queue.import.size >= MAX_WAITING_IMPORTS)
    return refuse("busy", `${MAX_WAITING_IMPORTS} imports are waiting, which is the most.`);
  return accept({ type: "ImportRequested", request, atMs: nowMs });
}

export function sameImportIn(queue: JobQueue, { name, sha256 }: ImportRequest): string | undefined {
  return [...queue.import.values()].find(({ file }) => file?.name === name && file.sha256 === sha256)?.id;
}

/** An import that was taken over counts from zero again, and progress must not go back. */
export function noteImportProgress(
  queue: JobQueue,
  importId: string,
  progress: ImportProgress,
  nowMs: number,
): Decision<JobEvent> {
  const file = queue.import.get(importId)?.file;
  return file && progress.done > file.done
    ? accept({ type: "ImportProgressed", importId, ...progress, atMs: nowMs })
    : accept();
}

export function finishImport(
  queue: JobQueue,
  importId: string,
  outcome: ImportOutcome,
  nowMs: number,
): Decision<JobEvent> {
  return queue.import.has(importId) ? accept({ type: "ImportFinished", importId, ...outcome, atMs: nowMs }) : accept();
}
