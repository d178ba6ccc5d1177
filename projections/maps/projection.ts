import type { JobEvent } from "#domain/maps/job-events.js";
import { jobQueueAggregate } from "#domain/maps/job-queue.js";
import { sheetAggregate, type TileEvent } from "#domain/maps/tiles.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Projection } from "#infra/postgres/projection.js";
import { importJobChanges, importJobs } from "./import-jobs.js";
import { jobChanges, regions, routes } from "./jobs.js";
import { MIGRATIONS } from "./migrations.js";
import { tileChange, tiles } from "./tiles.js";

export const mapsProjection: Projection = {
  name: "maps",
  version: 2,
  migrations: MIGRATIONS,
  tables: [tiles, regions, routes, importJobs].map(({ name }) => name),
  changesFor(event) {
    if (event.stream.kind === sheetAggregate.kind) return [tileChange(event as RecordedEvent<TileEvent>)];
    if (event.stream.kind !== jobQueueAggregate.kind) return [];
    return [jobChanges, importJobChanges].flatMap((changesOf) => changesOf(event as RecordedEvent<JobEvent>));
  },
};
