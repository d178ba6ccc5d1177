import { flightJobAggregate } from "#domain/detection/flight-job.js";
import type { JobEvent } from "#domain/detection/job.js";
import { type MediaEvent, mediaAggregate } from "#domain/detection/media.js";
import type { ObjectReviewed } from "#domain/detection/reviews.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Projection } from "#infra/postgres/projection.js";
import { annotationChanges, annotations, detections } from "./annotations.js";
import { derivedBlobChanges, derivedBlobs } from "./derived-blobs.js";
import { failedPhotos, flightDetections, flightJobChanges, flightJobs, removeFlightJob } from "./flight-jobs.js";
import { reviewChange, reviews } from "./flight-objects.js";
import { media, mediaChanges } from "./media.js";
import { MIGRATIONS } from "./migrations.js";

export const detectionProjection: Projection = {
  name: "detection",
  version: 2,
  migrations: MIGRATIONS,
  tables: [media, annotations, detections, flightJobs, flightDetections, failedPhotos, reviews, derivedBlobs].map(
    ({ name }) => name,
  ),
  changesFor(recorded) {
    const { kind, entityId } = recorded.stream;
    if (recorded.body.type === "ObjectReviewed") return [reviewChange(recorded as RecordedEvent<ObjectReviewed>)];
    if (kind === flightJobAggregate.kind) return flightJobChanges(recorded as RecordedEvent<JobEvent>);
    if (recorded.body.type === "FlightDeleted")
      return [
        ...removeFlightJob(entityId),
        reviews.removeWhere("flight_id", entityId),
        ...derivedBlobChanges(recorded),
      ];
    if (kind !== mediaAggregate.kind) return derivedBlobChanges(recorded);
    const event = recorded as RecordedEvent<MediaEvent>;
    return [...mediaChanges(event), ...annotationChanges(event)];
  },
};
