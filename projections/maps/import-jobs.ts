import type { JobEvent } from "#domain/maps/job-events.js";
import { jobStatus } from "#domain/maps/job-queue.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import type { Page, PageRequest } from "../rows.js";
import { pageBy, positionOf, timeOf } from "../rows.js";
import type { ImportJob } from "./schemas.js";

interface ImportJobRow extends Omit<ImportJob, "id" | "createdAt" | "warnings"> {
  import_id: string;
  position: number;
  sha256: string | null;
  warnings: string[] | null;
  created_at: string;
}

export const importJobs = table<ImportJobRow>()("map_import_jobs", "import_id");

export function importJobChanges(event: RecordedEvent<JobEvent>): Change[] {
  const { body } = event;
  switch (body.type) {
    case "ImportRequested": {
      const { importId: import_id, name, sha256 } = body.request;
      const made = { position: positionOf(event), created_at: timeOf(event) };
      return [importJobs.insert({ import_id, name, sha256, status: "pending", ...made })];
    }
    case "MapJobStarted":
      return body.job.kind === "import" ? [importJobs.update(body.job.id, { status: "processing" })] : [];
    case "ImportProgressed":
      return [importJobs.update(body.importId, { done: body.done, total: body.total })];
    case "ImportFinished": {
      const { imported, unchanged, skipped, warnings, error } = body;
      const outcome = { status: jobStatus(body), imported, unchanged, skipped, warnings, error };
      return [importJobs.update(body.importId, { ...outcome, sha256: null })];
    }
    default:
      return [];
  }
}

/** Newest first. */
export async function listImportJobs(database: Database, page: PageRequest, id?: string): Promise<Page<ImportJob>> {
  const all = database.withTables<{ map_import_jobs: ImportJobRow }>().selectFrom("map_import_jobs").selectAll();
  const { items, next } = await pageBy("position", id === undefined ? all : all.where("import_id", "=", id), {
    ...page,
    order: "newest",
  });
  const viewOf = ({ import_id, created_at, warnings, position: _, sha256: __, ...rest }: ImportJobRow): ImportJob => ({
    ...{ id: import_id, ...rest },
    ...{ warnings: warnings ?? [], createdAt: created_at },
  });
  return { items: items.map(viewOf), next };
}
